//! The caller of a request that has been let in.

use hyper::HeaderMap;
use pdp_context::UserId;

use super::problem::Problem;
use super::state::State;
use crate::auth::{Access, Identity, Refusal};

pub(super) struct Caller(Identity);

impl Caller {
    pub(super) async fn admit(
        state: &State,
        access: Access,
        headers: &HeaderMap,
    ) -> Result<Self, Problem> {
        Ok(Self(state.guard.admit(access, headers).await?))
    }

    /// Refuses with 403 unless the token is this user's. Without token settings anyone is.
    pub(super) fn require_user(&self, asked: UserId) -> Result<(), Problem> {
        match self.0 {
            Identity::Unchecked => Ok(()),
            Identity::Bearer { user, .. } if user == Some(asked) => Ok(()),
            Identity::Bearer { .. } | Identity::Anonymous => Err(Refusal::OtherUser.into()),
        }
    }

    /// The verified token, to pass on to an upstream service.
    pub(super) fn token(&self) -> Option<&str> {
        match &self.0 {
            Identity::Bearer { token, .. } => str::from_utf8(token.as_bytes()).ok(),
            Identity::Unchecked | Identity::Anonymous => None,
        }
    }
}
