//! The PDP under test: its decisions, its caches and its metrics.

use std::collections::BTreeMap;
use std::time::Duration;

use hyper::header::CONTENT_TYPE;
use pdp_context::outbound;
use pdp_pep::{Client, Refusal, Resource, Route, SetupError, Subject};
use reqwest::{Method, RequestBuilder, Url};
use serde_json::Value;

use super::error::JourneyError;
use crate::tokens::Tokens;

const UPSTREAM_SERIES: &str = "pdp_upstream_duration_seconds_";

/// What the PDP wants from its callers.
pub(crate) struct Secrets {
    pub(crate) token: Option<Tokens>,
    pub(crate) api_key: Option<Tokens>,
}

impl Secrets {
    /// Gives `client` the present ones.
    fn equip(&self, client: &Client) -> Result<(), SetupError> {
        first(&self.token).map_or(Ok(()), |token| client.set_bearer_token(&token))?;
        first(&self.api_key).map_or(Ok(()), |key| client.set_api_key(&key))
    }
}

/// Journeys are the users of one app, and the PDP sees only that app's credentials.
fn first(tokens: &Option<Tokens>) -> Option<String> {
    tokens.as_ref().map(|it| it.current().for_user(0).to_owned())
}

pub(super) struct Pdp {
    pub(super) client: Client,
    http: reqwest::Client,
    /// The URL without the API's path.
    root: String,
    secrets: Secrets,
}

/// The calls that the PDP has made to one service.
#[derive(Clone, Copy, Default)]
pub(super) struct Calls {
    pub(super) count: f64,
    pub(super) seconds: f64,
}

impl Pdp {
    /// Fails if nothing answers at `url`, or if what does wants other credentials.
    pub(super) async fn connect(
        url: &str,
        secrets: Secrets,
        timeout: Duration,
    ) -> Result<Self, JourneyError> {
        let mut builder = Client::builder(url).timeout(timeout);
        let path = url.trim_end_matches('/');
        if !path.ends_with(Route::Decision.path()) {
            builder = builder.route(Route::Authorize);
        }
        let client = builder.build()?;
        secrets.equip(&client)?;
        let refuse = |cause: String| JourneyError::Pdp { url: url.to_owned(), cause };
        match client.authorize(&Subject::default(), &Resource::default(), "read").await {
            Err(it @ Refusal::HttpStatus(401 | 403)) => {
                return Err(refuse(format!("{it}; check --token-file and --api-key-file")));
            }
            Err(it @ (Refusal::HttpStatus(404) | Refusal::Unreachable(_))) => {
                return Err(refuse(it.to_string()));
            }
            _ => {}
        }
        let root = path.rsplit_once("/authorization/api/v1").map_or(path, |it| it.0).to_owned();
        Ok(Self { client, http: http_client(&root, timeout).map_err(refuse)?, root, secrets })
    }

    /// Picks up a renewed token or API key.
    pub(super) fn renew_secrets(&self) {
        // `Tokens` holds only what fits in a header.
        let _ = self.secrets.equip(&self.client);
    }

    /// Drops what the PDP has cached of `what`, and tells whether it caches facts at all.
    pub(super) async fn invalidate(&self, what: &Value) -> Result<bool, String> {
        let answer = send(self.request(Method::POST, "admin/invalidate"), Some(what)).await?;
        let answer: Value = serde_json::from_str(&answer).unwrap_or_default();
        Ok(answer.get("cached") != Some(&Value::Bool(false)))
    }

    /// The PDP's calls so far, by service. `None` if its metrics cannot be read.
    pub(super) async fn upstream_calls(&self) -> Option<BTreeMap<String, Calls>> {
        let metrics = send(self.request(Method::GET, "metrics"), None).await.ok()?;
        let mut calls = BTreeMap::<String, Calls>::new();
        for (series, service, value) in metrics.lines().filter_map(upstream_sample) {
            let calls = calls.entry(service.to_owned()).or_default();
            match series {
                "count" => calls.count = value,
                "sum" => calls.seconds = value,
                _ => {}
            }
        }
        Some(calls)
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let mut request = self.http.request(method, format!("{}/{path}", self.root));
        if let Some(token) = first(&self.secrets.token) {
            request = request.bearer_auth(token);
        }
        if let Some(key) = first(&self.secrets.api_key) {
            request = request.header("ocp-apim-subscription-key", key);
        }
        request
    }
}

fn upstream_sample(line: &str) -> Option<(&str, &str, f64)> {
    let (series, rest) = line.strip_prefix(UPSTREAM_SERIES)?.split_once("{service=\"")?;
    let (service, value) = rest.split_once("\"} ")?;
    Some((series, service, value.parse().ok()?))
}

pub(super) fn http_client(url: &str, timeout: Duration) -> Result<reqwest::Client, String> {
    let url = Url::parse(url).ok().filter(|it| matches!(it.scheme(), "http" | "https"));
    let url = url.ok_or("its URL must be like http://127.0.0.1:5060")?;
    outbound::client_for(&url).timeout(timeout).build().map_err(outbound::describe)
}

/// Gives the body of a 2xx.
pub(super) async fn send(request: RequestBuilder, body: Option<&Value>) -> Result<String, String> {
    let request = match body {
        Some(body) => request.header(CONTENT_TYPE, "application/json").body(body.to_string()),
        None => request,
    };
    let response = request.send().await.map_err(outbound::describe)?;
    if !response.status().is_success() {
        return Err(format!("HTTP status {}", response.status().as_u16()));
    }
    response.text().await.map_err(outbound::describe)
}
