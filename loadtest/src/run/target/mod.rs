//! A server to send load to, and how it is reached.

mod endpoint;
mod headers;
mod probe;
mod request;
pub(super) mod tls;

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use hyper::Uri;

use super::RunError;
use crate::tokens::Tokens;
use endpoint::Endpoint;
use headers::Headers;
pub(super) use request::{Message, Secrets};
use tls::Tls;
pub(crate) use tls::TlsFiles;

/// A server, and the credentials that it wants.
#[derive(Clone)]
pub struct Target {
    url: String,
    pub(super) addresses: Arc<[SocketAddr]>,
    pub(super) tls: Option<Tls>,
    pub(super) is_http2: bool,
    endpoint: Endpoint,
    headers: Headers,
    tokens: Option<Tokens>,
    api_key: Option<Tokens>,
}

/// Everything about a target but its URL.
#[derive(Default)]
pub(crate) struct TargetOptions<'a> {
    /// Where every decision request goes, below the URL.
    pub(crate) path: Option<&'a str>,
    /// Each is `Name: value`.
    pub(crate) headers: &'a [String],
    pub(crate) is_http2: bool,
    pub(crate) tls: TlsFiles<'a>,
    pub(crate) tokens: Option<Tokens>,
    pub(crate) api_key: Option<Tokens>,
}

impl std::fmt::Debug for Target {
    /// Shows only the URL, so that credentials stay out of logs.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.url)
    }
}

impl Target {
    /// The server at `url`, which may end in `/authorization/api/v1`. If it ends in `/pdp`,
    /// `/authorize` or `/decision` and the server has no routes below it, every decision request
    /// goes to exactly that URL.
    pub fn new(url: &str, token: Option<&str>, api_key: Option<&str>) -> Result<Self, RunError> {
        let fixed = |secret: Option<&str>| {
            secret.map(Tokens::fixed).transpose().map_err(|it| RunError::Target(it.to_string()))
        };
        let (tokens, api_key) = (fixed(token)?, fixed(api_key)?);
        Self::with_options(url, &TargetOptions { tokens, api_key, ..TargetOptions::default() })
    }

    /// As [`Target::new`], with the tokens of a file that has one a line.
    #[doc(hidden)]
    pub fn with_token_file(url: &str, file: &Path) -> Result<Self, RunError> {
        let tokens = Some(Tokens::all_in(file).map_err(unusable)?);
        Self::with_options(url, &TargetOptions { tokens, ..TargetOptions::default() })
    }

    pub(crate) fn with_options(url: &str, options: &TargetOptions<'_>) -> Result<Self, RunError> {
        let refuse = |cause: &dyn std::fmt::Display| {
            RunError::Target(format!("the server's URL cannot be used: {cause}"))
        };
        let uri: Uri = url.parse().map_err(|error| refuse(&error))?;
        let (Some(scheme @ ("http" | "https")), Some(authority), None) =
            (uri.scheme_str(), uri.authority(), uri.query())
        else {
            return Err(refuse(&"it must be like http://127.0.0.1:5050"));
        };
        if authority.as_str().contains('@') {
            return Err(refuse(&"it may not hold credentials"));
        }
        let host = authority.host().trim_matches(['[', ']']);
        let port = authority.port_u16().unwrap_or(if scheme == "https" { 443 } else { 80 });
        let addresses = (host, port).to_socket_addrs().map_err(|error| refuse(&error))?.collect();
        let tls = (scheme == "https").then(|| Tls::new(host, options.tls, options.is_http2));
        let taken = [
            options.tokens.as_ref().map(|_| request::AUTHORIZATION),
            options.api_key.as_ref().map(|_| request::API_KEY),
        ];
        Ok(Self {
            url: url.to_owned(),
            addresses,
            tls: tls.transpose().map_err(unusable)?,
            is_http2: options.is_http2,
            endpoint: Endpoint::new(uri.path(), options.path).map_err(unusable)?,
            headers: Headers::new(authority, options.headers, &taken).map_err(unusable)?,
            tokens: options.tokens.clone(),
            api_key: options.api_key.clone(),
        })
    }

    /// The URL as it was given.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// This target with its URL as a prefix, if the URL could be that as well as an endpoint.
    pub(super) fn as_prefix(&self) -> Option<Self> {
        Some(Self { endpoint: self.endpoint.as_prefix()?, ..self.clone() })
    }

    /// Whether every decision request goes to one path that is not among Altinn's routes.
    pub(super) fn has_foreign_path(&self) -> bool {
        self.endpoint.is_foreign()
    }

    /// Checks that the server takes connections, and agrees on TLS and on the version of HTTP.
    pub(super) fn probe(&self, timeout: Duration) -> Result<(), RunError> {
        probe::probe(&self.addresses, self.tls.as_ref(), self.is_http2, timeout)
            .map_err(|cause| RunError::Unreachable { url: self.url.clone(), cause })
    }
}

fn unusable(cause: impl std::error::Error) -> RunError {
    RunError::Target(cause.to_string())
}
