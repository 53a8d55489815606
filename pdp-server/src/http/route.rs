//! From method and path to endpoint.

use hyper::Method;
use pdp_context::Route;
use percent_encoding::percent_decode_str;

use super::problem::Problem;
use crate::auth::Access;
use crate::net::Port;

#[derive(Debug, Clone, Copy)]
pub(super) enum Endpoint {
    Decide(Route),
    EntryPoint,
    Health,
    Metrics,
    Ready,
    Reload,
    Invalidate,
    Parties,
    ValidateParty,
    Roles,
    Upload,
    RolesWithAccess,
    ResourcePolicies,
    AccessList,
    OpenApi,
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

/// The busiest routes come first. A segment in braces is a parameter.
#[rustfmt::skip]
pub(super) const ENDPOINTS: &[(&str, Methods, Access, Endpoint)] = &[
    ("/authorization/api/v1/authorize", Methods::Post, Access::Authorize, Endpoint::Decide(Route::Authorize)),
    ("/authorization/api/v1/decision", Methods::Post, Access::Decision, Endpoint::Decide(Route::Decision)),
    ("/pdp", Methods::Post, Access::Authorize, Endpoint::Decide(Route::Standard)),
    ("", Methods::Get, Access::Open, Endpoint::EntryPoint),
    ("/health", Methods::Get, Access::Open, Endpoint::Health),
    ("/metrics", Methods::Get, Access::Open, Endpoint::Metrics),
    ("/ready", Methods::Get, Access::Open, Endpoint::Ready),
    ("/admin/reload", Methods::Post, Access::Admin, Endpoint::Reload),
    ("/admin/invalidate", Methods::Post, Access::Admin, Endpoint::Invalidate),
    ("/authorization/api/v1/parties", Methods::Get, Access::Token, Endpoint::Parties),
    ("/authorization/api/v1/parties/{partyId}/validate", Methods::Get, Access::Token, Endpoint::ValidateParty),
    ("/authorization/api/v1/roles", Methods::Get, Access::Token, Endpoint::Roles),
    ("/authorization/api/v1/policies", Methods::Post, Access::Designer, Endpoint::Upload),
    ("/authorization/api/v1/policies/roleswithaccess/{org}/{app}", Methods::Get, Access::Open, Endpoint::RolesWithAccess),
    ("/authorization/api/v1/policies/GetPolicies", Methods::Post, Access::Open, Endpoint::ResourcePolicies),
    ("/authorization/api/v1/accesslist/accessmanagement/authorization", Methods::Post, Access::Platform, Endpoint::AccessList),
    ("/openapi.json", Methods::Get, Access::Open, Endpoint::OpenApi),
];

impl Endpoint {
    /// As in Altinn, neither letter case nor a trailing slash matters.
    #[inline]
    pub(super) fn find(port: Port, method: &Method, path: &str) -> Result<Found, Problem> {
        // The decision routes as they are nearly always spelt. They have no parameters.
        let is_it = |&&(pattern, .., endpoint): &&(&str, _, _, Self)| {
            matches!(endpoint, Self::Decide(_)) && pattern == path && endpoint.is_on(port)
        };
        match ENDPOINTS.iter().find(is_it) {
            Some(&(_, methods, access, endpoint)) if methods.contains(method) => {
                Ok(Found { endpoint, access, parameters: Vec::new() })
            }
            _ => Self::search(port, method, path),
        }
    }

    fn search(port: Port, method: &Method, path: &str) -> Result<Found, Problem> {
        let bare = path.strip_suffix('/').unwrap_or(path);
        let row = ENDPOINTS.iter().find_map(|row| Some((row, parameters(row.0, bare)?)));
        match row.filter(|((.., endpoint), _)| endpoint.is_on(port)) {
            Some((&(_, methods, access, endpoint), parameters)) if methods.contains(method) => {
                Ok(Found { endpoint, access, parameters })
            }
            Some((&(_, allowed, ..), _)) => Err(Problem::MethodNotAllowed(allowed)),
            None => Err(Problem::NotFound(path.to_owned())),
        }
    }

    fn is_on(self, port: Port) -> bool {
        match self {
            Self::Decide(Route::Decision) => port != Port::AllButDecision,
            Self::Health | Self::Ready => true,
            _ => port != Port::Decision,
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
