//! `manifest.json`: its format, and where it lies.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::digest::Digest;
use crate::durable;
use crate::layout::MANIFEST;
use crate::scan::VERSION_LINK;

const VERSION: u64 = 1;
/// Room for about two million files.
const MAX_BYTES: u64 = 256 << 20;

#[derive(Debug, thiserror::Error)]
pub(super) enum ManifestError {
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("is not a whole manifest, as `pdp-server seal` writes one: {0}")]
    Malformed(#[from] serde_json::Error),
    #[error("has format version {0}, and this program reads version {VERSION}")]
    Version(u64),
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Manifest {
    version: u64,
    files: BTreeMap<Box<str>, Digest>,
    /// What an upload is about to write. Such a file matches both before and after the write.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pending: BTreeMap<Box<str>, Digest>,
}

impl Default for Manifest {
    fn default() -> Self {
        Self { version: VERSION, files: BTreeMap::new(), pending: BTreeMap::new() }
    }
}

impl Manifest {
    pub(super) fn read(location: &Path) -> Result<Self, ManifestError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }

        let bytes = read_bytes(location)?;
        match serde_json::from_slice::<Versioned>(&bytes)?.version {
            VERSION => Ok(serde_json::from_slice(&bytes)?),
            other => Err(ManifestError::Version(other)),
        }
    }

    pub(super) fn write(&self, location: &Path) -> io::Result<()> {
        if is_foreign(location) {
            return Err(io::Error::other("another program's file has that name; move it first"));
        }
        let mut bytes = serde_json::to_vec_pretty(self)?;
        bytes.push(b'\n');
        durable::replace(location, &bytes)
    }

    pub(super) fn insert(&mut self, path: &str, digest: Digest) {
        self.files.insert(path.into(), digest);
    }

    /// The files that must be there.
    pub(super) fn required(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(|path| &**path)
    }

    pub(super) fn names(&self, path: &str) -> bool {
        self.files.contains_key(path) || self.pending.contains_key(path)
    }

    pub(super) fn accepts(&self, path: &str, digest: Digest) -> bool {
        [&self.files, &self.pending].iter().any(|digests| digests.get(path) == Some(&digest))
    }

    pub(super) fn announce(&mut self, path: &str, digest: Digest) {
        self.pending.insert(path.into(), digest);
    }

    /// Adopts the pending files that were written in the directory at `root`, and forgets the rest.
    pub(super) fn settle(&mut self, root: &Path) -> io::Result<()> {
        for (path, digest) in std::mem::take(&mut self.pending) {
            let location = root.join(&*path);
            if location.is_file() && Digest::of(File::open(location)?)? == digest {
                self.files.insert(path, digest);
            }
        }
        Ok(())
    }
}

fn read_bytes(location: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe would block.
    if !location.metadata()?.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    let mut bytes = Vec::new();
    File::open(location)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether this is some other program's `manifest.json`, which an unsealed directory may hold. It
/// must be whole JSON of another shape, which no cut or damaged manifest of ours is.
fn is_foreign(location: &Path) -> bool {
    let Ok(bytes) = read_bytes(location) else { return false };
    let Ok(text) = pdp_xacml::decode(&bytes) else { return false };
    match serde_json::from_str::<BTreeMap<String, &RawValue>>(&text) {
        Ok(members) => {
            let starts = |name: &str, with: fn(char) -> bool| {
                members.get(name).is_some_and(|it| it.get().starts_with(with))
            };
            let has_our_shape =
                starts("version", |c| c.is_ascii_digit()) && starts("files", |c| c == '{');
            let has_our_files = text.contains("sha256:")
                && (text.contains("\"pip/") || text.contains("\"policies/"));
            let is_ours = |name: &String| ["version", "files", "pending"].contains(&&**name);
            !has_our_shape && !has_our_files && !members.keys().all(is_ours)
        }
        Err(_) => serde_json::from_str::<Vec<&RawValue>>(&text).is_ok_and(|list| !list.is_empty()),
    }
}

/// Whether the directory has a manifest, be it whole or not. In doubt, it has.
pub(crate) fn is_present(root: &Path) -> bool {
    let is_absent = |name: &PathBuf| {
        name.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound)
            || is_foreign(name)
    };
    !names(root).iter().all(is_absent)
}

/// Where to write the manifest. Links are followed, since a file in the place of a link would hide
/// the manifest of every later version.
pub(super) fn location(root: &Path) -> PathBuf {
    let existing = names(root).iter().find_map(|name| name.canonicalize().ok());
    existing.unwrap_or_else(|| root.join(MANIFEST))
}

/// Kubernetes makes the link beside `..data` only after the swap.
fn names(root: &Path) -> [PathBuf; 2] {
    [root.join(MANIFEST), root.join(VERSION_LINK).join(MANIFEST)]
}
