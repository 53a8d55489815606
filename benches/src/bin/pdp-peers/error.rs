//! Why a comparison fails.

use std::fmt::Display;
use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("cannot {action}: {cause}")]
    Cannot { action: &'static str, cause: String },
    #[error("{0}")]
    WrongAnswer(String),
}

impl Error {
    pub(crate) fn cannot<E: Display>(action: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self::Cannot { action, cause: cause.to_string() }
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        match self {
            Self::WrongAnswer(_) => ExitCode::from(1),
            Self::Cannot { .. } => ExitCode::from(2),
        }
    }
}
