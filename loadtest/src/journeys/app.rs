//! The app of `--through-app`, and how a user calls it.
//!
//! `POST /{action}?{resource attributes}` is behind the tower layer. The layer asks one question a
//! request, so `POST /list/{action}` asks for a batch in its handler, as an inbox would.

use std::convert::Infallible;
use std::future::{Ready, ready};
use std::io;
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper::header::{AUTHORIZATION, HeaderValue};
use hyper::http::request::Parts;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use pdp_context::outbound;
use pdp_pep::{AuthorizeLayer, Claims, Client, Grant};
use pdp_server::transport;
use reqwest::Url;
use serde_json::json;
use tokio::net::TcpListener;
use tower_layer::Layer;
use tower_service::Service;

use super::enforcement::{Enforced, Questions, enforce, resource};
use crate::recorder::{Failure, micros};

/// The header in which the app says how many microseconds it waited for its enforcement point.
const PDP_TIME: &str = "x-pdp-micros";

type Pairs = Vec<(String, String)>;

/// An app on a free loopback port. It runs as long as the runtime that started it.
pub(super) struct App {
    url: Url,
    browser: reqwest::Client,
    /// The start of every login's token. It keeps other programs from using our PDP credentials.
    secret: Arc<str>,
}

impl App {
    pub(super) async fn start(client: Client, timeout: Duration) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let url = Url::parse(&format!("http://{}", listener.local_addr()?));
        let url = url.map_err(io::Error::other)?;
        // The app's own time-out must come first, so that a slow PDP is reported as such.
        let browser = outbound::client_for(&url).timeout(timeout.saturating_mul(2)).build();
        let mut random = [0; 18];
        getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;
        let secret: Arc<str> = format!("Bearer {}.", BASE64_URL_SAFE_NO_PAD.encode(random)).into();
        tokio::spawn(serve(listener, client, Arc::clone(&secret)));
        Ok(Self { url, browser: browser.map_err(io::Error::other)?, secret })
    }

    /// Gives the verdicts, and the time that the app waited for the PDP.
    pub(super) async fn ask(
        &self,
        asked: &Questions,
    ) -> Result<(Vec<Enforced>, Duration), Failure> {
        let (mut url, mut body) = (self.url.clone(), String::new());
        if let [attributes] = asked.resources.as_slice() {
            url.set_path(asked.action);
            url.query_pairs_mut().extend_pairs(attributes);
        } else {
            url.set_path(&format!("list/{}", asked.action));
            body = json!(asked.resources).to_string();
        }
        let claims = BASE64_URL_SAFE_NO_PAD.encode(json!(asked.claims).to_string());
        let request =
            self.browser.post(url).header(AUTHORIZATION, format!("{}{claims}", self.secret));
        let failed = |answer| Failure {
            cause: "no usable answer from the app".into(),
            is_client_error: true,
            answer: Some(answer),
        };
        let broken = |error| failed(outbound::describe(error));
        let response = request.body(body).send().await.map_err(broken)?;
        let waited = response.headers().get(PDP_TIME).and_then(|it| it.to_str().ok()?.parse().ok());
        let status = response.status();
        let text = response.text().await.map_err(broken)?;
        let verdicts = match status {
            StatusCode::FORBIDDEN => serde_json::from_str(&text).map(|refusal| vec![refusal]),
            _ => serde_json::from_str(&text),
        };
        let answer = verdicts.ok().zip(waited.map(Duration::from_micros));
        answer.ok_or_else(|| failed(format!("{status} {text}")))
    }
}

async fn serve(listener: TcpListener, client: Client, secret: Arc<str>) {
    loop {
        let stream = TokioIo::new(transport::accept(&listener).await);
        let (client, secret) = (client.clone(), Arc::clone(&secret));
        tokio::spawn(async move {
            let service = service_fn(|it| respond(client.clone(), Arc::clone(&secret), it));
            // A user who gives up counts the error on their own side.
            let _ =
                auto::Builder::new(TokioExecutor::new()).serve_connection(stream, service).await;
        });
    }
}

async fn respond(
    client: Client,
    secret: Arc<str>,
    request: Request<Incoming>,
) -> Result<Response<String>, Infallible> {
    let (mut head, body) = request.into_parts();
    let Some(claims) = verify(&head, &secret) else { return Ok(status(StatusCode::UNAUTHORIZED)) };
    let (began, mut response) = if let Some(action) = head.uri.path().strip_prefix("/list/") {
        let body = body.collect().await.map(|it| it.to_bytes()).unwrap_or_default();
        let Ok(items) = serde_json::from_slice::<Vec<Pairs>>(&body) else {
            return Ok(status(StatusCode::BAD_REQUEST));
        };
        let resources = Vec::from_iter(items.into_iter().map(resource));
        let began = Instant::now();
        let verdicts = enforce(&client, &claims, action, &resources).await;
        (began, Response::new(json!(verdicts).to_string()))
    } else {
        head.extensions.insert(claims);
        let mut guarded = AuthorizeLayer::new(client, question).layer(Handler);
        // `Handler` is always ready, and so is the layer around it.
        (Instant::now(), guarded.call(Request::from_parts(head, ())).await?)
    };
    response.headers_mut().insert(PDP_TIME, HeaderValue::from(micros(began.elapsed())));
    Ok(response)
}

/// This is where a real app verifies a JWT.
fn verify(head: &Parts, secret: &str) -> Option<Claims> {
    let claims = head.headers.get(AUTHORIZATION)?.to_str().ok()?.strip_prefix(secret)?;
    let claims = BASE64_URL_SAFE_NO_PAD.decode(claims).ok()?;
    serde_json::from_slice::<Pairs>(&claims).ok().map(Claims::from_iter)
}

fn question(head: &Parts) -> Option<(pdp_pep::Resource, String)> {
    let attributes = form_urlencoded::parse(head.uri.query()?.as_bytes());
    Some((resource(attributes), head.uri.path().strip_prefix('/')?.to_owned()))
}

fn status(status: StatusCode) -> Response<String> {
    let mut response = Response::default();
    *response.status_mut() = status;
    response
}

/// What a granted request reaches. It answers with the grant that the layer gave it.
#[derive(Clone)]
struct Handler;

impl Service<Request<()>> for Handler {
    type Response = Response<String>;
    type Error = Infallible;
    type Future = Ready<Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<()>) -> Self::Future {
        ready(Ok(match request.extensions().get::<Grant>() {
            Some(grant) => Response::new(json!([Enforced::of(Ok(grant))]).to_string()),
            None => status(StatusCode::INTERNAL_SERVER_ERROR),
        }))
    }
}
