//! The keys in force, and keeping them up to date.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use arc_swap::ArcSwapOption;
use tokio::sync::Mutex;

use crate::cache::Cache;
use crate::discovery::Discovery;
use crate::flaw::Flaw;
use crate::jwks::{self, Key};
use crate::key_file::{self, KeyError};
use crate::settings::KeySource;
use crate::token::{Grant, Rules};

/// After a refresh for an unknown key id, other unknown ids cause none for this long.
const COOL_DOWN: Duration = Duration::from_secs(5);
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_RETRY_PAUSE: Duration = Duration::from_secs(30);

/// The public keys of one source, with the tokens that they have verified.
#[doc(hidden)]
pub struct KeyRing {
    origin: Origin,
    period: Duration,
    current: ArcSwapOption<KeySet>,
    /// Held throughout a refresh, so that older keys never overwrite newer ones.
    last_read: Mutex<Option<Result<String, KeyError>>>,
    /// When the last refresh for an unknown key id ended. Held throughout the next.
    last_on_demand_refresh: Arc<Mutex<Option<Instant>>>,
}

enum Origin {
    File(PathBuf),
    Issuer(Discovery),
}

/// The cache is replaced together with the keys, so a token stops counting when its key is removed.
struct KeySet {
    keys: Vec<Key>,
    verified: Cache,
}

impl KeyRing {
    /// Reads a file at once. An issuer is not asked until the first refresh.
    pub fn open(source: &KeySource) -> Result<Arc<Self>, KeyError> {
        let (origin, period, text) = match source {
            KeySource::File(path) => {
                (Origin::File(path.clone()), key_file::POLL, Some(key_file::read(path)?))
            }
            KeySource::Oidc { url, refresh, allow_http } => {
                let discovery = Discovery::new(url, *allow_http)?;
                (Origin::Issuer(discovery), SHORTEST_PAUSE.max(*refresh), None)
            }
        };
        let ring = Self {
            origin,
            period,
            current: ArcSwapOption::empty(),
            last_read: Mutex::new(text.clone().map(Ok)),
            last_on_demand_refresh: Arc::default(),
        };
        text.map_or(Ok(()), |text| ring.adopt(&text))?;
        Ok(Arc::new(ring))
    }

    pub fn is_loaded(&self) -> bool {
        self.current.load().is_some()
    }

    pub async fn verify(self: &Arc<Self>, rules: &Rules, token: &[u8]) -> Result<Grant, Flaw> {
        match self.verify_now(rules, token) {
            Err(Flaw::UnknownKey) if self.is_loaded() => {
                // Boxed, to keep this rare path out of every request's future.
                Box::pin(self.refresh_on_demand()).await;
                self.verify_now(rules, token)
            }
            verdict => verdict,
        }
    }

    fn verify_now(&self, rules: &Rules, token: &[u8]) -> Result<Grant, Flaw> {
        let current = self.current.load();
        let set = current.as_ref().ok_or(Flaw::UnknownKey)?;
        let now = SystemTime::UNIX_EPOCH.elapsed().map_err(|_| Flaw::Early)?.as_secs();
        if let Some(grant) = set.verified.get(rules.kind, token, now) {
            return Ok(grant);
        }
        let grant = rules.verify(token, &set.keys, now)?;
        set.verified.insert(rules.kind, token, grant);
        Ok(grant)
    }

    /// Callers that come while one such refresh runs wait for it, and start no other.
    async fn refresh_on_demand(self: &Arc<Self>) {
        let mut last = Arc::clone(&self.last_on_demand_refresh).lock_owned().await;
        if last.is_some_and(|ended| ended.elapsed() < COOL_DOWN) {
            return;
        }
        let ring = Arc::clone(self);
        // A task of its own, so that a caller cannot dodge the cool-down by hanging up.
        let refreshing = tokio::spawn(async move {
            ring.refresh().await;
            *last = Some(Instant::now());
        });
        // It fails only when the server stops, and the caller is then refused.
        let _ = refreshing.await;
    }

