//! Who may call: tokens, keys, API keys, listeners and TLS.

mod call;
mod signer;
mod site;

mod api_keys;
mod flags;
mod key_files;
mod oidc;
mod routes;
mod tls;
mod tokens;
