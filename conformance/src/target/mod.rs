//! The PDPs that cases run on.

mod command;
mod exec;
mod in_process;
mod process;
mod server;

use std::fmt;

use pdp_context::Format;

#[doc(hidden)]
pub use command::{CommandError, CommandLine};
#[doc(hidden)]
pub use exec::Exec;
pub use in_process::InProcess;
#[doc(hidden)]
pub use server::Server;

use crate::answer::Dialect;
use crate::suite::Case;

/// A PDP under test. `Display` names it in reports. Use [`InProcess`].
pub trait Target: fmt::Display {
    /// Why `case` cannot run here, if it cannot.
    #[doc(hidden)]
    fn obstacle(&self, case: &Case) -> Option<&'static str>;

    /// Sends `request`, which is the case's own or its JSON form.
    #[doc(hidden)]
    fn ask(&mut self, case: &Case, format: Format, request: &[u8]) -> Result<Reaction, Abort>;
}

/// What a target did with a request.
#[derive(Debug)]
#[doc(hidden)]
pub enum Reaction {
    /// It answered, with HTTP 200 or the equivalent.
    Answered(Vec<u8>, Dialect),
    /// It answered with another HTTP status, and this text.
    Rejected(u16, String),
    /// It would not load the policies.
    Refused(String),
    /// It failed in some other way.
    Broke(String),
    /// It timed out or could not be reached.
    Silent(String),
}

/// Why a run cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum Abort {
    /// The command does not exist, or may not be run.
    #[error("cannot run {program}: {cause}")]
    Command {
        /// The program.
        program: String,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A temporary file cannot be written or read.
    #[error("cannot use a temporary file: {0}")]
    Files(#[from] std::io::Error),
    /// The user pressed Ctrl-C, or the like.
    #[error("interrupted")]
    Interrupted,
}

/// The start of a target's output, on one line.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    const LENGTH: usize = 400;
    let text = String::from_utf8_lossy(bytes.get(..LENGTH).unwrap_or(bytes));
    let words: Vec<_> = text.split_whitespace().collect();
    match (words.is_empty(), bytes.len() > LENGTH) {
        (true, _) => "(nothing)".to_owned(),
        (_, true) => format!("{}…", words.join(" ")),
        (_, false) => words.join(" "),
    }
}
