//! The API keys of the decision routes.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use arc_swap::ArcSwap;
use ring::digest::{SHA256, digest};
use subtle::{Choice, ConstantTimeEq};
use tokio::sync::Mutex;

use crate::key_file::{self, KeyError};

/// How long a changed file must stay the same. Otherwise a half-written key could be accepted.
const SETTLE_TIME: Duration = Duration::from_millis(100);

/// Digests are compared, so that not even the length of a key shows in the time taken.
type Fingerprint = [u64; 4];

/// The keys of one file, which holds one key a line.
#[doc(hidden)]
pub struct ApiKeys {
    path: PathBuf,
    keys: ArcSwap<Vec<Fingerprint>>,
    last_read: Mutex<Result<String, KeyError>>,
}

impl ApiKeys {
    pub fn open(path: &Path) -> Result<Self, KeyError> {
        let text = key_file::read(path)?;
        let keys = parse(path, &text)?;
        // An empty file is refused only at start, because removing the last key later must revoke it.
        if keys.is_empty() {
            return Err(KeyError::new(path.display(), "holds no API key"));
        }
        let keys = ArcSwap::from_pointee(keys);
        Ok(Self { path: path.to_owned(), keys, last_read: Mutex::new(Ok(text)) })
    }

    pub fn contains(&self, key: &[u8]) -> bool {
        let shown = fingerprint(key);
        let keys = self.keys.load();
        keys.iter().fold(Choice::from(0), |found, known| found | known.ct_eq(&shown)).into()
    }

    pub async fn follow(&self) {
        loop {
            tokio::time::sleep(key_file::POLL).await;
            self.refresh().await;
        }
    }

    pub async fn refresh(&self) {
        let mut last_read = self.last_read.lock().await;
        let read = key_file::read_async(&self.path).await;
        if read == *last_read {
            return;
        }
        tokio::time::sleep(SETTLE_TIME).await;
        if read != key_file::read_async(&self.path).await {
            return;
        }
        match read.clone().and_then(|text| parse(&self.path, &text)) {
            Ok(keys) => {
                let count = keys.len();
                self.keys.store(Arc::new(keys));
                tracing::info!(keys = count, "loaded the API keys");
            }
            Err(error) => tracing::warn!("the last good API keys stay in force: {error}"),
        }
        *last_read = read;
    }
}

fn parse(path: &Path, text: &str) -> Result<Vec<Fingerprint>, KeyError> {
    let mut keys = Vec::new();
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        if !line.bytes().all(|byte| byte.is_ascii_graphic()) {
            let origin = format!("{}:{number}", path.display());
            return Err(KeyError::new(origin, "an API key is printable ASCII without spaces"));
        }
        keys.push(fingerprint(line.as_bytes()));
    }
    Ok(keys)
}

fn fingerprint(key: &[u8]) -> Fingerprint {
    let digest = digest(&SHA256, key);
    let mut words = Fingerprint::default();
    for (word, bytes) in words.iter_mut().zip(digest.as_ref().as_chunks().0) {
        *word = u64::from_ne_bytes(*bytes);
    }
    words
}
