//! The symbolic links and names that a path passes through on the way to its file.

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Each symbolic link on the way along the absolute `path`, and then its end, or the first name
/// that is missing. None of them has a link in its parent.
pub(crate) fn route(path: &Path) -> Vec<PathBuf> {
    let mut steps = Vec::new();
    let mut next = Some(path.to_path_buf());
    while let Some(path) = next.take().filter(|_| steps.len() < MAX_LINKS) {
        let (step, onward) = first_step(&path);
        steps.push(step);
        next = onward;
    }
    steps
}

/// The first link of `path` and the path with that link replaced, or else the end of the way.
fn first_step(path: &Path) -> (PathBuf, Option<PathBuf>) {
    let mut at = PathBuf::new();
    let mut components = path.components();
    while let Some(component) = components.next() {
        if component == Component::ParentDir {
            at.pop();
            continue;
        }
        at.push(component);
        match at.read_link() {
            Ok(target) => {
                let onward = at.with_file_name(target).join(components.as_path());
                return (at, Some(onward));
            }
            Err(error) if error.kind() == ErrorKind::NotFound => break,
            Err(_) => {}
        }
    }
    (at, None)
}
