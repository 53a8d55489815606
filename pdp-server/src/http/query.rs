//! Query parameters, whose names match in any letter case.

use std::borrow::Cow;
use std::str::FromStr;

use hyper::Uri;
use pdp_context::IdError;
use pdp_xacml::Quoted;

use super::problem::Problem;

/// Empty if it is absent. A repeat is refused, because a gateway may have checked the other one.
pub(super) fn text<'a>(uri: &'a Uri, name: &str) -> Result<Cow<'a, str>, Problem> {
    let pairs = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes());
    let mut values = pairs.filter(|(key, _)| key.eq_ignore_ascii_case(name)).map(|pair| pair.1);
    match (values.next(), values.next()) {
        (value, None) => Ok(value.unwrap_or_default()),
        (_, Some(_)) => Err(Problem::BadRequest(format!("{name} is given more than once"))),
    }
}

/// As in Altinn, an id that is absent is 0.
pub(super) fn id<T: FromStr<Err = IdError>>(uri: &Uri, name: &str) -> Result<T, Problem> {
    let text = text(uri, name)?;
    parse_id(name, if text.is_empty() { "0" } else { &text })
}

pub(super) fn parse_id<T: FromStr<Err = IdError>>(name: &str, text: &str) -> Result<T, Problem> {
    text.parse().map_err(|error| Problem::BadRequest(format!("{name} {}: {error}", Quoted(text))))
}