    /// Refreshes for ever, and sooner after a failure. `fresh` is how the latest refresh went.
    pub async fn follow(&self, mut fresh: bool) {
        let mut retry = SHORTEST_PAUSE;
        loop {
            let pause = if fresh { self.period } else { retry.min(self.period) };
            retry = if fresh { SHORTEST_PAUSE } else { LONGEST_RETRY_PAUSE.min(retry * 2) };
            tokio::time::sleep(pause).await;
            fresh = self.refresh().await;
        }
    }

    /// Reads the keys again, and returns whether the keys in force are now those of the origin.
    pub async fn refresh(&self) -> bool {
        let mut last_read = self.last_read.lock().await;
        let read = match &self.origin {
            Origin::File(path) => key_file::read_async(path).await,
            Origin::Issuer(discovery) => discovery.fetch().await,
        };
        if matches!((&*last_read, &read), (Some(Ok(old)), Ok(new)) if old == new) {
            return true;
        }
        let outcome = read.and_then(|text| self.adopt(&text).map(|()| text));
        if let Err(error) = &outcome
            && last_read.as_ref() != Some(&outcome)
        {
            if self.is_loaded() {
                tracing::warn!("the last good token keys stay in force: {error}");
            } else {
                tracing::warn!("not ready, for want of token keys: {error}");
            }
        }
        last_read.insert(outcome).is_ok()
    }

    fn adopt(&self, text: &str) -> Result<(), KeyError> {
        let origin = match &self.origin {
            Origin::File(path) => path.display().to_string(),
            Origin::Issuer(discovery) => format!("the keys of {}", discovery.url),
        };
        let keys = jwks::read(text, &origin).map_err(|cause| KeyError::new(&origin, cause))?;
        match self.current.load_full() {
            Some(current) if current.keys == keys => return Ok(()),
            None if keys.is_empty() => return Err(KeyError::new(origin, jwks::Error::NoKeys)),
            // A well-formed set without keys is not broken: it withdraws the last one.
            Some(_) if keys.is_empty() => {
                tracing::warn!("{origin}: no key left, so no token counts")
            }
            _ => {}
        }
        let count = keys.len();
        self.current.store(Some(Arc::new(KeySet { keys, verified: Cache::new() })));
        tracing::info!(keys = count, "loaded token keys: {origin}");
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use jsonwebtoken::jwk::Jwk;
    use jsonwebtoken::{Algorithm, EncodingKey, Header};
    use serde_json::json;

    use super::*;
    use crate::token::Kind;

    /// From outside, a cache hit differs from a verification only in speed.
    #[test]
    fn verified_tokens_are_remembered_while_the_keys_stay_the_same() {
        let pair = rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap();
        let key = EncodingKey::from_ec_der(pair.serialized_der());
        let jwk = Jwk::from_encoding_key(&key, Algorithm::ES256).unwrap();
        let keys = json!({ "keys": [jwk] });
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, keys.to_string()).unwrap();
        let ring = KeyRing::open(&KeySource::File(file.path().into())).unwrap();
        let rules = Rules { kind: Kind::Bearer, issuers: vec!["i".into()], audience: None };
        let claims = json!({ "iss": "i", "exp": u64::MAX });
        let token = jsonwebtoken::encode(&Header::new(Algorithm::ES256), &claims, &key).unwrap();

        let grant = ring.verify_now(&rules, token.as_bytes()).unwrap();
        let set = ring.current.load_full().unwrap();
        assert_eq!(set.verified.get(Kind::Bearer, token.as_bytes(), 0), Some(grant));

        set.verified.insert(Kind::Bearer, b"only in the cache", grant);
        ring.adopt(&format!("{keys:#}")).unwrap();
        assert_eq!(ring.verify_now(&rules, b"only in the cache"), Ok(grant));
        ring.adopt(r#"{"keys": []}"#).unwrap();
        assert_eq!(ring.verify_now(&rules, b"only in the cache"), Err(Flaw::Malformed));
    }
}
