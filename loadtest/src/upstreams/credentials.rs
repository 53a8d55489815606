//! Checks the form of callers' tokens. Signatures are never verified.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use hyper::header::AUTHORIZATION;
use hyper::{HeaderMap, StatusCode};
use pdp_context::UserId;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::answer::HttpError;
use super::call::Credential;

const ESTATE_SCOPE: &str = "altinn:dd:internal";

type Claims = Map<String, Value>;

pub(super) fn check(credential: Credential, headers: &HeaderMap) -> Result<(), HttpError> {
    match credential {
        Credential::Nothing => Ok(()),
        Credential::Platform => platform(headers),
        Credential::User => user(headers).map(drop),
        Credential::Maskinporten => {
            let claims = bearer(headers)?;
            let scopes = text(&claims, "scope").unwrap_or_default();
            (scopes.split(' ').any(|scope| scope == ESTATE_SCOPE).then_some(())).ok_or_else(|| {
                HttpError(
                    StatusCode::FORBIDDEN,
                    format!("the token lacks the scope {ESTATE_SCOPE}"),
                )
            })
        }
    }
}

/// The user whom the bearer token names.
pub(super) fn user(headers: &HeaderMap) -> Result<UserId, HttpError> {
    (bearer(headers)?.get("urn:altinn:userid").and_then(|id| UserId::deserialize(id).ok()))
        .ok_or_else(|| unauthorized("the bearer token has no urn:altinn:userid"))
}

fn platform(headers: &HeaderMap) -> Result<(), HttpError> {
    let claims = (headers.get("platformaccesstoken").and_then(|it| claims(it.to_str().ok()?)))
        .ok_or_else(|| unauthorized("PlatformAccessToken is missing, or is not a bare JWT"))?;
    let now = jiff::Timestamp::now().as_second();
    let time = |name| claims.get(name).and_then(Value::as_i64);
    if text(&claims, "iss") != Some("platform") || text(&claims, "urn:altinn:app").is_none() {
        Err(unauthorized("PlatformAccessToken must have iss `platform` and urn:altinn:app"))
    } else if time("exp").is_none_or(|it| it < now) || time("nbf").is_some_and(|it| it > now) {
        Err(unauthorized("PlatformAccessToken has no exp, or is not valid now"))
    } else {
        Ok(())
    }
}

fn bearer(headers: &HeaderMap) -> Result<Claims, HttpError> {
    (headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' ')))
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .and_then(|(_, token)| claims(token.trim()))
        .ok_or_else(|| unauthorized("the bearer token is missing, or is not a JWT"))
}

fn claims(token: &str) -> Option<Claims> {
    let object = |part| serde_json::from_slice::<Claims>(&URL_SAFE_NO_PAD.decode(part).ok()?).ok();
    let [header, claims, _signature] = *token.split('.').collect::<Vec<_>>() else { return None };
    object(header).and(object(claims))
}

fn text<'a>(claims: &'a Claims, name: &str) -> Option<&'a str> {
    claims.get(name)?.as_str()
}

fn unauthorized(cause: &str) -> HttpError {
    HttpError(StatusCode::UNAUTHORIZED, cause.to_owned())
}
