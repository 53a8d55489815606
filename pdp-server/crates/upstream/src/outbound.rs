//! The HTTP client with which the server calls other services.

use std::net::IpAddr;

use reqwest::redirect::Policy;
use reqwest::{Client, ClientBuilder, Url};

pub(crate) const USER_AGENT: &str = concat!("pdp-server/", env!("CARGO_PKG_VERSION"));

/// A client for the origin of `url`. Building one for HTTPS reads the system's certificates.
///
/// It follows no redirect, which could lead to another host or away from TLS.
pub fn client_for(url: &Url) -> ClientBuilder {
    // An error means that the process has a provider already, and that one will do.
    let _ = tls_provider().install_default();
    let mut builder = Client::builder().redirect(Policy::none()).user_agent(USER_AGENT);
    if is_loopback(url) {
        builder = builder.no_proxy();
    }
    if url.scheme() == "http" {
        // Plain HTTP must work on a system that has no certificates.
        builder = builder.tls_certs_only([]);
    }
    builder
}

/// Whether `url` names this machine.
pub fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default();
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host == "localhost" || address.is_ok_and(|address| address.is_loopback())
}

/// The error with its causes, for reqwest's own message seldom says what went wrong.
pub fn describe(error: reqwest::Error) -> String {
    with_causes(&error.without_url())
}

pub(crate) fn with_causes(error: &dyn std::error::Error) -> String {
    let chain = std::iter::successors(Some(error), |error| error.source());
    chain.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

/// The cryptography behind every TLS connection.
#[allow(
    deprecated,
    reason = "ring lacks post-quantum key exchange, but builds with Rust and cc alone"
)]
pub fn tls_provider() -> rustls::crypto::CryptoProvider {
    rustls::crypto::ring::default_provider()
}
