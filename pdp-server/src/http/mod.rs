//! The HTTP API: one request in, one response out.

mod admin;
mod body;
mod caller;
mod decision;
mod entry_point;
mod media;
mod problem;
mod reply;
mod route;

use hyper::body::Incoming;
use hyper::{Method, Request};

use self::caller::Caller;
use self::problem::Problem;
use self::reply::Reply;
use self::route::{Endpoint, Found};
use crate::state::{Loaded, State};

pub(crate) async fn answer(state: &State, mut request: Request<Incoming>) -> Reply {
    let is_head = request.method() == Method::HEAD;
    let reply = match dispatch(state, &mut request).await {
        Ok(reply) => reply,
        Err(problem) => {
            body::discard(request);
            problem.into()
        }
    };
    if is_head { reply::without_body(reply) } else { reply }
}

async fn dispatch(state: &State, request: &mut Request<Incoming>) -> Result<Reply, Problem> {
    let Found { endpoint, access, parameters } =
        Endpoint::find(request.method(), request.uri().path())?;
    let caller = Caller::admit(state, access, request.headers()).await?;
    match endpoint {
        Endpoint::Decide(route) => decision::answer(state, route, request).await,
        Endpoint::EntryPoint => Ok(entry_point::answer(request.headers())),
        Endpoint::Health => Ok(reply::text("Healthy")),
        Endpoint::Ready if state.is_draining() => Err(Problem::Draining),
        Endpoint::Ready => loaded(state).map(|_| reply::text("Ready")),
        Endpoint::Reload => admin::reload(&loaded(state)?.reloader).await,
    }
}

fn loaded(state: &State) -> Result<&Loaded, Problem> {
    state.loaded.get().ok_or(Problem::Loading)
}
