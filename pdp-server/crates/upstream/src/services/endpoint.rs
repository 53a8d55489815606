//! Calls to one service.

use std::borrow::Cow;
use std::sync::Arc;

use pdp_flow::pip::{Lookup, LookupError};
use reqwest::header::{CONTENT_TYPE, HeaderName, HeaderValue};
use reqwest::{Client, RequestBuilder, StatusCode, Url};
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::json::from_json;
use crate::SetupError;
use crate::breaker::CircuitBreaker;
use crate::failure::Failure;
use crate::outbound;

const MAX_ANSWER_BYTES: usize = pdp_xacml::MAX_POLICY_BYTES;
/// How many answers over [`LONG_ANSWER_BYTES`] one endpoint holds at a time.
const LONG_ANSWERS: usize = 4;
const LONG_ANSWER_BYTES: usize = 1 << 20;

/// What probes ask about. Nothing is likely to have these ids.
pub(super) const NO_SUCH_ID: i32 = i32::MAX;
pub(super) const NO_SUCH_UUID: &str = "ffffffff-ffff-4fff-bfff-ffffffffffff";

pub(super) struct Endpoint {
    base: Url,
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
    request: RequestBuilder,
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
        let client = outbound::client_for(url)
            .build()
            .map_err(|e| SetupError::new(outbound::describe(e)))?;
        Ok(Self {
            base: join(url, below, &[]),
            client,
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
        let request = self.client.get(join(&self.base, path, query));
        Call { endpoint: self, request, credential: None }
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
        let request =
            self.client.post(join(&self.base, path, query)).header(CONTENT_TYPE, media).body(body);
        Call { endpoint: self, request, credential: None }
    }
}

/// Each segment and value is encoded, so a caller's text stays text.
fn join(base: &Url, path: &[&str], query: &[(&str, &str)]) -> Url {
    let mut url = base.clone();
    if let Ok(mut segments) = url.path_segments_mut() {
        segments.pop_if_empty().extend(path);
    }
    if !query.is_empty() {
        url.query_pairs_mut().extend_pairs(query);
    }
    url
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
        let Self { endpoint, mut request, credential } = self;
        if let Some((name, mut value)) = credential {
            value.set_sensitive(true);
            request = request.header(name, value);
        }
        let broken = |error: reqwest::Error| match error.is_connect() {
            true => Failure::unreachable(outbound::describe(error)),
            false => Failure::cut_off(outbound::describe(error)),
        };
        let again = request.try_clone();
        let mut response = match (request.send().await, again) {
            // The service may have just closed a pooled connection. No call changes anything.
            (Err(error), Some(again)) if !error.is_connect() => again.send().await,
            (response, _) => response,
        }
        .map_err(broken)?;
        let (mut body, mut place) = (Vec::new(), None);
        while let Some(chunk) = response.chunk().await.map_err(broken)? {
            let length = body.len() + chunk.len();
            if length > endpoint.max_answer_bytes {
                return Err(Failure::too_large(endpoint.max_answer_bytes));
            }
            if length > LONG_ANSWER_BYTES && place.is_none() {
                place = Arc::clone(&endpoint.long_answers).acquire_owned().await.ok();
            }
            body.extend_from_slice(&chunk);
        }
        Ok(Answer { status: response.status(), body, _place: place })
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
