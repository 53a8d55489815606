//! Why a comparison fails.

use std::io;
use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("cannot {action}: {cause}")]
    Io { action: String, cause: io::Error },
    #[error("{0}")]
    Unexpected(String),
    #[error(transparent)]
    Unfit(#[from] pdp_benches::Unfit),
    #[error("{url} gave {right} right answers, {wrong} wrong ones and {failed} socket errors")]
    WrongAnswers { url: String, right: u64, wrong: u64, failed: u64 },
    #[error("the median ratio is under {0}")]
    TooSlow(f64),
}

impl Error {
    pub(crate) fn io(action: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Io { action: action.into(), cause }
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        match self {
            Self::WrongAnswers { .. } | Self::TooSlow(_) => ExitCode::from(1),
            Self::Io { .. } | Self::Unexpected(_) | Self::Unfit(_) => ExitCode::from(2),
        }
    }
}
