//! The files of a suite, on disk or in the binary.

use std::fs;
use std::path::{Component, Path, PathBuf};

use include_dir::{Dir, include_dir};
use walkdir::{DirEntry, WalkDir};

use super::{Files, SuiteError};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/suite");

#[derive(Debug, Clone, Copy)]
pub(super) enum Tree {
    Disk,
    BuiltIn,
}

impl Tree {
    pub(super) fn bytes(self, path: &Path) -> Result<Vec<u8>, SuiteError> {
        match self {
            Self::Disk => fs::read(path).map_err(|cause| SuiteError::new(path.display(), cause)),
            Self::BuiltIn => (BUILT_IN.get_file(normal(path)).map(|file| file.contents().to_vec()))
                .ok_or_else(|| SuiteError::new(path.display(), "no such file is built in")),
        }
    }

    pub(super) fn text(self, path: &Path) -> Result<String, SuiteError> {
        match pdp_xacml::decode(&self.bytes(path)?) {
            Ok(text) => Ok(text.into_owned()),
            Err(error) => {
                Err(SuiteError::new(format!("{}:{}", path.display(), error.position), error.cause))
            }
        }
    }

    /// The files in and below `folder`, sorted, without hidden ones and Cargo's build output.
    pub(super) fn list(self, folder: &Path) -> Result<Vec<PathBuf>, SuiteError> {
        let mut files = Vec::new();
        match self {
            Self::Disk => {
                let walk = WalkDir::new(folder).follow_links(true).into_iter();
                for entry in walk.filter_entry(|entry| entry.depth() == 0 || is_wanted(entry)) {
                    match entry {
                        Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
                        Ok(_) => {}
                        Err(error) => {
                            let path = error.path().unwrap_or(folder);
                            // An editor's lock file is a hidden link that leads nowhere.
                            if error.depth() == 0 || !is_hidden(path) {
                                let cause = error.io_error().map(ToString::to_string);
                                let cause = cause.unwrap_or_else(|| error.to_string());
                                return Err(SuiteError::new(path.display(), cause));
                            }
                        }
                    }
                }
            }
            Self::BuiltIn => {
                let mut pending = vec![&BUILT_IN];
                while let Some(next) = pending.pop() {
                    pending.extend(next.dirs());
                    let below = next.files().map(|file| file.path().strip_prefix(normal(folder)));
                    files.extend(below.flatten().map(|path| folder.join(path)));
                }
                files.retain(|file| !is_hidden(file));
            }
        }
        files.sort();
        Ok(files)
    }

    /// The tables and policies of the data directory at `folder`.
    pub(super) fn data(self, folder: &Path) -> Result<Files, SuiteError> {
        let mut files = Files::new();
        for part in ["pip", "policies"].map(|part| folder.join(part)) {
            if matches!(self, Self::Disk) && part.symlink_metadata().is_err() {
                continue;
            }
            for file in self.list(&part)? {
                files.insert(relative(&file, folder), self.bytes(&file)?.into());
            }
        }
        if files.is_empty() {
            let cause = "not a data directory: there is no file in pip/ or policies/";
            return Err(SuiteError::new(folder.display(), cause));
        }
        Ok(files)
    }
}

/// The path of `file` from `folder`, with `/` between its parts on every system.
pub(super) fn relative(file: &Path, folder: &Path) -> String {
    let parts = file.strip_prefix(folder).unwrap_or(file).iter();
    parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}

/// The path of `name` in the folder of `file`.
pub(super) fn beside(file: &Path, name: &str) -> PathBuf {
    file.parent().unwrap_or(file).join(name)
}

fn is_wanted(entry: &DirEntry) -> bool {
    let is_cache = entry.file_type().is_dir() && entry.path().join("CACHEDIR.TAG").exists();
    !is_cache && !is_hidden(entry.path())
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.pop() => {}
            other => normal.push(other),
        }
    }
    normal
}
