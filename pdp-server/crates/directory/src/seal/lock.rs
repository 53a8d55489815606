//! Keeps sealing, uploads and loads of one directory apart, across the processes of one machine.
//!
//! The lock is the system's, on the directory itself, so it leaves no file and ends with its holder.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const WRITE_TIMEOUT: Duration = Duration::from_secs(60);
const READ_TIMEOUT: Duration = Duration::from_secs(2);
const RETRY_PAUSE: Duration = Duration::from_millis(2);

/// Where a directory cannot be locked, the writers of this process still take turns.
static FALLBACK: Mutex<()> = Mutex::new(());

#[derive(Default)]
pub(super) struct Lock {
    _directory: Option<File>,
    _fallback: Option<MutexGuard<'static, ()>>,
}

impl Lock {
    /// For whoever writes the manifest.
    pub(super) fn exclusive(root: &Path) -> io::Result<Self> {
        let directory = acquire(root, File::try_lock, WRITE_TIMEOUT)?;
        let fallback = || FALLBACK.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(Self { _fallback: directory.is_none().then(fallback), _directory: directory })
    }

    /// For an upload to an unsealed directory, which must not be sealed meanwhile.
    pub(super) fn shared(root: &Path) -> io::Result<Self> {
        let directory = acquire(root, File::try_lock_shared, WRITE_TIMEOUT)?;
        Ok(Self { _directory: directory, _fallback: None })
    }

    /// For a load. It goes ahead without the lock if it must: then it may find a mismatch that
    /// passes, but never a match that is false.
    pub(super) fn for_reading(root: &Path) -> Self {
        let directory = acquire(root, File::try_lock_shared, READ_TIMEOUT).ok().flatten();
        Self { _directory: directory, _fallback: None }
    }
}

/// `None` where the system has no such lock.
fn acquire(
    root: &Path,
    try_lock: fn(&File) -> Result<(), TryLockError>,
    timeout: Duration,
) -> io::Result<Option<File>> {
    // With the dot, a pipe of this name is an error and does not block.
    let directory = match File::open(root.join(".")) {
        Ok(directory) => directory,
        // Running out of descriptors must not let two writers in.
        Err(error) if cfg!(unix) && root.is_dir() => return Err(error),
        Err(_) => return Ok(None),
    };
    let began = Instant::now();
    loop {
        match try_lock(&directory) {
            Ok(()) => return Ok(Some(directory)),
            Err(TryLockError::Error(_)) => return Ok(None),
            Err(TryLockError::WouldBlock) if began.elapsed() > timeout => {
                let cause = "another program keeps the data directory locked";
                return Err(io::Error::new(ErrorKind::TimedOut, cause));
            }
            Err(TryLockError::WouldBlock) => std::thread::sleep(RETRY_PAUSE),
        }
    }
}
