//! What the standard journeys keep between their steps.

use goose::goose::GooseUserData;
use goose::prelude::{GooseUser, TransactionError};

use crate::journeys::step::{Step, error};

/// The running step, and what the journey's first step stored as the user's session data.
pub(super) fn resume<T: GooseUserData>(
    user: &mut GooseUser,
) -> Result<(Step, &mut T), Box<TransactionError>> {
    let session = user.get_session_data_mut().ok_or_else(|| error("the user has no session"))?;
    Ok((Step::current()?, session))
}

/// What the world drew, or the error of a world that has nothing of the kind.
pub(super) fn drawn<T>(found: Option<T>) -> Result<T, Box<TransactionError>> {
    found.ok_or_else(|| error("nothing in this world fits; try another seed or a larger scale"))
}
