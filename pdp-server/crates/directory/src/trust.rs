//! Whether a table may be read now, and whether it can be taken for whole.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use crate::layout;
use crate::stamp::Identity;
use crate::writers::{MAX_WRITER_WAIT, Writers};

/// How long the event that a table was closed may take to arrive.
const CLOSE_EVENT_DELAY: Duration = Duration::from_secs(1);

/// What a reload knows of how the tables were written.
#[derive(Debug, Default)]
pub(crate) struct Trust {
    pub(crate) writers: Writers,
    /// Whether someone has said that every writer has finished.
    pub(crate) is_confirmed: bool,
}

impl Trust {
    /// Refuses a table that is open for writing. A writer that has long been silent may never close
    /// it, and must not hold revocations back for ever; but nobody can confirm its table.
    pub(crate) fn admit(&self, file: &Identity) -> io::Result<()> {
        let began = Instant::now();
        while self.writers.silence(file).is_some_and(|it| self.is_confirmed || it < MAX_WRITER_WAIT)
        {
            if !self.is_confirmed || began.elapsed() > CLOSE_EVENT_DELAY {
                return Err(io::Error::new(ErrorKind::ResourceBusy, "it is open for writing"));
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        Ok(())
    }

    /// Whether `error` only says that a table is being written, and a watcher will tell when to
    /// look again.
    pub(crate) fn can_wait_out(&self, error: &io::Error) -> bool {
        error.kind() == ErrorKind::ResourceBusy && !self.is_confirmed && self.writers.is_watched()
    }

    /// Whether a file that is missing may be on its way back.
    pub(crate) fn doubts_deletion(&self, path: &str) -> bool {
        !self.is_confirmed && layout::may_restrict(path) && self.writers.awaits(path)
    }

    /// Whether a writer that stopped early could have left `file` where `earlier` was.
    pub(crate) fn may_be_half(&self, file: &Identity, earlier: &Identity) -> bool {
        // Git and many editors delete a file, and write a new one under its name.
        let is_rewritten = || file.location == earlier.location && self.writers.wrote(file);
        !self.is_confirmed && (file.is_same_file(earlier) || is_rewritten())
    }
}
