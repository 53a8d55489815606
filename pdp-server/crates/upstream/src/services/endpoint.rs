//! Calls to one service.

use std::borrow::Cow;
use std::sync::Arc;

use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::body::Body;
use hyper::header::{CONTENT_TYPE, HeaderName, HeaderValue};
use hyper::{Method, Request, StatusCode, Uri};
use pdp_flow::pip::{Lookup, LookupError};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use reqwest::Url;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::client::Client;
use super::json::from_json;
use crate::SetupError;
use crate::breaker::CircuitBreaker;
use crate::failure::Failure;
use crate::outbound;

const MAX_ANSWER_BYTES: usize = pdp_xacml::MAX_POLICY_BYTES;
/// How many answers over [`LONG_ANSWER_BYTES`] one endpoint holds at a time.
const LONG_ANSWERS: usize = 4;
const LONG_ANSWER_BYTES: usize = 1 << 20;

/// What the URL standard encodes in a segment of a path.
const SEGMENT: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'/')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'}');

/// What probes ask about. Nothing is likely to have these ids.
pub(super) const NO_SUCH_ID: i32 = i32::MAX;
pub(super) const NO_SUCH_UUID: &str = "ffffffff-ffff-4fff-bfff-ffffffffffff";

pub(super) struct Endpoint {
    /// The path that all calls are below, without a slash at its end.
    base: String,
    client: Client,
    breaker: CircuitBreaker,
    probe: Option<Probe>,
    max_answer_bytes: usize,
    long_answers: Arc<Semaphore>,
}

/// A question that tells whether a service is up, whatever the state of its records.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub(super) call: fn(&Endpoint) -> Call<'_>,
    pub(super) is_healthy: fn(Answer) -> bool,
}

#[must_use]
pub(super) struct Call<'e> {
    endpoint: &'e Endpoint,
    target: String,
    /// With its media type. A call that has one is a POST.
    body: Option<(HeaderValue, Bytes)>,
    credential: Credential,
}

pub(super) type Credential = Option<(HeaderName, HeaderValue)>;

/// A service's whole answer.
pub(super) struct Answer {
    pub(super) status: StatusCode,
    pub(super) body: Vec<u8>,
    _place: Option<OwnedSemaphorePermit>,
}

impl Endpoint {
    pub(super) fn new(
        url: &Url,
        below: &[&str],
        breaker: CircuitBreaker,
        probe: Option<Probe>,
    ) -> Result<Self, SetupError> {
        if !matches!(url.scheme(), "http" | "https")
            || url.query().is_some()
            || url.password().is_some()
        {
            return Err(SetupError::new(
                "an upstream URL is http or https, without a query or a password",
            ));
        }
        Ok(Self {
            base: join(url.path().strip_suffix('/').unwrap_or(url.path()), below, &[]),
            client: Client::new(url)?,
            breaker,
            probe,
            max_answer_bytes: MAX_ANSWER_BYTES,
            long_answers: Arc::new(Semaphore::new(LONG_ANSWERS)),
        })
    }

    pub(super) fn with_answers_up_to(self, max_answer_bytes: usize) -> Self {
        Self { max_answer_bytes, ..self }
    }

    pub(super) fn error(&self, failure: Failure) -> LookupError {
        self.breaker.error(failure)
    }

    pub(super) fn get(&self, path: &[&str], query: &[(&str, &str)]) -> Call<'_> {
        Call { endpoint: self, target: join(&self.base, path, query), body: None, credential: None }
    }

    pub(super) fn post(&self, path: &[&str], query: &[(&str, &str)], body: &Value) -> Call<'_> {
        self.post_as("application/json", path, query, body.to_string())
    }

    pub(super) fn post_as(
        &self,
        media: &'static str,
        path: &[&str],
        query: &[(&str, &str)],
        body: String,
    ) -> Call<'_> {
        Call { body: Some((HeaderValue::from_static(media), body.into())), ..self.get(path, query) }
    }
}

