//! Where a store is, and which names lie within it.

use object_store::path::Path;
use percent_encoding::percent_decode_str;
use reqwest::Url;

use super::SettingsError;

/// The longest name that Azure and S3 take.
const MAX_NAME_BYTES: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Service {
    Azure,
    S3,
}

#[derive(Debug)]
pub(super) struct Location {
    /// Holds no secret.
    pub(super) url: Url,
    pub(super) service: Service,
    /// Azure's account, if the URL names it.
    pub(super) account: Option<String>,
    pub(super) container: String,
    pub(super) prefix: Path,
}

impl Location {
    pub(super) fn parse(text: &str) -> Result<Self, SettingsError> {
        let url = Url::parse(text).map_err(|_| SettingsError::Url)?;
        if may_hold_secret(&url) {
            return Err(SettingsError::SecretInUrl);
        }
        Self::of(url).ok_or(SettingsError::Url)
    }

    fn of(url: Url) -> Option<Self> {
        let host = url.host_str().filter(|_| url.port().is_none())?;
        let path = percent_decode_str(url.path()).decode_utf8().ok()?;
        let path = path.trim_matches('/');
        let (service, account, (container, prefix)) = match url.scheme() {
            "s3" => (Service::S3, None, (host, path)),
            "az" | "azure" => (Service::Azure, None, (host, path)),
            "https" => {
                let account =
                    host.strip_suffix(".blob.core.windows.net").filter(|it| is_word(it))?;
                let within = path.split_once('/').unwrap_or((path, ""));
                (Service::Azure, Some(account.to_owned()), within)
            }
            _ => return None,
        };
        let container = is_word(container).then(|| container.to_owned())?;
        let prefix = if prefix.is_empty() { Path::default() } else { plain(prefix)? };
        Some(Self { url, service, account, container, prefix })
    }

    /// The blob at `path` below the prefix. `None` if `path` could be read as leading elsewhere.
    pub(super) fn blob(&self, path: &str) -> Option<Path> {
        match self.prefix.as_ref() {
            "" => plain(path),
            prefix => plain(&format!("{prefix}/{path}")),
        }
    }

    /// The reverse of [`Self::blob`].
    pub(super) fn relative<'a>(&self, blob: &'a Path) -> Option<&'a str> {
        match self.prefix.as_ref() {
            "" => Some(blob.as_ref()),
            prefix => blob.as_ref().strip_prefix(prefix)?.strip_prefix('/'),
        }
    }
}

fn plain(name: &str) -> Option<Path> {
    // Azure reads a backslash as a slash.
    let is_plain = name.len() <= MAX_NAME_BYTES
        && !name.contains('\\')
        && name.split('/').all(|segment| !segment.trim_matches(['.', ' ']).is_empty());
    Path::parse(name).ok().filter(|_| is_plain)
}

pub(super) fn may_hold_secret(url: &Url) -> bool {
    !url.username().is_empty()
        || url.password().is_some()
        || url.query().is_some()
        || url.fragment().is_some()
}

/// Whether `text` can stand as it is in a host name or a path.
pub(super) fn is_word(text: &str) -> bool {
    text.len() <= 255
        && text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}
