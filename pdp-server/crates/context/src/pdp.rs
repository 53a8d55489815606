//! The decision point: the current snapshot, and the way from a body to its answer.

use std::sync::Arc;

use arc_swap::ArcSwap;
use pdp_xacml::Individual;

use crate::directory::{Policies, Tables};
use crate::flow::{self, Flow};
use crate::message::{self, Decider};
use crate::{Decided, Format, Observer, Route, Unreadable, plain};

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
        self.decide_observed(route, format, body, out, &mut ())
    }

    /// As [`Pdp::decide`], telling `observer` of each step.
    pub fn decide_observed(
        &self,
        route: Route,
        format: Format,
        body: &[u8],
        out: &mut Vec<u8>,
        observer: &mut impl Observer,
    ) -> Result<(), Unreadable> {
        message::answer(&**self.snapshot.load(), route, format, body, out, observer)
    }
}

impl Decider for Snapshot {
    fn decide<'a>(
        &'a self,
        route: Route,
        request: &mut Individual<'a>,
        observer: &mut impl Observer,
    ) -> Decided<'a> {
        if route == Route::Standard && !flow::names_altinn_resource(request) {
            return plain::decide(self, request, observer);
        }
        Flow::new(route, self, &self.tables, request, observer).decide()
    }

    fn children(&self, resource: &str) -> &[Box<str>] {
        self.tables.children(resource)
    }
}
