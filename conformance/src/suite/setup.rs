//! The policies and facts that a case needs.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

/// Where a data directory keeps its root policies.
pub(super) const ROOTS: &str = "policies/root/";

/// Files by their path in a data directory.
pub type Files = BTreeMap<String, Arc<[u8]>>;

/// A data directory: the suite's, with a case's own files laid over it.
#[derive(Debug, Default)]
pub struct Setup {
    /// The suite's data. A server under test is assumed to serve it.
    pub(super) data: Arc<Files>,
    /// The case's own files.
    pub(super) own: Files,
    /// Whether the root policies of `data` are left out.
    pub(super) replaces_roots: bool,
}

impl Setup {
    /// Every file, by its path in the data directory.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let is_covered = |path: &str| {
            self.own.contains_key(path) || self.replaces_roots && path.starts_with(ROOTS)
        };
        let data = self.data.iter().filter(move |(path, _)| !is_covered(path));
        data.chain(&self.own).map(|(path, content)| (path.as_str(), &**content))
    }

    /// Whether it differs from the suite's data.
    pub fn has_own_files(&self) -> bool {
        !self.own.is_empty()
    }

    /// The path of the root policy, if there is exactly one.
    pub fn sole_root(&self) -> Option<&str> {
        let mut roots = self.files().map(|(path, _)| path).filter(|path| path.starts_with(ROOTS));
        roots.next().filter(|_| roots.next().is_none())
    }

    /// Writes every file below `folder`.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        self.files().try_for_each(|(path, content)| {
            let file = folder.join(path);
            fs::create_dir_all(file.parent().unwrap_or(folder))?;
            fs::write(file, content)
        })
    }
}
