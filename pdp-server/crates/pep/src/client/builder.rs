//! A client's settings, and checking them.

use std::sync::Arc;
use std::time::Duration;

use hyper::Uri;
use hyper::header::HeaderValue;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use crate::{Client, Enforcer};

const API: &str = "/authorization/api/v1";

/// Which of Altinn's decision routes to ask.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Route {
    /// For enforcement points inside the platform. It takes no token and no national id numbers.
    #[default]
    Decision,
    /// For external callers, with a bearer token.
    Authorize,
}

impl Route {
    /// The route's path on a server.
    pub fn path(self) -> &'static str {
        match self {
            Self::Decision => "/authorization/api/v1/decision",
            Self::Authorize => "/authorization/api/v1/authorize",
        }
    }
}

/// Why there can be no client.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The URL is unusable.
    #[error("the PDP's URL must be http(s)://HOST[:PORT][/PATH], without a user or a query")]
    Url,
    /// The named secret cannot be sent.
    #[error("the {0} is empty, or cannot go in an HTTP header")]
    Secret(&'static str),
    /// The root certificates are unusable.
    #[error("the root certificates must be one or more X.509 certificates in PEM")]
    Roots,
    /// rustls refused its settings.
    #[error("cannot set up TLS: {0}")]
    Tls(#[from] rustls::Error),
}

/// The settings of a [`Client`].
#[must_use]
pub struct ClientBuilder {
    url: String,
    route: Option<Route>,
    roots: Option<Vec<u8>>,
    pub(super) bearer_token: Option<String>,
    pub(super) api_key: Option<String>,
    pub(super) timeout: Duration,
    pub(super) max_response_bytes: usize,
    pub(super) enforcer: Enforcer,
}

impl Client {
    /// Settings for the PDP at `url`, which may end in `/authorization/api/v1/` or in a route.
    pub fn builder(url: &str) -> ClientBuilder {
        ClientBuilder {
            url: url.to_owned(),
            route: None,
            roots: None,
            bearer_token: None,
            api_key: None,
            timeout: Duration::from_secs(5),
            max_response_bytes: 16 * 1024 * 1024,
            enforcer: Enforcer::default(),
        }
    }
}

impl ClientBuilder {
    /// The route to ask. The default is the one that the URL ends in, or else `decision`.
    pub fn route(self, route: Route) -> Self {
        Self { route: Some(route), ..self }
    }

    /// The time from the start of a call, connecting included, to its last byte. Default: 5 s.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// The longest answer to accept. Default: 16 MiB.
    pub fn max_response_bytes(self, max_response_bytes: usize) -> Self {
        Self { max_response_bytes, ..self }
    }

    /// The app's own token for the PDP. [`Client::set_bearer_token`] renews it.
    pub fn bearer_token(self, token: &str) -> Self {
        Self { bearer_token: Some(token.to_owned()), ..self }
    }

    /// The `Ocp-Apim-Subscription-Key` to send.
    pub fn api_key(self, key: &str) -> Self {
        Self { api_key: Some(key.to_owned()), ..self }
    }

    /// Trusts these PEM certificates for https, in place of Mozilla's roots.
    pub fn root_certificates(self, pem: &[u8]) -> Self {
        Self { roots: Some(pem.to_vec()), ..self }
    }

    /// The enforcer to use, for an app that handles obligations of its own.
    pub fn enforcer(self, enforcer: Enforcer) -> Self {
        Self { enforcer, ..self }
    }

    /// Checks the settings. Nothing is connected until the first call.
    pub fn build(self) -> Result<Client, SetupError> {
        Client::new(self)
    }

    pub(super) fn uri(&self) -> Result<Uri, SetupError> {
        let uri: Uri = self.url.parse().map_err(|_| SetupError::Url)?;
        let (Some(scheme @ ("http" | "https")), Some(authority), None) =
            (uri.scheme_str(), uri.authority(), uri.query())
        else {
            return Err(SetupError::Url);
        };
        // hyper would drop a user, and take a malformed port for the scheme's own.
        let port = authority.as_str().strip_prefix(authority.host());
        let usable = port.is_some_and(|port| port.is_empty() || authority.port().is_some());
        if !usable || authority.host().is_empty() || authority.as_str().contains('@') {
            return Err(SetupError::Url);
        }
        let path = uri.path().trim_end_matches('/');
        let (prefix, named) = [Route::Decision, Route::Authorize]
            .into_iter()
            .find_map(|route| Some((path.strip_suffix(route.path())?, route)))
            .unwrap_or((path.strip_suffix(API).unwrap_or(path), Route::default()));
        let route = self.route.unwrap_or(named).path();
        format!("{scheme}://{authority}{prefix}{route}").parse().map_err(|_| SetupError::Url)
    }

    pub(super) fn tls(&self) -> Result<ClientConfig, SetupError> {
        let mut roots = RootCertStore::empty();
        match &self.roots {
            None => roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned()),
            Some(pem) => {
                let pem = pem.strip_prefix("\u{feff}".as_bytes()).unwrap_or(pem);
                for certificate in CertificateDer::pem_slice_iter(pem) {
                    let certificate = certificate.map_err(|_| SetupError::Roots)?;
                    roots.add(certificate).map_err(|_| SetupError::Roots)?;
                }
            }
        }
        if roots.is_empty() {
            return Err(SetupError::Roots);
        }
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, but is a light build")]
        let ring = Arc::new(rustls::crypto::ring::default_provider());
        Ok(ClientConfig::builder_with_provider(ring)
            .with_safe_default_protocol_versions()?
            .with_root_certificates(roots)
            .with_no_client_auth())
    }
}

/// A header value that no log shows. Space around the secret, as a file leaves it, is dropped.
pub(super) fn secret(
    name: &'static str,
    lead: &str,
    secret: &str,
) -> Result<HeaderValue, SetupError> {
    let secret = secret.trim();
    let value = HeaderValue::try_from(format!("{lead}{secret}")).ok();
    let usable = !secret.is_empty() && secret.is_ascii();
    let mut value = value.filter(|_| usable).ok_or(SetupError::Secret(name))?;
    value.set_sensitive(true);
    Ok(value)
}
