//! From method and path to endpoint.

use hyper::Method;
use pdp_context::Route;
use percent_encoding::percent_decode_str;

use super::problem::Problem;
use crate::auth::Access;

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

/// Where a request leads.
pub(super) struct Found {
    pub(super) endpoint: Endpoint,
    pub(super) access: Access,
    /// The segments that stand where the row has `{…}`, percent-decoded, so they may hold a slash.
    pub(super) parameters: Vec<String>,
}

/// Busiest first. A segment in braces is a parameter.
#[rustfmt::skip]
const ENDPOINTS: &[(&str, Methods, Access, Endpoint)] = &[
    ("/authorization/api/v1/authorize", Methods::Post, Access::Authorize, Endpoint::Decide(Route::Authorize)),
    ("/authorization/api/v1/decision", Methods::Post, Access::Decision, Endpoint::Decide(Route::Decision)),
    ("/pdp", Methods::Post, Access::Authorize, Endpoint::Decide(Route::Standard)),
    ("", Methods::Get, Access::Open, Endpoint::EntryPoint),
    ("/health", Methods::Get, Access::Open, Endpoint::Health),
    ("/ready", Methods::Get, Access::Open, Endpoint::Ready),
    ("/admin/reload", Methods::Post, Access::Admin, Endpoint::Reload),
];

impl Endpoint {
    /// As in Altinn, neither letter case nor a trailing slash matters.
    pub(super) fn find(method: &Method, path: &str) -> Result<Found, Problem> {
        let bare = path.strip_suffix('/').unwrap_or(path);
        let row = ENDPOINTS.iter().find_map(|row| Some((row, parameters(row.0, bare)?)));
        match row {
            Some((&(_, methods, access, endpoint), parameters)) if methods.contains(method) => {
                Ok(Found { endpoint, access, parameters })
            }
            Some((&(_, allowed, ..), _)) => Err(Problem::MethodNotAllowed(allowed)),
            None => Err(Problem::NotFound(path.to_owned())),
        }
    }
}

/// The parameters in `path`, if it has the form of `pattern`.
fn parameters(pattern: &str, path: &str) -> Option<Vec<String>> {
    let mut parameters = Vec::new();
    if !pattern.contains('{') {
        return (pattern == path || pattern.eq_ignore_ascii_case(path)).then_some(parameters);
    }
    let mut segments = path.split('/');
    for expected in pattern.split('/') {
        let segment = segments.next()?;
        if expected.starts_with('{') && !segment.is_empty() {
            parameters.push(percent_decode_str(segment).decode_utf8().ok()?.into_owned());
        } else if !expected.eq_ignore_ascii_case(segment) {
            return None;
        }
    }
    segments.next().is_none().then_some(parameters)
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
