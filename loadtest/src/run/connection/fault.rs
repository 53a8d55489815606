//! Why a request got no decision.

use std::io::{self, ErrorKind};

use crate::recorder::Failure;
use crate::run::target::tls;

#[derive(Debug)]
pub(in crate::run) struct Fault {
    pub(super) cause: Cause,
    /// The start of what the server sent, fit for a report.
    pub(super) answer: Option<String>,
}

/// Reports group errors by this text, so it holds no details.
#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("cannot connect: {0}")]
    Connect(ErrorKind),
    #[error("{}: {}", crate::results::NO_SOCKET, .0)]
    Socket(String),
    #[error("TLS failed: {0}")]
    Tls(String),
    #[error("the request cannot be sent: {0}")]
    Request(hyper::http::Error),
    #[error("the connection broke: {0}")]
    Broken(ErrorKind),
    #[error("HTTP/2 failed: {0}")]
    Http2(h2::Reason),
    #[error("the server turned the request away unread")]
    Unprocessed,
    #[error("no whole answer in time")]
    Timeout,
    #[error("the answer is not HTTP, or is too long")]
    Malformed,
    #[error("HTTP {0}")]
    Status(u16),
}

impl Cause {
    /// Whether the generator or its settings are at fault, and not the server.
    fn is_client_error(&self) -> bool {
        match self {
            Self::Socket(_) | Self::Tls(_) | Self::Request(_) => true,
            Self::Status(status) => matches!(status, 400..=407 | 409..=428 | 430..=499),
            _ => false,
        }
    }

    pub(super) fn of_io(error: &io::Error) -> Self {
        tls::refused_certificate(error).map_or(Self::Broken(error.kind()), Self::Tls)
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        Self::of_io(&error)
    }
}

impl From<Fault> for Failure {
    fn from(Fault { cause, answer }: Fault) -> Self {
        Self { cause: cause.to_string(), is_client_error: cause.is_client_error(), answer }
    }
}
