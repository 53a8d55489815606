//! Where a request is sent: a route by its name, or any path.

use std::str::FromStr;
use std::sync::Arc;

use pdp_conformance::client;
use pdp_conformance::diff::{self, Question};
use pdp_context::Route;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Destination {
    route: Route,
    /// The path, if it is not the route's own.
    path: Option<Arc<str>>,
}

impl Destination {
    /// The `named` destination, or else the one that suits `body`, with the request.
    pub(super) fn of(named: Option<Self>, body: String) -> (Self, Question) {
        let question = Question::routed(named.as_ref().map(Self::route), body);
        (named.unwrap_or(question.route.into()), question)
    }

    /// The route whose media types it takes.
    pub(super) fn route(&self) -> Route {
        self.route
    }

    pub(super) fn path(&self) -> &str {
        self.path.as_deref().unwrap_or(client::path(self.route))
    }
}

impl From<Route> for Destination {
    fn from(route: Route) -> Self {
        Self { route, path: None }
    }
}

impl FromStr for Destination {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let route = diff::route(text);
        if !text.starts_with('/') {
            return route
                .map(Self::from)
                .map_err(|cause| format!("{cause}, nor a path that begins with /"));
        }
        if !text.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'#') {
            return Err(format!(
                "the path {text:?} holds a character that must be percent-encoded"
            ));
        }
        Ok(Self { route: route.unwrap_or(Route::Standard), path: Some(text.into()) })
    }
}
