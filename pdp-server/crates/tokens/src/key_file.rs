//! Reading the small files that hold keys, and the error for one that cannot be used.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use pdp_xacml::Printable;

/// Key files are read again and again rather than watched, which works on every file system and
/// behind every swapped link.
pub(crate) const POLL: Duration = Duration::from_millis(250);
pub(crate) const MAX_BYTES: usize = 1024 * 1024;

/// A key, a certificate or a setting about them that cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}: {}", Printable(origin), Printable(cause))]
pub struct KeyError {
    /// The file, with the line if known, or the URL or setting.
    pub origin: String,
    /// What is wrong. It never quotes a secret.
    pub cause: String,
}

impl KeyError {
    #[doc(hidden)]
    pub fn new(origin: impl ToString, cause: impl ToString) -> Self {
        Self { origin: origin.to_string(), cause: cause.to_string() }
    }
}

/// The text of a key file, which may be at most a mebibyte long.
pub fn read(path: &Path) -> Result<String, KeyError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| KeyError::new(path.display(), cause))?;
    text(&path.display().to_string(), &bytes)
}

/// As [`read`], on the blocking pool.
pub(crate) async fn read_async(path: &Path) -> Result<String, KeyError> {
    let owned = path.to_owned();
    let reading = tokio::task::spawn_blocking(move || read(&owned));
    reading.await.map_err(|cause| KeyError::new(path.display(), cause))?
}

pub(crate) fn text(origin: &str, bytes: &[u8]) -> Result<String, KeyError> {
    if bytes.len() > MAX_BYTES {
        return Err(KeyError::new(origin, format_args!("longer than {MAX_BYTES} bytes")));
    }
    match pdp_xacml::decode(bytes) {
        Ok(text) => Ok(text.into_owned()),
        Err(error) => Err(KeyError::new(format_args!("{origin}:{}", error.position), error.cause)),
    }
}
