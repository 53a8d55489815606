//! From method and path to endpoint.

use hyper::Method;
use pdp_context::Route;

use super::problem::Problem;

#[derive(Debug, Clone, Copy)]
pub(super) enum Endpoint {
    Decide(Route),
    EntryPoint,
    Health,
    Ready,
    Reload,
}

/// The methods that an endpoint takes.
#[derive(Debug, Clone, Copy)]
pub(super) enum Methods {
    Get,
    Post,
}

/// Busiest first.
const ENDPOINTS: &[(&str, Methods, Endpoint)] = &[
    ("/authorization/api/v1/authorize", Methods::Post, Endpoint::Decide(Route::Authorize)),
    ("/authorization/api/v1/decision", Methods::Post, Endpoint::Decide(Route::Decision)),
    ("/pdp", Methods::Post, Endpoint::Decide(Route::Standard)),
    ("", Methods::Get, Endpoint::EntryPoint),
    ("/health", Methods::Get, Endpoint::Health),
    ("/ready", Methods::Get, Endpoint::Ready),
    ("/admin/reload", Methods::Post, Endpoint::Reload),
];

impl Endpoint {
    /// As in Altinn, neither letter case nor a trailing slash matters.
    pub(super) fn find(method: &Method, path: &str) -> Result<Self, Problem> {
        let bare = path.strip_suffix('/').unwrap_or(path);
        match ENDPOINTS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(bare)) {
            Some(&(_, methods, endpoint)) if methods.contains(method) => Ok(endpoint),
            Some(&(_, allowed, _)) => Err(Problem::MethodNotAllowed(allowed)),
            None => Err(Problem::NotFound(path.to_owned())),
        }
    }
}

impl Methods {
    fn contains(self, method: &Method) -> bool {
        match self {
            Self::Get => method == Method::GET || method == Method::HEAD,
            Self::Post => method == Method::POST,
        }
    }

    /// The value of an `Allow` header.
    pub(super) fn list(self) -> &'static str {
        match self {
            Self::Get => "GET, HEAD",
            Self::Post => "POST",
        }
    }
}
