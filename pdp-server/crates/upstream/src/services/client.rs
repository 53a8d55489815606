//! HTTP/1.1 to one origin, over connections that are kept.
//!
//! Every saved form makes a call, and reqwest's layers would cost more than the decision does. So
//! calls go straight to hyper, and reqwest is left with those that need a proxy or a user name.

use std::collections::VecDeque;
use std::error::Error;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bytes::Bytes;
use http_body_util::Full;
use hyper::client::conn::http1::{self, SendRequest};
use hyper::header::{ACCEPT, HOST, HeaderValue, USER_AGENT};
use hyper::{Request, Response, Uri};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::client::proxy::matcher::Matcher;
use reqwest::{Body, Url};
use rustls::crypto::CryptoProvider;
use rustls::{ClientConfig, RootCertStore};
use rustls_platform_verifier::BuilderVerifierExt;
use tower_service::Service;

use crate::failure::Failure;
use crate::{SetupError, outbound};

/// Under the four minutes after which Azure's load balancers forget a connection without a word.
const IDLE_TIMEOUT: Duration = Duration::from_secs(90);
/// A peer that vanishes must be noticed well before that, or calls would time out on its connections.
const TCP_KEEPALIVE: Duration = Duration::from_secs(15);

type Sender = SendRequest<Full<Bytes>>;

pub(super) enum Client {
    Direct(Box<Pool>),
    Reqwest { client: reqwest::Client, origin: String },
}

pub(super) struct Pool {
    origin: Uri,
    host: HeaderValue,
    connector: HttpsConnector<HttpConnector>,
    /// Each with the time of its last call, the oldest first.
    idle: Mutex<VecDeque<(Sender, Instant)>>,
}

/// The connection that an answer comes over. It closes unless it is released.
pub(super) struct Lease<'c>(Option<(&'c Pool, Sender)>);

impl Client {
    pub(super) fn new(url: &Url) -> Result<Self, SetupError> {
        let mut origin = url.clone();
        origin.set_path("");
        origin.set_fragment(None);
        let uri: Uri = origin.as_str().parse().map_err(SetupError::new)?;
        let has_proxy =
            !outbound::is_loopback(url) && Matcher::from_system().intercept(&uri).is_some();
        if !has_proxy && url.username().is_empty() {
            return Pool::new(uri).map(|pool| Self::Direct(Box::new(pool)));
        }
        let client = outbound::client_for(url).build();
        let client = client.map_err(|error| SetupError::new(outbound::describe(error)))?;
        Ok(Self::Reqwest { client, origin: origin.as_str().trim_end_matches('/').into() })
    }

    /// Sends what `request` makes, whose URI is a path and a query. It is sent once more if the
    /// connection breaks, since the service may have just closed it. No call changes anything.
    pub(super) async fn send(
        &self,
        request: impl Fn() -> Request<Bytes>,
    ) -> Result<(Response<Body>, Lease<'_>), Failure> {
        match self {
            Self::Direct(pool) => pool.send(request).await,
            Self::Reqwest { client, origin } => {
                let send = || {
                    let (head, body) = request().into_parts();
                    let request = client.request(head.method, format!("{origin}{}", head.uri));
                    Box::pin(request.headers(head.headers).body(body).send())
                };
                let response = match send().await {
                    Err(error) if !error.is_connect() => send().await,
                    response => response,
                };
                let broken = |error: reqwest::Error| match error.is_connect() {
                    true => Failure::unreachable(outbound::describe(error)),
                    false => Failure::cut_off(outbound::describe(error)),
                };
                Ok((response.map_err(broken)?.into(), Lease(None)))
            }
        }
    }
}

impl Pool {
    fn new(origin: Uri) -> Result<Self, SetupError> {
        // As in reqwest, a provider that the process has installed comes first.
        let provider = CryptoProvider::get_default().cloned();
        let provider = provider.unwrap_or_else(|| outbound::tls_provider().into());
        let tls = ClientConfig::builder_with_provider(provider);
        let tls = tls.with_safe_default_protocol_versions().map_err(SetupError::new)?;
        let tls = match origin.scheme_str() {
            Some("https") => tls.with_platform_verifier(),
            // Plain HTTP must work on a system that has no certificates.
            _ => Ok(tls.with_root_certificates(RootCertStore::empty())),
        };
        let mut tcp = HttpConnector::new();
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        tcp.set_keepalive(Some(TCP_KEEPALIVE));
        tcp.set_keepalive_interval(Some(TCP_KEEPALIVE));
        tcp.set_keepalive_retries(Some(3));
        #[cfg(target_os = "linux")]
        tcp.set_tcp_user_timeout(Some(2 * TCP_KEEPALIVE));
        let connector = HttpsConnectorBuilder::new()
            .with_tls_config(tls.map_err(SetupError::new)?.with_no_client_auth())
            .https_or_http()
            .enable_http1()
            .wrap_connector(tcp);
        let host = origin.authority().map_or("", |it| it.as_str());
        let host = host.parse().map_err(SetupError::new)?;
        Ok(Self { origin, host, connector, idle: Mutex::default() })
    }

    async fn send(
        &self,
        request: impl Fn() -> Request<Bytes>,
    ) -> Result<(Response<Body>, Lease<'_>), Failure> {
        let mut is_last_try = false;
        loop {
            // The other kept connections may well be as broken as the first.
            let mut sender = match (!is_last_try).then(|| self.take()).flatten() {
                Some(sender) => sender,
                None => Box::pin(self.connect())
                    .await
                    .map_err(|error| Failure::unreachable(outbound::with_causes(&*error)))?,
            };
            let mut request = request().map(Full::new);
            let headers = request.headers_mut();
            headers.insert(HOST, self.host.clone());
            headers.insert(ACCEPT, const { HeaderValue::from_static("*/*") });
            headers.insert(USER_AGENT, const { HeaderValue::from_static(outbound::USER_AGENT) });
            let response = match sender.ready().await {
                Ok(()) => sender.send_request(request).await,
                Err(closed) => Err(closed),
            };
            match response {
                Ok(response) => return Ok((response.map(Body::wrap), Lease(Some((self, sender))))),
                Err(error) if is_last_try => {
                    return Err(Failure::cut_off(outbound::with_causes(&error)));
                }
                Err(_) => is_last_try = true,
            }
        }
    }

    async fn connect(&self) -> Result<Sender, Box<dyn Error + Send + Sync>> {
        let stream = self.connector.clone().call(self.origin.clone()).await?;
        let (sender, connection) = http1::Builder::new().writev(false).handshake(stream).await?;
        // Its errors reach the call that is under way.
        tokio::spawn(connection);
        Ok(sender)
    }

    /// The latest connection that is still open. Those that have been idle for too long are closed now.
    fn take(&self) -> Option<Sender> {
        let (now, mut idle) = (Instant::now(), self.idle());
        while idle.front().is_some_and(|(_, used)| now.duration_since(*used) > IDLE_TIMEOUT) {
            idle.pop_front();
        }
        std::iter::from_fn(|| idle.pop_back()).map(|it| it.0).find(|it| !it.is_closed())
    }

    fn idle(&self) -> MutexGuard<'_, VecDeque<(Sender, Instant)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Lease<'_> {
    /// Keeps the connection for another call. The whole answer must have been read.
    pub(super) fn release(self) {
        if let Some((pool, sender)) = self.0 {
            pool.idle().push_back((sender, Instant::now()));
        }
    }
}
