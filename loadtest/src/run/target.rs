//! A server to send load to, and the bytes of a request to it.

use std::io::Write;
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use hyper::Uri;
use rustls::pki_types::ServerName;
use tokio_rustls::TlsConnector;

use super::RunError;

const API: &str = "/authorization/api/v1";

/// A server, and the credentials that it wants.
#[derive(Clone)]
pub struct Target {
    url: String,
    pub(super) addresses: Arc<[SocketAddr]>,
    pub(super) tls: Option<(TlsConnector, ServerName<'static>)>,
    /// What comes before every path.
    prefix: String,
    /// The header lines of every request.
    headers: String,
}

impl std::fmt::Debug for Target {
    /// Shows only the URL, so that credentials stay out of logs.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.url)
    }
}

impl Target {
    /// The server at `url`, which may end in `/authorization/api/v1`.
    pub fn new(url: &str, token: Option<&str>, api_key: Option<&str>) -> Result<Self, RunError> {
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
        let mut headers = format!("host: {authority}\r\n");
        for (lead, secret) in
            [("authorization: Bearer ", token), ("ocp-apim-subscription-key: ", api_key)]
        {
            match secret.map(str::trim) {
                Some(secret)
                    if !secret.is_empty() && secret.bytes().all(|b| b.is_ascii_graphic()) =>
                {
                    headers += &format!("{lead}{secret}\r\n")
                }
                Some(_) => {
                    return Err(RunError::Target(
                        "a token or an API key is one word of printable ASCII".into(),
                    ));
                }
                None => {}
            }
        }
        let tls = (scheme == "https")
            .then(|| connector(host))
            .transpose()
            .map_err(|error| refuse(&error))?;
        let prefix = uri.path().trim_end_matches('/').trim_end_matches(API).to_owned();
        Ok(Self { url: url.to_owned(), addresses, tls, prefix, headers })
    }

    /// The URL as it was given.
    pub fn url(&self) -> &str {
        &self.url
    }

    pub(super) fn probe(&self, timeout: Duration) -> Result<(), RunError> {
        let tries = self
            .addresses
            .iter()
            .map(|address| TcpStream::connect_timeout(address, timeout).map(drop));
        let reached = tries.reduce(Result::or).unwrap_or(Err(std::io::ErrorKind::NotFound.into()));
        reached.map_err(|cause| RunError::Unreachable { url: self.url.clone(), cause })
    }

    /// Replaces `out` with a POST of `body`.
    pub(super) fn write(&self, path: &str, media: &str, body: &str, out: &mut Vec<u8>) {
        out.clear();
        for part in
            ["POST ", &self.prefix, path, " HTTP/1.1\r\n", &self.headers, "content-type: ", media]
        {
            out.extend_from_slice(part.as_bytes());
        }
        // Writing to a vector cannot fail.
        let _ = write!(out, "\r\ncontent-length: {}\r\n\r\n", body.len());
        out.extend_from_slice(body.as_bytes());
    }
}

/// Uses the system's root certificates, so `SSL_CERT_FILE` can name a private authority.
fn connector(
    host: &str,
) -> Result<(TlsConnector, ServerName<'static>), Box<dyn std::error::Error>> {
    use rustls_platform_verifier::BuilderVerifierExt;
    let provider = Arc::new(pdp_context::outbound::tls_provider());
    let config = rustls::ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?;
    let config = config.with_platform_verifier()?.with_no_client_auth();
    Ok((Arc::new(config).into(), host.to_owned().try_into()?))
}
