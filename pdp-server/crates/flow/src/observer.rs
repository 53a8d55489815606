//! A window on decisions as they are made, for explanations and logs.

use pdp_xacml::{Attribute, Individual, Library, Outcome, Policy};

use crate::StoredPolicy;

/// Told of each step of a decision. Calls are resolved at compile time, so a step that an observer
/// does not care about costs nothing; `()` cares about none.
pub trait Observer {
    /// An attribute was added to the request.
    fn added(&mut self, _attribute: &Attribute<'_>, _origin: Origin) {}

    /// The policy in the file `path` is about to be evaluated.
    fn evaluating(
        &mut self,
        _path: &str,
        _policy: &Policy,
        _request: &Individual<'_>,
        _library: &Library,
    ) {
    }

    /// A Permit on `resource` needed an access list, and stands if `listed`.
    fn checked_access_list(&mut self, _resource: &str, _listed: bool) {}

    /// A result is final.
    fn decided(&mut self, _decided: &Decided<'_>) {}

    /// The step budget of `Pdp::attempt`, for programs that were written against it.
    #[doc(hidden)]
    fn patience(&self) -> Option<u64> {
        None
    }

    /// How `Pdp::attempt` tells those programs that the budget was passed.
    #[doc(hidden)]
    fn gave_up(&mut self) {}
}

impl Observer for () {}

/// Where an added attribute came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It restates something in the request.
    Request,
    /// The facts that this table of the data directory holds, or that a service has in its place.
    Table(&'static str),
}

/// A result, and what it was made from.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Decided<'a> {
    /// The result.
    pub outcome: Outcome<'a>,
    /// The request's attributes and those that were added. Empty if it could not be read.
    pub attributes: &'a [Attribute<'a>],
    /// The policy that decided: the resource's, a delegation's, or the only root.
    pub policy: Option<&'a StoredPolicy>,
    /// Whether the response has this result. It does not if it is part of a combined decision.
    pub is_returned: bool,
}

impl<'a> Decided<'a> {
    pub(crate) fn new(outcome: Outcome<'a>, policy: Option<&'a StoredPolicy>) -> Self {
        Self { outcome, attributes: &[], policy, is_returned: true }
    }
}
