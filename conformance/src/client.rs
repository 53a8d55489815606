//! A blocking HTTP client for a PDP's decision routes.

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use std::{fs, io};

use pdp_context::{Format, Route};
use ureq::http::{HeaderValue, Uri};
use ureq::tls::TlsConfig;
use ureq::{Agent, Proxy};

const MAX_REPLY_BYTES: u64 = 256 * 1024 * 1024;

/// Where the secrets that a server asks for are kept.
#[derive(Debug, Clone, Default, clap::Args)]
pub struct Credentials {
    /// A file with the bearer token to send to a server
    #[arg(long, value_name = "FILE")]
    pub token_file: Option<PathBuf>,

    /// A file whose first key is the Ocp-Apim-Subscription-Key to send to a server
    #[arg(long, value_name = "FILE")]
    pub api_key_file: Option<PathBuf>,
}

/// Why there can be no client.
#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    /// The URL is unusable.
    #[error("a server's URL must be http(s)://HOST[:PORT][/PATH], without a user or a query")]
    Url,
    /// A secret cannot be read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A secret cannot be sent.
    #[error("{}: the file is empty, or its first line cannot go in an HTTP header", .0.display())]
    Secret(PathBuf),
}

/// Why a request got no reply.
#[derive(Debug, thiserror::Error)]
pub enum SendError {
    /// The time was up.
    #[error("no answer within {0:?}")]
    TimedOut(Duration),
    /// The connection failed.
    #[error("no answer from {url}: {cause}")]
    Failed {
        /// Where the request went.
        url: String,
        /// What went wrong.
        cause: ureq::Error,
    },
}

/// What a server sent back.
#[derive(Debug, Clone)]
pub struct Reply {
    /// The HTTP status.
    pub status: u16,
    /// The body.
    pub body: Vec<u8>,
}

/// A client of one server. It keeps connections alive and follows no redirect.
#[derive(Debug, Clone)]
pub struct Client {
    agent: Agent,
    base: String,
    headers: Vec<(&'static str, HeaderValue)>,
    timeout: Duration,
}

/// The path of a route on a server.
pub fn path(route: Route) -> &'static str {
    match route {
        Route::Standard => "/pdp",
        Route::Authorize => "/authorization/api/v1/authorize",
        Route::Decision => "/authorization/api/v1/decision",
    }
}

/// The media type of a request in this format on this route.
pub fn media_type(route: Route, format: Format) -> &'static str {
    match (route, format) {
        (Route::Standard, Format::Xml) => "application/xacml+xml",
        (Route::Standard, Format::Json) => "application/xacml+json",
        (_, Format::Xml) => "application/xml",
        (_, Format::Json) => "application/json",
    }
}

impl Client {
    /// A client of the server at `url`, which may also be the URL of one of its routes.
    /// `timeout` bounds each request as a whole.
    pub fn new(
        url: &str,
        credentials: &Credentials,
        timeout: Duration,
    ) -> Result<Self, SetupError> {
        let uri: Uri = url.parse().map_err(|_| SetupError::Url)?;
        let (Some(scheme @ ("http" | "https")), Some(authority), None) =
            (uri.scheme_str(), uri.authority(), uri.query())
        else {
            return Err(SetupError::Url);
        };
        // Reports print the URL, so it must not hold a password.
        if authority.as_str().contains('@') {
            return Err(SetupError::Url);
        }
        let prefix = uri.path().trim_end_matches('/');
        let prefix = [Route::Standard, Route::Authorize, Route::Decision]
            .into_iter()
            .find_map(|route| prefix.strip_suffix(path(route)))
            .unwrap_or(prefix);

        let mut headers = Vec::new();
        if let Some(file) = &credentials.token_file {
            headers.push(("Authorization", secret("Bearer ", file)?));
        }
        if let Some(file) = &credentials.api_key_file {
            headers.push(("Ocp-Apim-Subscription-Key", secret("", file)?));
        }
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, but is a light build")]
        let ring = Arc::new(rustls::crypto::ring::default_provider());
        let agent = Agent::config_builder()
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(ring).build())
            .proxy(Proxy::try_from_env().filter(|_| !is_loopback(authority.host())))
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_global(Some(timeout))
            .user_agent(concat!("pdp-conformance/", env!("CARGO_PKG_VERSION")))
            .build()
            .new_agent();
        Ok(Self { agent, base: format!("{scheme}://{authority}{prefix}"), headers, timeout })
    }

    /// The URL that the routes' paths are appended to.
    pub fn base(&self) -> &str {
        &self.base
    }

    /// Posts a decision request. A reply of any HTTP status is `Ok`.
    pub fn post(&self, route: Route, format: Format, body: &[u8]) -> Result<Reply, SendError> {
        let media = media_type(route, format);
        let url = format!("{}{}", self.base, path(route));
        let mut request = self.agent.post(&url).content_type(media).header("Accept", media);
        for (name, value) in &self.headers {
            request = request.header(*name, value);
        }
        let reply = request.send(body).and_then(|mut response| {
            let body = response.body_mut().with_config().limit(MAX_REPLY_BYTES).read_to_vec()?;
            Ok(Reply { status: response.status().as_u16(), body })
        });
        reply.map_err(|cause| match cause {
            ureq::Error::Timeout(_) => SendError::TimedOut(self.timeout),
            cause => SendError::Failed { url, cause },
        })
    }
}

fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost")
        || address.is_ok_and(|address| address.to_canonical().is_loopback())
}

fn secret(lead: &str, file: &Path) -> Result<HeaderValue, SetupError> {
    let bytes = fs::read(file).map_err(|cause| SetupError::Read { path: file.into(), cause })?;
    let text = pdp_xacml::decode(&bytes)
        .map_err(|error| SetupError::Read { path: file.into(), cause: io::Error::other(error) })?;
    let value = pdp_commands::secret_in(&text).map(|secret| format!("{lead}{secret}"));
    let value = value.and_then(|value| HeaderValue::try_from(value).ok());
    let mut value = value.ok_or_else(|| SetupError::Secret(file.into()))?;
    value.set_sensitive(true);
    Ok(value)
}
