//! Tells from a file's metadata whether it has changed.

use std::fs::Metadata;
use std::path::PathBuf;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Stamp {
    size: u64,
    modified: Duration,
    /// The ctime, which no program can set back.
    changed: Duration,
    inode: u64,
}

impl Stamp {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        let modified = metadata.modified().map_or(Duration::ZERO, since_epoch);
        let (changed, inode) = ctime_and_inode(metadata).unwrap_or((modified, 0));
        Self { size: metadata.len(), modified, changed, inode }
    }

    pub(crate) fn size(&self) -> u64 {
        self.size
    }

    pub(crate) fn inode(&self) -> u64 {
        self.inode
    }

    /// The time since the last change; zero if that seems to lie in the future.
    pub(crate) fn age(&self) -> Duration {
        since_epoch(SystemTime::now()).saturating_sub(self.changed)
    }

    /// Whether any later write must give another stamp. File times move in ticks, and a second
    /// write within one tick leaves them as they are.
    pub(crate) fn is_conclusive(&self) -> bool {
        let has_whole_seconds = self.changed.subsec_nanos() == 0;
        self.age() > Duration::from_millis(if has_whole_seconds { 2500 } else { 50 })
    }

    /// Whether an open file was written to between the two stamps. The ctime is left out, since it
    /// also moves when a rename replaces the file, and then what we read is still whole.
    pub(crate) fn was_written_since(&self, earlier: &Self) -> bool {
        (self.size, self.modified) != (earlier.size, earlier.modified)
    }
}

/// Which file a name leads to.
#[derive(Debug)]
pub(crate) struct Identity {
    /// It has no links in it.
    pub(crate) location: PathBuf,
    pub(crate) inode: u64,
    /// This tells a file from a deleted one whose inode it has reused.
    born: Option<SystemTime>,
}

impl Identity {
    pub(crate) fn of(location: PathBuf, metadata: &Metadata) -> Self {
        Self { location, inode: Stamp::of(metadata).inode, born: metadata.created().ok() }
    }

    pub(crate) fn is_same_file(&self, other: &Self) -> bool {
        (self.inode, self.born) == (other.inode, other.born)
    }

    /// As [`Self::is_same_file`], but not where a reused inode would look the same.
    pub(crate) fn is_surely(&self, other: &Self) -> bool {
        self.born.is_some() && self.is_same_file(other)
    }
}

/// Whether a write to the file changes it under another name too.
#[cfg(unix)]
pub(crate) fn has_other_names(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(metadata) > 1
}

#[cfg(not(unix))]
pub(crate) fn has_other_names(_: &Metadata) -> bool {
    false
}

fn since_epoch(time: SystemTime) -> Duration {
    time.duration_since(UNIX_EPOCH).unwrap_or_default()
}

#[cfg(unix)]
fn ctime_and_inode(metadata: &Metadata) -> Option<(Duration, u64)> {
    use std::os::unix::fs::MetadataExt;

    let seconds = Duration::from_secs(metadata.ctime().try_into().ok()?);
    let nanos = Duration::from_nanos(metadata.ctime_nsec().try_into().ok()?);
    Some((seconds.checked_add(nanos)?, metadata.ino()))
}

#[cfg(not(unix))]
fn ctime_and_inode(_: &Metadata) -> Option<(Duration, u64)> {
    None
}
