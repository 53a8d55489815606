//! From a connection to a service's answer, and back.

use std::io;
use std::sync::Arc;

use bytes::Bytes;
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Incoming;
use hyper::http::request::Parts;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use pdp_server::transport;
use tokio::net::TcpListener;

use super::added_rows::AddedRows;
use super::answer::{Answer, HttpError, Outcome};
use super::behaviour::Behaviours;
use super::counts::Counts;
use super::parameters::Parameters;
use super::source::Source;
use super::{Call, control, credentials, services};

const MAX_BODY_BYTES: usize = 16 << 20;

pub(super) struct State {
    pub(super) source: Arc<Source>,
    pub(super) added: AddedRows,
    pub(super) behaviours: Behaviours,
    pub(super) counts: Counts,
    pub(super) require_credentials: bool,
}

pub(super) async fn serve(listener: TcpListener, state: Arc<State>) {
    loop {
        let stream = TokioIo::new(transport::accept(&listener).await);
        let state = Arc::clone(&state);
        tokio::spawn(async move {
            let service = service_fn(|request| respond(Arc::clone(&state), request));
            // It ends in an error when the caller gives up, or the service is down.
            let _ =
                auto::Builder::new(TokioExecutor::new()).serve_connection(stream, service).await;
        });
    }
}

/// An error closes the connection.
async fn respond(
    state: Arc<State>,
    request: Request<Incoming>,
) -> io::Result<Response<Full<Bytes>>> {
    let (head, body) = request.into_parts();
    let answer = match Limited::new(body, MAX_BODY_BYTES).collect().await {
        Ok(body) => route(&state, &head, &body.to_bytes()).await,
        Err(error) => Some(HttpError::bad_request(error).into()),
    };
    answer.map(Answer::into_response).ok_or_else(|| io::ErrorKind::ConnectionAborted.into())
}

async fn route(state: &State, head: &Parts, body: &[u8]) -> Option<Answer> {
    if let Some(route) = head.uri.path().strip_prefix("/_sim/") {
        let outcome = control::answer(state, &head.method, route, body).await;
        return Some(outcome.unwrap_or_else(Answer::from));
    }
    let Some((call, segments)) = Call::at(head.uri.path()) else {
        return Some(HttpError::not_found("route").into());
    };
    let method = call.route().method;
    if method != head.method {
        return Some(HttpError(StatusCode::METHOD_NOT_ALLOWED, format!("use {method}")).into());
    }
    let query = head.uri.query().unwrap_or_default();
    let parameters = Parameters { segments, query, headers: &head.headers, body };

    // Compute the answer and pick the fault before counting the call, so that a test which sees the
    // count knows that both are fixed. Delay last, so that a slow call returns stale data, as a
    // real slow service does.
    let answer = ask(state, call, &parameters).unwrap_or_else(Answer::from);
    let (delay, fault) = state.behaviours.next(call.service());
    let _in_flight = state.counts.begin(call);
    if !delay.is_zero() {
        tokio::time::sleep(delay).await;
    }
    match fault {
        Some(fault) => fault.apply(answer).await,
        None => Some(answer),
    }
}

fn ask(state: &State, call: Call, parameters: &Parameters<'_>) -> Outcome {
    if state.require_credentials {
        credentials::check(call.route().credential, parameters.headers)?;
    }
    services::answer(&state.source.world(), &state.added, call, parameters)
}
