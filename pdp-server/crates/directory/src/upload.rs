//! An app's policy on its way in: checked first, then written so that no crash can tear it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use pdp_flow::LoadError;
use pdp_xacml::Quoted;

use crate::durable::DRAFT_PREFIX;
use crate::file::Tracked;
use crate::layout::{self, Kind};
use crate::seal;

const MAX_NAME_BYTES: usize = 128;

/// Why a policy is not taken.
#[derive(Debug, thiserror::Error)]
pub enum BadUpload {
    /// The org or the app cannot be the name of a folder that is loaded.
    #[error("{field} {} {flaw}", Quoted(name))]
    Name {
        /// `org` or `app`.
        field: &'static str,
        /// What was given.
        name: String,
        /// What is wrong with it.
        flaw: NameFlaw,
    },
    /// The policy does not load.
    #[error(transparent)]
    Policy(#[from] LoadError),
}

/// What is wrong with the name of an org or an app.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NameFlaw {
    /// It is absent or blank.
    #[error("is blank")]
    Blank,
    /// It is too long for some file systems.
    #[error("is longer than {MAX_NAME_BYTES} bytes")]
    TooLong,
    /// It has a character that may mean something in a path.
    #[error("may hold letters, digits, `-`, `_` and `.`, but not {0:?}")]
    Character(char),
    /// It is hidden, or looks like an editor's file.
    #[error("must not begin or end with a dot, or end like a backup")]
    Skipped,
    /// An org with an underscore could never be named as a resource.
    #[error("must not hold `_`, which ends the org in app_<org>_<app>")]
    Underscore,
}

/// A policy that loads, for an app whose name is safe in a path.
#[derive(Debug)]
pub struct Upload {
    path: String,
    bytes: Vec<u8>,
    loaded: Tracked,
}

impl Upload {
    /// Compiles `bytes` just as the loader would, placeholders replaced.
    pub fn check(org: &str, app: &str, bytes: Vec<u8>) -> Result<Self, BadUpload> {
        let org_flaw = flaw(org).or(org.contains('_').then_some(NameFlaw::Underscore));
        for (field, name, flaw) in [("org", org, org_flaw), ("app", app, flaw(app))] {
            if let Some(flaw) = flaw {
                return Err(BadUpload::Name { field, name: name.into(), flaw });
            }
        }
        let path = format!("{}/{org}/{app}/policy.xml", Kind::App.folder());
        let loaded = Tracked::from_bytes(&path, &bytes);
        match &loaded.problem {
            Some(problem) => Err(LoadError::clone(problem).into()),
            None => Ok(Self { path, bytes, loaded }),
        }
    }

    /// Where it belongs, relative to the data directory.
    pub fn path(&self) -> &str {
        &self.path
    }

    pub(crate) fn loaded(&self) -> &Tracked {
        &self.loaded
    }

    /// Replaces the app's file in the data directory at `root` in one step. Once this has
    /// returned, the file outlasts a loss of power. A sealed directory stays sealed throughout.
    pub fn write_to(&self, root: &Path) -> io::Result<()> {
        seal::replace_policy(root, &self.path, &self.bytes)
    }
}

fn flaw(name: &str) -> Option<NameFlaw> {
    if name.trim().is_empty() {
        return Some(NameFlaw::Blank);
    }
    if name.len() > MAX_NAME_BYTES {
        return Some(NameFlaw::TooLong);
    }
    if let Some(odd) = name.chars().find(|c| !c.is_alphanumeric() && !"-_.".contains(*c)) {
        return Some(NameFlaw::Character(odd));
    }
    // Windows drops a final dot, and would make two names one.
    let is_skipped = layout::is_hidden(name) || layout::is_temporary(name) || name.ends_with('.');
    is_skipped.then_some(NameFlaw::Skipped)
}

/// Removes the drafts that killed servers have left in the data directory at `root`.
pub fn remove_drafts(root: &Path) {
    let is_draft = |path: &PathBuf| {
        let name = path.file_name().and_then(|name| name.to_str());
        name.is_some_and(|name| name.starts_with(DRAFT_PREFIX)) && path.is_file()
    };
    let files = entries(root.join(Kind::App.folder())).flat_map(entries).flat_map(entries);
    for draft in files.chain(entries(root.into())).filter(is_draft) {
        let lock = File::open(&draft).map(|file| file.try_lock());
        if !matches!(lock, Ok(Err(fs::TryLockError::WouldBlock)))
            && let Err(error) = fs::remove_file(&draft)
        {
            tracing::warn!(?draft, %error, "cannot remove the remains of an upload");
        }
    }
}

/// This is empty for a file, and for a folder that cannot be read. The loader reports the latter.
fn entries(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
