//! The HTTP API: one request in, one response out.

mod access_list;
mod admin;
mod body;
mod caller;
mod decision;
mod entry_point;
mod invalidate;
mod media;
mod openapi;
mod parties;
mod policies;
mod problem;
mod query;
mod reply;
mod roles;
mod route;
mod state;

use hyper::body::Incoming;
use hyper::{Method, Request};

use self::caller::Caller;
use self::problem::Problem;
use self::reply::Reply;
use self::route::{Endpoint, Found};
pub(crate) use self::state::State;
use crate::data::Loaded;
use crate::net::{Handler, Network, Port, Share};

impl Handler for State {
    fn network(&self) -> &Network {
        &self.network
    }

    /// On a surplus connection, only the probes and the metrics are served.
    async fn answer(&self, port: Port, is_surplus: bool, request: &mut Request<Incoming>) -> Reply {
        let reply = dispatch(self, port, is_surplus, request).await.unwrap_or_else(|problem| {
            self.metrics.refused(problem.status());
            problem.into()
        });
        if request.method() == Method::HEAD { reply::without_body(reply) } else { reply }
    }

    fn head_timeout_response() -> String {
        problem::head_timeout_response()
    }
}

async fn dispatch(
    state: &State,
    port: Port,
    is_surplus: bool,
    request: &mut Request<Incoming>,
) -> Result<Reply, Problem> {
    let Found { endpoint, access, parameters } =
        Endpoint::find(port, request.method(), request.uri().path())?;
    let _place = match endpoint {
        // An overloaded server must still answer probes and scrapes.
        Endpoint::Health | Endpoint::Ready | Endpoint::Metrics => None,
        _ if is_surplus => {
            return Err(Problem::overloaded(&state.network.connections, "connections"));
        }
        _ => Some(
            Share::within(&state.requests, 1)
                .ok_or_else(|| Problem::overloaded(&state.requests, "requests in flight"))?,
        ),
    };
    let caller = Caller::admit(state, access, request.headers()).await?;
    match endpoint {
        Endpoint::Decide(route) => decision::answer(state, route, request).await,
        // Boxed, so that they do not enlarge the future of every decision.
        Endpoint::Parties => Box::pin(parties::list(state, &caller, request.uri())).await,
        Endpoint::ValidateParty => {
            Box::pin(parties::validate(state, &caller, request.uri(), &parameters)).await
        }
        Endpoint::Roles => Box::pin(roles::list(state, &caller, request.uri())).await,
        Endpoint::Invalidate => Box::pin(invalidate::answer(state, request)).await,
        Endpoint::Upload => Box::pin(policies::upload(state, request)).await,
        Endpoint::ResourcePolicies => Box::pin(policies::list(state, request)).await,
        Endpoint::AccessList => Box::pin(access_list::check(state, request)).await,
        Endpoint::RolesWithAccess => policies::roles_with_access(state, &parameters),
        Endpoint::OpenApi => Ok(openapi::answer()),
        Endpoint::EntryPoint => Ok(entry_point::answer(request.headers())),
        Endpoint::Metrics => {
            state.metrics.connections.set(state.network.connections.used() as i64);
            state.metrics.requests_in_flight.set(state.requests.used() as i64);
            state.metrics.buffered_bytes.set(state.network.buffered_bytes.used() as i64);
            let text = state.metrics.render().map_err(|_| Problem::Aborted("scrape"))?;
            Ok(reply::new(&reply::METRICS, text.into()))
        }
        Endpoint::Health => Ok(reply::text("Healthy")),
        Endpoint::Ready if state.network.is_draining() => Err(Problem::Draining),
        Endpoint::Ready => {
            state.guard.ready()?;
            loaded(state).map(|_| reply::text("Ready"))
        }
        Endpoint::Reload => {
            Box::pin(state.guard.refresh()).await;
            admin::reload(&loaded(state)?.reloader).await
        }
    }
}

fn loaded(state: &State) -> Result<&Loaded, Problem> {
    state.loaded.get().ok_or(Problem::Loading)
}
