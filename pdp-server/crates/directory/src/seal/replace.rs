//! Replaces one policy, and keeps a sealed directory sealed wherever the process is killed.
//!
//! Two files cannot be replaced in one step. So the manifest first accepts both the old policy and
//! the new one, then the policy is replaced, and then the manifest accepts only the new one. No
//! other entry changes, so a change to another file stays a mismatch.

use std::io::{self, ErrorKind};
use std::path::Path;

use super::lock::Lock;
use super::manifest::{self, Manifest};
use crate::digest::Digest;
use crate::durable;
use crate::layout::{MANIFEST, Place};
use crate::route::route;
use crate::scan::{Found, scan};

/// Writes `bytes` to the relative `path` in the data directory at `root`, sealed or not.
pub(crate) fn replace_policy(root: &Path, path: &str, bytes: &[u8]) -> io::Result<()> {
    // A swap of the link must not put the policy in one version and its digest in another.
    let root = &root.canonicalize()?;
    let shared = Lock::shared(root)?;
    if !manifest::is_present(root) {
        return durable::replace(&durable::make_room(root, path)?, bytes);
    }
    drop(shared);

    let _lock = Lock::exclusive(root)?;
    let manifest_location = manifest::location(root);
    let mut manifest = Manifest::read(&manifest_location)
        .map_err(|error| io::Error::new(ErrorKind::InvalidData, format!("{MANIFEST} {error}")))?;
    // An earlier upload may have been killed.
    manifest.settle(root)?;

    let location = durable::make_room(root, path)?;
    let digest = Digest::of(bytes)?;
    for path in paths_to(root, &location)? {
        manifest.announce(&path, digest);
    }
    manifest.write(&manifest_location)?;
    durable::replace(&location, bytes)?;
    manifest.settle(root)?;
    manifest.write(&manifest_location)
}

/// Every path by which the loader reads the file at `location`. Links may give it several.
fn paths_to(root: &Path, location: &Path) -> io::Result<Vec<String>> {
    let name = location.file_name().unwrap_or_default().to_string_lossy();
    let mut paths = Vec::new();
    scan(root, |path: &str, found: Found<'_>| {
        match found {
            Found::Folder { location: folder } if Some(folder) == location.parent() => {
                paths.push(format!("{path}/{name}"));
            }
            Found::Link { location: link } if route(link).iter().any(|step| step == location) => {
                paths.push(path.into());
            }
            _ => {}
        }
        true
    })?;
    paths.retain(|path| Place::of(path) == Place::Policy);
    Ok(paths)
}
