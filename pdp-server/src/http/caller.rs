//! The caller of a request that has been let in.

use hyper::HeaderMap;
use pdp_context::UserId;

use super::problem::Problem;
use crate::auth::Access;
use crate::state::State;

pub(super) struct Caller;

impl Caller {
    pub(super) async fn admit(_: &State, _: Access, _: &HeaderMap) -> Result<Self, Problem> {
        Ok(Self)
    }

    /// Refuses with 403 unless the token is this user's. Without token settings anyone is.
    pub(super) fn require_user(&self, _: UserId) -> Result<(), Problem> {
        Ok(())
    }

    /// The verified token, to pass on to an upstream service.
    pub(super) fn token(&self) -> Option<&str> {
        None
    }
}