/// Each segment and value is encoded, so a caller's text stays text. A segment of dots would not,
/// and `Remote` asks for none.
fn join(base: &str, path: &[&str], query: &[(&str, &str)]) -> String {
    let mut target = String::with_capacity(base.len() + 96);
    target.push_str(base);
    for segment in path {
        target.push('/');
        target.extend(utf8_percent_encode(segment, SEGMENT));
    }
    if query.is_empty() {
        return target;
    }
    target.push('?');
    let start = target.len();
    form_urlencoded::Serializer::for_suffix(target, start).extend_pairs(query).finish()
}

impl Call<'_> {
    pub(super) fn with(self, credential: Credential) -> Self {
        Self { credential, ..self }
    }

    /// Makes the call. An answer that `read` refuses is a failure.
    pub(super) async fn read<T>(
        self,
        read: impl AsyncFnOnce(Answer) -> Result<T, Failure>,
    ) -> Lookup<T> {
        let endpoint = self.endpoint;
        self.try_read(read).await.map_err(|failure| endpoint.error(failure))
    }

    /// As [`Call::read`], for a caller that acts on the kind of failure.
    pub(super) async fn try_read<T>(
        self,
        read: impl AsyncFnOnce(Answer) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let (endpoint, credential) = (self.endpoint, self.credential.clone());
        let probe = async {
            let Some(Probe { call, is_healthy }) = endpoint.probe else { return false };
            Box::pin(call(endpoint).with(credential).exchange()).await.is_ok_and(is_healthy)
        };
        let call = async {
            let answer = self.exchange().await?;
            if answer.status == StatusCode::NOT_FOUND {
                endpoint.breaker.count_not_found();
            }
            read(answer).await
        };
        endpoint.breaker.pass(call, probe).await
    }

    async fn exchange(self) -> Result<Answer, Failure> {
        let Self { endpoint, target, body, mut credential } = self;
        credential.iter_mut().for_each(|(_, value)| value.set_sensitive(true));
        let uri = Uri::try_from(target).map_err(Failure::unaskable)?;
        let request = || {
            let mut request = Request::new(Bytes::new());
            *request.uri_mut() = uri.clone();
            request.headers_mut().extend(credential.clone());
            if let Some((media, body)) = body.clone() {
                (*request.method_mut(), *request.body_mut()) = (Method::POST, body);
                request.headers_mut().insert(CONTENT_TYPE, media);
            }
            request
        };
        let (response, lease) = endpoint.client.send(request).await?;
        let (status, mut incoming) = (response.status(), response.into_body());
        let (mut body, mut place) = (Vec::new(), None);
        while !incoming.is_end_stream()
            && let Some(frame) = incoming.frame().await
        {
            let frame = frame.map_err(|error| Failure::cut_off(outbound::describe(error)))?;
            let chunk = frame.into_data().unwrap_or_default();
            let length = body.len() + chunk.len();
            if length > endpoint.max_answer_bytes {
                return Err(Failure::too_large(endpoint.max_answer_bytes));
            }
            if length > LONG_ANSWER_BYTES && place.is_none() {
                place = Arc::clone(&endpoint.long_answers).acquire_owned().await.ok();
            }
            body.extend_from_slice(&chunk);
        }
        lease.release();
        Ok(Answer { status, body, _place: place })
    }
}

impl Answer {
    /// Whether the service refuses the question as one about nothing that it has.
    pub(super) fn says_no_such_thing(self) -> bool {
        matches!(self.status, StatusCode::BAD_REQUEST | StatusCode::NOT_FOUND)
    }

    /// The text of a 200.
    pub(super) fn text(&self) -> Result<Cow<'_, str>, Failure> {
        if self.status != StatusCode::OK {
            return Err(Failure::status(self.status));
        }
        pdp_xacml::decode(&self.body).map_err(Failure::malformed)
    }

    /// The JSON of a 200.
    pub(super) fn json<T: DeserializeOwned>(self) -> Result<T, Failure> {
        from_json(&self.text()?)
    }

    /// As [`Answer::json`], where the service says "not found" with one of `statuses`.
    pub(super) fn json_unless<T: DeserializeOwned>(
        self,
        statuses: &[u16],
    ) -> Result<Option<T>, Failure> {
        if statuses.contains(&self.status.as_u16()) { Ok(None) } else { self.json().map(Some) }
    }
}
