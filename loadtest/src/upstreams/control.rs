//! The routes below `/_sim/`, which steer the simulator. No fault touches them.

use std::collections::BTreeMap;
use std::sync::Arc;

use hyper::Method;
use pdp_server::cli::short_duration;
use serde::Deserialize;
use serde_json::json;

use super::added_rows::AddedRow;
use super::answer::{Answer, HttpError, Outcome};
use super::http::State;
use super::{Behaviour, ErrorRate, Fault, Service};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct BehaviourChange {
    service: Option<Service>,
    delay: Option<String>,
    error_rate: Option<ErrorRate>,
    fault: Option<Fault>,
}

pub(super) async fn answer(state: &State, method: &Method, route: &str, body: &[u8]) -> Outcome {
    match (method, route) {
        (&Method::GET, "calls") => return Ok(calls(state)),
        (&Method::DELETE, "calls") => state.counts.reset(),
        (&Method::POST, "behaviour") => set_behaviour(state, body)?,
        (&Method::GET, "rows") => return Ok(Answer::json(&state.added.counts())),
        (&Method::PUT, "rows") => state.added.put(row(body)?),
        (&Method::DELETE, "rows") if body.is_empty() => state.added.clear(),
        (&Method::DELETE, "rows") => state.added.remove(&row(body)?),
        (&Method::POST, "reload") => {
            let source = Arc::clone(&state.source);
            let reloaded = tokio::task::spawn_blocking(move || source.reload()).await;
            reloaded.map_err(HttpError::server_error)?.map_err(HttpError::server_error)?;
        }
        _ => return Err(HttpError::not_found("control route")),
    }
    Ok(Answer::json(&json!({})))
}

fn row(body: &[u8]) -> Result<AddedRow, HttpError> {
    serde_json::from_slice(body).map_err(HttpError::bad_request)
}

fn calls(State { counts, .. }: &State) -> Answer {
    let calls: BTreeMap<_, _> = counts.all().collect();
    Answer::json(&json!({
        "total": calls.values().sum::<u64>(),
        "calls": calls,
        "inFlight": counts.in_flight(),
        "peakInFlight": counts.peak(),
    }))
}

fn set_behaviour(state: &State, body: &[u8]) -> Result<(), HttpError> {
    let change: BehaviourChange = serde_json::from_slice(body).map_err(HttpError::bad_request)?;
    let delay = change.delay.as_deref().map(short_duration).transpose();
    let behaviour = Behaviour {
        delay: delay.map_err(HttpError::bad_request)?.unwrap_or_default(),
        error_rate: change.error_rate.unwrap_or_default(),
        fault: change.fault,
    };
    (Service::ALL.into_iter().filter(|service| change.service.is_none_or(|it| it == *service)))
        .for_each(|service| state.behaviours.set(service, behaviour));
    Ok(())
}
