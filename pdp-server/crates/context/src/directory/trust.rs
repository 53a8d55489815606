//! Whether a table may be read now, and whether it can be taken for whole.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use super::layout;
use super::stamp::Identity;
use super::writers::{PATIENCE, Writers};

/// How long the news that a table was closed may take to arrive.
const NEWS_LAG: Duration = Duration::from_secs(1);

/// What a reload knows of how the tables were written.
#[derive(Debug, Default)]
pub(super) struct Trust {
    pub(super) writers: Writers,
    /// Whether someone has said that every writer has finished.
    pub(super) is_confirmed: bool,
}

impl Trust {
    /// Refuses a table that is open for writing. A writer that has long been silent may never close
    /// it, and must not hold revocations back for ever; but nobody can confirm its table.
    pub(super) fn admit(&self, file: &Identity) -> io::Result<()> {
        let began = Instant::now();
        while self.writers.silence(file).is_some_and(|it| self.is_confirmed || it < PATIENCE) {
            if !self.is_confirmed || began.elapsed() > NEWS_LAG {
                return Err(io::Error::new(ErrorKind::ResourceBusy, "it is open for writing"));
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        Ok(())
    }

    /// Whether `error` only says that a table is being written, and a watcher will tell when to
    /// look again.
    pub(super) fn can_wait_out(&self, error: &io::Error) -> bool {
        error.kind() == ErrorKind::ResourceBusy && !self.is_confirmed && self.writers.is_watched()
    }

    /// Whether a file that is missing may be on its way back.
    pub(super) fn doubts_deletion(&self, path: &str) -> bool {
        !self.is_confirmed && layout::may_restrict(path) && self.writers.awaits(path)
    }

    /// Whether a writer that stopped early could have left `file` where `earlier` was.
    pub(super) fn may_be_half(&self, file: &Identity, earlier: &Identity) -> bool {
        // Git and many editors delete a file, and write a new one under its name.
        let is_rewritten = || file.location == earlier.location && self.writers.wrote(file);
        !self.is_confirmed && (file.is_same_file(earlier) || is_rewritten())
    }
}
