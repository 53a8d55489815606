//! Any server, by its URL.

use std::fmt;

use pdp_context::Format;

use super::{Abort, Reaction, Target, excerpt};
use crate::client::{Client, Reply};
use crate::suite::Case;

/// A server that is assumed to serve the suite's data.
#[derive(Debug)]
pub struct Server(pub Client);

impl Target for Server {
    fn obstacle(&self, case: &Case) -> Option<&'static str> {
        (case.setup.has_own_files())
            .then_some("it brings its own policies or facts, which a server cannot be given")
    }

    fn ask(&mut self, case: &Case, format: Format, request: &[u8]) -> Result<Reaction, Abort> {
        Ok(match self.0.post(case.route, format, request) {
            Ok(Reply { status: 200, body }) => Reaction::Answered(body, case.route.into()),
            Ok(Reply { status, body }) => Reaction::Rejected(status, excerpt(&body)),
            Err(error) => Reaction::Silent(error.to_string()),
        })
    }
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.base())
    }
}
