//! Sealed directories, which take effect as a whole and only when they match their manifest.
//!
//! A snapshot of a sealed directory holds exactly the bytes that one manifest names. The digest
//! that is compared is taken of the bytes as they are parsed, so no write can come between the
//! check and the read.

mod listing;
mod lock;
mod manifest;
mod replace;
mod verify;

use std::io;
use std::path::{Path, PathBuf};

use self::listing::Listing;
use self::lock::Lock;
use self::manifest::Manifest;
pub(crate) use self::manifest::is_present as has_manifest;
pub(crate) use self::replace::replace_policy;
pub(crate) use self::verify::{changes, mismatches};
use crate::layout::{self, MANIFEST};
use crate::{OpenError, parallel};
use pdp_flow::LoadError;

/// The outcome of [`seal`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sealed {
    /// How many files the manifest names.
    pub files: usize,
    /// The policies among them that do not load. Requests that reach one are Indeterminate.
    pub refused: Vec<LoadError>,
}

/// Why a directory was not sealed. Its earlier manifest, if it has one, still stands.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SealError {
    /// A file cannot be read, or a table or a root policy does not load.
    #[error(transparent)]
    Open(#[from] OpenError),
    /// Some program is still writing to the directory.
    #[error("{}: changed while it was being sealed; seal it when its writer has finished", .0.display())]
    Changed(PathBuf),
    /// The manifest cannot be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The manifest.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

/// Writes `manifest.json` in the data directory at `root`, with the digest of every file that the
/// loader reads. The manifest is replaced in one step, and outlasts a loss of power.
///
/// ```
/// use pdp_directory::{Directory, seal};
///
/// let root = tempfile::tempdir()?;
/// std::fs::create_dir(root.path().join("pip"))?;
/// std::fs::write(root.path().join("pip/users.jsonl"), r#"{"userId": 7}"#)?;
/// assert_eq!(seal(root.path())?.files, 1);
///
/// std::fs::write(root.path().join("pip/users.jsonl"), "")?;
/// assert!(Directory::open(root.path()).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If a server could not start on the directory, or the manifest cannot be written.
pub fn seal(root: impl AsRef<Path>) -> Result<Sealed, SealError> {
    let root = root.as_ref();
    let unlisted = |cause| OpenError::Root { root: root.into(), cause };
    let unwritten = |cause| SealError::Write { path: root.join(MANIFEST), cause };
    let _lock = Lock::exclusive(root).map_err(unwritten)?;
    let listing = Listing::take(root).map_err(unlisted)?;

    let (mut manifest, mut fatal) = (Manifest::default(), listing.problems.clone());
    let mut refused = Vec::new();
    let results = parallel::map(listing.largest_first(), |(path, file)| {
        (path, file.load(path).map(|(digest, loaded)| (digest, loaded.problem)))
    });
    for (path, result) in results {
        match result {
            Ok((digest, problem)) => {
                manifest.insert(path, digest);
                let list = if layout::is_essential(path) { &mut fatal } else { &mut refused };
                list.extend(problem.as_deref().cloned());
            }
            Err(problem) => fatal.push(problem),
        }
    }
    if !listing.pins.hold() || Listing::take(root).map_err(unlisted)?.files != listing.files {
        return Err(SealError::Changed(root.into()));
    }
    for problems in [&mut fatal, &mut refused] {
        problems.sort_by(|a, b| a.path.cmp(&b.path));
    }
    if !fatal.is_empty() {
        return Err(OpenError::Files(fatal).into());
    }
    manifest.write(&manifest::location(root)).map_err(unwritten)?;
    Ok(Sealed { files: listing.files.len(), refused })
}
