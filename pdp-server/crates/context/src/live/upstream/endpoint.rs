//! Calls to one service.

use reqwest::header::{CONTENT_TYPE, HeaderName, HeaderValue};
use reqwest::{Client, RequestBuilder, StatusCode, Url};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::live::SetupError;
use crate::live::gate::{Failure, Gate};
use crate::outbound;
use crate::pip::Lookup;

const MAX_ANSWER_BYTES: usize = pdp_xacml::MAX_POLICY_BYTES;

pub(super) struct Endpoint {
    base: Url,
    client: Client,
    gate: Gate,
}

#[must_use]
pub(super) struct Call<'e> {
    gate: &'e Gate,
    request: RequestBuilder,
}

/// A service's whole answer.
pub(super) struct Answer {
    pub(super) status: StatusCode,
    pub(super) body: Vec<u8>,
}

impl Endpoint {
    pub(super) fn new(url: &Url, below: &[&str], gate: Gate) -> Result<Self, SetupError> {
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
        Ok(Self { base: join(url, below, &[]), client, gate })
    }

    pub(super) fn get(&self, path: &[&str], query: &[(&str, &str)]) -> Call<'_> {
        Call { gate: &self.gate, request: self.client.get(join(&self.base, path, query)) }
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
        Call { gate: &self.gate, request }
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
    pub(super) fn with(mut self, credential: Option<(HeaderName, HeaderValue)>) -> Self {
        if let Some((name, mut value)) = credential {
            value.set_sensitive(true);
            self.request = self.request.header(name, value);
        }
        self
    }

    /// Makes the call. An answer that `read` refuses counts against the service.
    pub(super) async fn read<T>(
        self,
        read: impl FnOnce(Answer) -> Result<T, Failure>,
    ) -> Lookup<T> {
        self.gate.pass(async { read(exchange(self.request).await?) }).await
    }
}

async fn exchange(request: RequestBuilder) -> Result<Answer, Failure> {
    let broken = |error| Failure::unreachable(outbound::describe(error));
    let again = request.try_clone();
    let mut response = match (request.send().await, again) {
        // The service may have just closed a pooled connection. No call changes anything.
        (Err(error), Some(again)) if !error.is_connect() => again.send().await,
        (response, _) => response,
    }
    .map_err(broken)?;
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(broken)? {
        if body.len() + chunk.len() > MAX_ANSWER_BYTES {
            return Err(Failure::rubbish(format_args!("it is over {MAX_ANSWER_BYTES} bytes")));
        }
        body.extend_from_slice(&chunk);
    }
    Ok(Answer { status: response.status(), body })
}

impl Answer {
    /// The JSON of a 200. `T` sees every member name in lower case.
    pub(super) fn json<T: DeserializeOwned>(self) -> Result<T, Failure> {
        if self.status != StatusCode::OK {
            return Err(Failure::status(self.status));
        }
        let text = pdp_xacml::decode(&self.body).map_err(Failure::rubbish)?;
        let value = serde_json::from_str(&text).map_err(Failure::rubbish)?;
        // The error would quote a value, which could be a national id number.
        let wrong_shape = |_| Failure::rubbish("a member is missing or has the wrong type");
        serde_json::from_value(lower_case_names(value)).map_err(wrong_shape)
    }

    /// As [`Answer::json`], where the service says "not found" with one of `statuses`.
    pub(super) fn json_unless<T: DeserializeOwned>(
        self,
        statuses: &[u16],
    ) -> Result<Option<T>, Failure> {
        if statuses.contains(&self.status.as_u16()) { Ok(None) } else { self.json().map(Some) }
    }
}

fn lower_case_names(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(lower_case_names).collect(),
        Value::Object(members) => members
            .into_iter()
            .map(|(name, value)| (name.to_ascii_lowercase(), lower_case_names(value)))
            .collect(),
        scalar => scalar,
    }
}
