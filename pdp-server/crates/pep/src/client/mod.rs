//! Calling a PDP over pooled connections.

mod builder;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use arc_swap::ArcSwapOption;
use bytes::Bytes;
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::header::{self, HeaderMap, HeaderValue};
use hyper::{Method, Request, StatusCode, Uri};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::{self, connect::HttpConnector};
use hyper_util::rt::{TokioExecutor, TokioTimer};

use crate::{Batch, Enforcer, Grant, Refusal, Resource, Subject, request};
use builder::secret;
pub use builder::{ClientBuilder, Route, SetupError};

/// An idle connection is closed after this time, before common proxies would drop it.
const IDLE: Duration = Duration::from_secs(20);

type Connections = legacy::Client<HttpsConnector<HttpConnector>, Full<Bytes>>;

/// Asks one PDP and enforces its answers. Clones share their connections.
///
/// Calls need a tokio runtime. They follow no redirect, use no proxy and cache nothing.
#[derive(Clone)]
pub struct Client(Arc<Shared>);

struct Shared {
    pooled: Connections,
    /// A client without a pool, for the retry: if one pooled connection is dead, the others
    /// probably are too.
    fresh: Connections,
    uri: Uri,
    headers: HeaderMap,
    bearer: ArcSwapOption<HeaderValue>,
    api_key: ArcSwapOption<HeaderValue>,
    timeout: Duration,
    max_response_bytes: usize,
    enforcer: Enforcer,
}

impl Client {
    fn new(settings: ClientBuilder) -> Result<Self, SetupError> {
        let mut tcp = HttpConnector::new();
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        let connector = HttpsConnectorBuilder::new()
            .with_tls_config(settings.tls()?)
            .https_or_http()
            .enable_http1()
            .wrap_connector(tcp);
        let mut pool = legacy::Client::builder(TokioExecutor::new());
        pool.pool_timer(TokioTimer::new()).pool_idle_timeout(IDLE);

        let mut headers = HeaderMap::new();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(request::CONTENT_TYPE));
        headers.insert(header::ACCEPT, HeaderValue::from_static("application/json"));
        let client = Self(Arc::new(Shared {
            pooled: pool.build(connector.clone()),
            fresh: pool.pool_max_idle_per_host(0).build(connector),
            uri: settings.uri()?,
            headers,
            bearer: ArcSwapOption::empty(),
            api_key: ArcSwapOption::empty(),
            timeout: settings.timeout,
            max_response_bytes: settings.max_response_bytes,
            enforcer: settings.enforcer,
        }));
        if let Some(key) = &settings.api_key {
            client.set_api_key(key)?;
        }
        if let Some(token) = &settings.bearer_token {
            client.set_bearer_token(token)?;
        }
        Ok(client)
    }

    /// Replaces the bearer token, for every clone of this client.
    pub fn set_bearer_token(&self, token: &str) -> Result<(), SetupError> {
        self.0.bearer.store(Some(Arc::new(secret("bearer token", "Bearer ", token)?)));
        Ok(())
    }

    /// Replaces the API key, for every clone of this client.
    pub fn set_api_key(&self, key: &str) -> Result<(), SetupError> {
        self.0.api_key.store(Some(Arc::new(secret("API key", "", key)?)));
        Ok(())
    }

    /// May `subject` perform `action` on `resource`?
    pub async fn authorize(
        &self,
        subject: &Subject,
        resource: &Resource,
        action: &str,
    ) -> Result<Grant, Refusal> {
        let mut body = Vec::new();
        request::write(&mut body, subject, resource, action);
        self.0.enforcer.single(subject, &self.post(body.into()).await?)
    }

    /// One verdict for each question of `batch`, in order. The outer error refuses them all.
    pub async fn authorize_batch(
        &self,
        batch: &Batch<'_>,
    ) -> Result<Vec<Result<Grant, Refusal>>, Refusal> {
        if batch.is_empty() {
            return Ok(Vec::new());
        }
        let mut body = Vec::new();
        batch.write(&mut body);
        self.0.enforcer.batch(batch.subject(), batch.len(), &self.post(body.into()).await?)
    }

    /// Sends a JSON request and returns the body of a 200. **Nothing is enforced.**
    pub async fn post(&self, body: Bytes) -> Result<Bytes, Refusal> {
        let answer = tokio::time::timeout(self.0.timeout, self.0.exchange(body)).await;
        answer.map_err(|_| Refusal::TimedOut(self.0.timeout))?
    }
}

impl Shared {
    async fn exchange(&self, body: Bytes) -> Result<Bytes, Refusal> {
        let response = match self.pooled.request(self.request(body.clone())).await {
            // The server may close a pooled connection just as a request goes out. Asking
            // changes nothing, so it is safe to ask again.
            Err(error) if !error.is_connect() => self.fresh.request(self.request(body)).await,
            first => first,
        };
        let response = response.map_err(|error| Refusal::Unreachable(error.into()))?;
        if response.status() != StatusCode::OK {
            return Err(Refusal::HttpStatus(response.status().as_u16()));
        }
        match Limited::new(response.into_body(), self.max_response_bytes).collect().await {
            Ok(answer) => Ok(answer.to_bytes()),
            Err(error) if error.is::<LengthLimitError>() => {
                Err(Refusal::TooLarge(self.max_response_bytes))
            }
            Err(error) => Err(Refusal::Unreachable(error)),
        }
    }

    fn request(&self, body: Bytes) -> Request<Full<Bytes>> {
        let mut request = Request::new(Full::new(body));
        *request.method_mut() = Method::POST;
        *request.uri_mut() = self.uri.clone();
        *request.headers_mut() = self.headers.clone();
        if let Some(bearer) = self.bearer.load().as_deref() {
            request.headers_mut().insert(header::AUTHORIZATION, bearer.clone());
        }
        if let Some(key) = self.api_key.load().as_deref() {
            request.headers_mut().insert("ocp-apim-subscription-key", key.clone());
        }
        request
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("uri", &self.0.uri).finish_non_exhaustive()
    }
}
