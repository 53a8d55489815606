//! Our own engine, with no server around it.

use std::fmt;
use std::sync::Arc;

use pdp_context::directory::{Directory, OpenError};
use pdp_context::{Format, Pdp, Route};

use super::{Abort, Reaction, Target};
use crate::suite::{Case, Setup};

/// Our own engine. Every case can run on it.
#[derive(Debug, Default)]
pub struct InProcess {
    /// The PDP loaded for the last case, kept because the next case often has the same setup.
    loaded: Option<(Arc<Setup>, Result<Pdp, OpenError>)>,
}

impl Target for InProcess {
    fn obstacle(&self, _: &Case) -> Option<&'static str> {
        None
    }

    fn ask(&mut self, case: &Case, format: Format, request: &[u8]) -> Result<Reaction, Abort> {
        self.loaded.take_if(|(setup, _)| !Arc::ptr_eq(setup, &case.setup));
        let (_, pdp) = self.loaded.get_or_insert_with(|| (case.setup.clone(), load(&case.setup)));
        let pdp = match pdp {
            Ok(pdp) => pdp,
            Err(error) if is_policy_error(error) => {
                return Ok(Reaction::Refused(error.to_string()));
            }
            Err(error) => return Ok(Reaction::Broke(format!("the data does not load: {error}"))),
        };
        if (case.route, format) == (Route::Authorize, Format::Xml) {
            return Ok(Reaction::Rejected(415, "authorize takes only JSON".to_owned()));
        }
        let mut response = Vec::new();
        Ok(match pdp.decide(case.route, format, request, &mut response) {
            Ok(()) => Reaction::Answered(response, case.route.into()),
            Err(unreadable) => Reaction::Rejected(400, unreadable.to_string()),
        })
    }
}

impl fmt::Display for InProcess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("in process")
    }
}

fn load(setup: &Setup) -> Result<Pdp, OpenError> {
    let files = setup.files().map(|(path, content)| (path.to_owned(), content.to_vec()));
    Ok(Pdp::new(Directory::in_memory(files)?.snapshot()))
}

/// Whether only policies failed to load. A broken table must not count as a refused policy.
fn is_policy_error(error: &OpenError) -> bool {
    matches!(error, OpenError::Files(all) if all.iter().all(|it| it.path.starts_with("policies/")))
}
