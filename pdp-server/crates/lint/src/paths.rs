//! Finds what there is to check under the paths that were given.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;
use pdp_directory::inventory::{self, Inventory};

use crate::policy;

pub(crate) enum Subject {
    File(PathBuf),
    Data(PathBuf, Inventory),
}

/// Each file and data directory once, in the order of the paths and then by name.
/// A path that gives nothing to check.
#[derive(Debug, thiserror::Error)]
pub enum PathError {
    /// It is missing, or a folder in it cannot be listed.
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable {
        /// The path.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// It is a folder with no policy and no table in it.
    #[error("found no policy and no table in {}", .0.display())]
    Empty(PathBuf),
}

pub(crate) fn subjects(paths: &[PathBuf]) -> Result<Vec<Subject>, PathError> {
    let mut subjects = Vec::new();
    for path in paths {
        let before = subjects.len();
        if fs::metadata(path).map_err(unreadable(path))?.is_dir() {
            walk(path, &mut subjects)?;
        } else {
            subjects.push(Subject::File(path.clone()));
        }
        if subjects.len() == before {
            return Err(PathError::Empty(path.clone()));
        }
    }
    let mut seen = HashSet::new();
    subjects.retain(|(Subject::File(path) | Subject::Data(path, _))| {
        seen.insert(std::path::absolute(path).unwrap_or_else(|_| path.clone()))
    });
    Ok(subjects)
}

fn unreadable(path: &Path) -> impl Fn(io::Error) -> PathError {
    move |cause| PathError::Unreadable { path: path.to_owned(), cause }
}

fn walk(top: &Path, subjects: &mut Vec<Subject>) -> Result<(), PathError> {
    // Symbolic links are followed, so a folder may come up again.
    let mut entered = HashSet::new();
    let mut pending = vec![top.to_owned()];
    while let Some(path) = pending.pop() {
        if !path.is_dir() {
            if is_policy(&path) {
                subjects.push(Subject::File(path));
            }
        } else if !entered.insert(fs::canonicalize(&path).map_err(unreadable(&path))?) {
            continue;
        } else if let Some(inventory) = data_directory(&path).map_err(unreadable(&path))? {
            subjects.push(Subject::Data(path, inventory));
        } else {
            pending.extend(entries(&path).map_err(unreadable(&path))?.into_iter().rev());
        }
    }
    Ok(())
}

/// An unrelated folder that happens to be called `pip` does not hide the policies beside it.
fn data_directory(folder: &Path) -> io::Result<Option<Inventory>> {
    let inventory = inventory::is_data_directory(folder).then(|| inventory::take(folder));
    Ok(inventory.transpose()?.filter(|inventory| !inventory.is_empty()))
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| !inventory::is_hidden(&entry.file_name().to_string_lossy()));
    entries.sort_by_key(fs::DirEntry::file_name);
    Ok(entries.iter().map(fs::DirEntry::path).collect())
}

/// Policies lie beside requests and project files. In doubt, a file counts as a policy.
fn is_policy(path: &Path) -> bool {
    let is_xml = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xml"));
    // Opening a pipe would block.
    if !is_xml || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return false;
    }
    let Ok(bytes) = policy::read(path) else { return true };
    let Ok(text) = pdp_xacml::decode(&bytes) else { return true };
    match root_name(&text) {
        Some("Policy" | "PolicySet") | None => true,
        Some("Request" | "Response") => false,
        Some(_) => text.contains("urn:oasis:names:tc:xacml:3.0:core:schema"),
    }
}

/// The local name of the first element.
fn root_name(mut text: &str) -> Option<&str> {
    loop {
        (_, text) = text.split_once('<')?;
        if text.starts_with("!--") {
            (_, text) = text.split_once("-->")?;
        } else if !text.starts_with(['?', '!']) {
            return text.split([' ', '\t', '\r', '\n', '/', '>']).next()?.rsplit(':').next();
        }
    }
}
