//! The decision point: the current snapshot, and the way from a body to its answer.

use std::sync::Arc;

use arc_swap::ArcSwap;
use pdp_xacml::{Individual, Library, Outcome, Policy};

use crate::directory::{Policies, Tables};
use crate::flow::{self, Flow};
use crate::message::{self, Decider};
use crate::{Format, Route, Unreadable, plain};

/// The policies and the embedded facts at one moment. A request, a batch too, sees one snapshot.
#[derive(Debug, Clone, Default)]
pub struct Snapshot {
    /// The compiled policies.
    pub policies: Policies,
    /// The facts of the data directory.
    pub tables: Tables,
}

/// A policy decision point. Deciding takes no lock, also while a new snapshot is published.
#[derive(Debug, Default)]
pub struct Pdp {
    snapshot: ArcSwap<Snapshot>,
}

impl Pdp {
    /// A decision point that answers from `snapshot`.
    pub fn new(snapshot: Snapshot) -> Self {
        Self { snapshot: ArcSwap::from_pointee(snapshot) }
    }

    /// Makes `snapshot` count for every request that starts after this call.
    pub fn publish(&self, snapshot: Snapshot) {
        self.snapshot.store(Arc::new(snapshot));
    }

    /// The snapshot that counts now.
    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.load_full()
    }

    /// Appends the response to the request in `body` to `out`.
    ///
    /// An error is an Indeterminate result, except that [`Route::Authorize`] refuses a body that
    /// it cannot read.
    pub fn decide(
        &self,
        route: Route,
        format: Format,
        body: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<(), Unreadable> {
        message::answer(&**self.snapshot.load(), route, format, body, out)
    }
}

impl Decider for Snapshot {
    fn decide<'a>(&'a self, route: Route, request: &mut Individual<'a>) -> Outcome<'a> {
        if route == Route::Standard && !flow::names_altinn_resource(request) {
            return plain::decide(self, request);
        }
        Flow::new(route, &self.policies, &self.tables, request).decide()
    }
}

/// Appends the standard response by `policy` alone to `out`: plain XACML, with no facts added.
pub fn decide_with_policy(policy: &Policy, format: Format, body: &[u8], out: &mut Vec<u8>) {
    struct Alone<'p>(&'p Policy, Library);

    impl Decider for Alone<'_> {
        fn decide<'a>(&'a self, _: Route, request: &mut Individual<'a>) -> Outcome<'a> {
            let mut outcome = self.0.evaluate(request, &self.1);
            outcome.attributes = request.returned();
            outcome
        }
    }

    // The standard route answers every body, so there is no error to pass on.
    let _ = message::answer(&Alone(policy, Library::default()), Route::Standard, format, body, out);
}
