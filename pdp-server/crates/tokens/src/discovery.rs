//! Fetching an issuer's keys through OpenID Connect discovery.

use std::time::Duration;

use pdp_context::outbound;
use reqwest::{StatusCode, Url};
use serde::Deserialize;

use crate::key_file::{self, KeyError};

const WELL_KNOWN: &str = "/.well-known/openid-configuration";
/// The time to fetch both documents. A caller with a new key id waits this long at most.
const FETCH_TIMEOUT: Duration = Duration::from_secs(5);

pub(crate) struct Discovery {
    pub(crate) url: Url,
    allow_http: bool,
}

#[derive(Deserialize)]
struct Document {
    jwks_uri: String,
}

impl Discovery {
    pub(crate) fn new(url: &str, allow_http: bool) -> Result<Self, KeyError> {
        let unusable = |cause: &str| KeyError::new("the OIDC URL", cause);
        let mut url = Url::parse(url).map_err(|cause| unusable(&cause.to_string()))?;
        let path = url.path().trim_end_matches('/');
        let path = format!("{}{WELL_KNOWN}", path.strip_suffix(WELL_KNOWN).unwrap_or(path));
        url.set_path(&path);
        let discovery = Self { url, allow_http };
        discovery.check(&discovery.url).map_err(unusable)?;
        Ok(discovery)
    }

    /// The text of the issuer's key set.
    pub(crate) async fn fetch(&self) -> Result<String, KeyError> {
        let both = async {
            let Document { jwks_uri } = serde_json::from_str(&get(&self.url).await?)
                .map_err(|cause| self.error(format!("not a discovery document: {cause}")))?;
            let unusable = |cause: &str| self.error(format!("its jwks_uri: {cause}"));
            let keys = Url::parse(&jwks_uri).map_err(|cause| unusable(&cause.to_string()))?;
            self.check(&keys).map_err(unusable)?;
            get(&keys).await
        };
        let late = |_| self.error(format!("no keys within {FETCH_TIMEOUT:?}"));
        tokio::time::timeout(FETCH_TIMEOUT, both).await.map_err(late)?
    }

    /// Whoever can change the keys on their way here can forge any token.
    fn check(&self, url: &Url) -> Result<(), &'static str> {
        if !url.username().is_empty() || url.password().is_some() {
            return Err("must not hold a user name or password");
        }
        let local = outbound::is_loopback(&self.url) && outbound::is_loopback(url);
        match url.scheme() {
            "https" => Ok(()),
            "http" if local || self.allow_http => Ok(()),
            "http" => Err("must be https, unless it is on loopback or --oidc-allow-http is given"),
            _ => Err("must begin with https://"),
        }
    }

    fn error(&self, cause: String) -> KeyError {
        KeyError::new(&self.url, cause)
    }
}

async fn get(url: &Url) -> Result<String, KeyError> {
    let failed = |error| KeyError::new(url, outbound::describe(error));
    // Fetches are minutes apart, so a kept client would have no connection to reuse.
    let builder = outbound::client_for(url);
    let client = tokio::task::spawn_blocking(|| builder.build()).await;
    let client = client.map_err(|cause| KeyError::new(url, cause))?.map_err(failed)?;
    let mut response = client.get(url.clone()).send().await.map_err(failed)?;
    if response.status() != StatusCode::OK {
        return Err(KeyError::new(url, format_args!("answered {}", response.status())));
    }
    let mut body = Vec::new();
    while body.len() <= key_file::MAX_BYTES
        && let Some(chunk) = response.chunk().await.map_err(failed)?
    {
        body.extend_from_slice(&chunk);
    }
    key_file::text(url.as_str(), &body)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_http_is_for_loopback_unless_allowed() {
        let allows = |issuer, keys, allow_http| {
            Discovery::new(issuer, allow_http)
                .is_ok_and(|discovery| discovery.check(&Url::parse(keys).unwrap()).is_ok())
        };
        assert!(allows("https://a.invalid", "https://b.invalid", false));
        assert!(allows("http://localhost:1", "http://[::1]:1", false));
        assert!(allows("http://a.invalid", "http://b.invalid", true));
        assert!(!allows("http://a.invalid", "https://b.invalid", false));
        assert!(!allows("http://localhost.invalid", "https://b.invalid", false));
        assert!(!allows("https://a.invalid", "http://a.invalid", false));
        assert!(!allows("https://a.invalid", "http://127.0.0.1", false));
        assert!(!allows("http://127.0.0.1", "http://b.invalid", false));
        assert!(!allows("https://me:secret@a.invalid", "https://b.invalid", true));
        assert!(!allows("ftp://a.invalid", "https://b.invalid", true));
    }
}
