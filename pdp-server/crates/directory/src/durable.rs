//! Writes a file so that no crash can tear it or take it back.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Hidden, so that neither the loader nor the watcher sees a draft.
pub(crate) const DRAFT_PREFIX: &str = ".pdp-upload-";

/// Makes the folders of the relative `path` below `root`, which must exist. Answers where the file
/// belongs, with no link among its folders.
pub(crate) fn make_room(root: &Path, path: &str) -> io::Result<PathBuf> {
    let (folders, name) = path.rsplit_once('/').ok_or(ErrorKind::InvalidInput)?;
    let mut folder = root.to_owned();
    for step in folders.split('/') {
        let inner = folder.join(step);
        match fs::create_dir(&inner) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            // The parent is synced even if the folder existed, since whoever made it may not have done so yet.
            _ => sync_folder(&folder)?,
        }
        folder = inner;
    }
    Ok(folder.canonicalize()?.join(name))
}

/// Replaces the file at `location` in one step.
pub(crate) fn replace(location: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = location.parent().ok_or(ErrorKind::InvalidInput)?;
    let mut draft = tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .make_in(folder, |path| File::create_new(path))?;
    // Tells `remove_drafts` in another server that this one is alive. Not every file system
    // has locks, and there the worst that can follow is a failed upload.
    _ = draft.as_file().try_lock();
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(location)?;
    sync_folder(folder)
}

/// Only Unix can open a folder for this.
fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
