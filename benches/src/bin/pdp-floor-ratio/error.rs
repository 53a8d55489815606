//! Why a comparison fails.

use std::io;
use std::process::ExitCode;

use pdp_benches::WrkError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("cannot {action}: {cause}")]
    Io { action: String, cause: io::Error },
    #[error("{0}")]
    Unexpected(String),
    #[error(transparent)]
    Unfit(#[from] pdp_benches::Unfit),
    #[error(transparent)]
    Wrk(#[from] WrkError),
    #[error("the median ratio is under {0}")]
    TooSlow(f64),
}

impl Error {
    pub(crate) fn io(action: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Io { action: action.into(), cause }
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        match self {
            Self::Wrk(WrkError::WrongAnswers(..)) | Self::TooSlow(_) => ExitCode::from(1),
            Self::Io { .. } | Self::Unexpected(_) | Self::Unfit(_) | Self::Wrk(_) => {
                ExitCode::from(2)
            }
        }
    }
}
