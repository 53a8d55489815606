//! The path that a request is sent to.

use hyper::http::uri::PathAndQuery;

const API: &str = "/authorization/api/v1";
const ROUTES: [&str; 3] = ["/pdp", "/authorize", "/decision"];

#[derive(Clone)]
pub(super) struct Endpoint {
    /// What comes before a request's own path.
    prefix: String,
    /// The whole path of every decision request, if the user named one.
    decisions: Option<String>,
    /// The URL's path, if its last part is a route's name and could also be a gateway's prefix.
    possible_prefix: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("--path must be like /services/pdp, with blanks and other special characters encoded")]
pub(super) struct PathError;

impl Endpoint {
    pub(super) fn new(url_path: &str, path: Option<&str>) -> Result<Self, PathError> {
        let base = url_path.trim_end_matches('/');
        let before_route = ROUTES.iter().find_map(|route| url_path.strip_suffix(route));
        let (prefix, decisions) = match (path, before_route) {
            (Some(path), _) if !is_path(path) => return Err(PathError),
            (Some(path), _) => (base, Some(format!("{base}{path}"))),
            (None, Some(prefix)) => (prefix, Some(url_path.to_owned())),
            (None, None) => (base, None),
        };
        let is_ambiguous = path.is_none() && before_route.is_some_and(|it| !it.ends_with(API));
        let possible_prefix = is_ambiguous.then(|| base.to_owned());
        Ok(Self { prefix: prefix.trim_end_matches(API).to_owned(), decisions, possible_prefix })
    }

    /// The other way to read the URL, if there is one.
    pub(super) fn as_prefix(&self) -> Option<Self> {
        Some(Self { prefix: self.possible_prefix.clone()?, decisions: None, possible_prefix: None })
    }

    pub(super) fn is_foreign(&self) -> bool {
        self.decisions.as_ref().is_some_and(|path| !path.contains(API))
    }

    /// The path in two parts, so that it needs no allocation.
    pub(super) fn path<'a>(&'a self, own_path: &'a str, is_decision: bool) -> [&'a str; 2] {
        match &self.decisions {
            Some(path) if is_decision => [path, ""],
            _ => [&self.prefix, own_path],
        }
    }
}

fn is_path(text: &str) -> bool {
    text.starts_with('/')
        && text.is_ascii()
        && text.parse::<PathAndQuery>().is_ok_and(|parsed| parsed == text)
}
