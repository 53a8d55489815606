//! The decision point: the current snapshot, and the way from a body to its answer.

use std::sync::Arc;

use arc_swap::ArcSwap;
use pdp_xacml::Individual;

use crate::directory::{Policies, Tables};
use crate::flow::{self, Flow};
use crate::live::{Facts, Inquiry, Live};
use crate::message::{self, Decider};
use crate::pip::Pip;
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
    live: Option<Arc<Live>>,
}

impl Pdp {
    /// A decision point that answers from `snapshot`.
    pub fn new(snapshot: Snapshot) -> Self {
        Self::with_live(snapshot, None)
    }

    /// As [`Pdp::new`], with remote sources. Use [`Pdp::attempt`] and [`Pdp::fetch`] to decide.
    pub fn with_live(snapshot: Snapshot, live: Option<Arc<Live>>) -> Self {
        Self { snapshot: ArcSwap::from_pointee(snapshot), live }
    }

    /// The remote sources, if there are any.
    pub fn live(&self) -> Option<&Arc<Live>> {
        self.live.as_ref()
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
    /// it cannot read. This never waits, so a remote fact that is not cached is an error too.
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
        self.attempt(route, format, body, out, observer, &mut Inquiry::default())
    }

    /// Decides on the facts at hand. If [`Inquiry::is_pending`] afterwards, discard what `out` and
    /// `observer` were given, await [`Pdp::fetch`], and attempt again with the same `inquiry`.
    pub fn attempt(
        &self,
        route: Route,
        format: Format,
        body: &[u8],
        out: &mut Vec<u8>,
        observer: &mut impl Observer,
        inquiry: &mut Inquiry,
    ) -> Result<(), Unreadable> {
        let snapshot = &**self.snapshot.load();
        match &self.live {
            None => message::answer(
                &Sources(snapshot, &snapshot.tables),
                route,
                format,
                body,
                out,
                observer,
            ),
            live => Facts::attempt(live.as_ref(), &snapshot.tables, inquiry, |facts| {
                message::answer(&Sources(snapshot, facts), route, format, body, out, observer)
            }),
        }
    }

    /// Fetches what the last attempt lacked.
    pub async fn fetch(&self, inquiry: &mut Inquiry) {
        if let Some(live) = &self.live {
            live.fetch(inquiry).await;
        }
    }

    /// Answers a question about the facts, fetching those that it asks for.
    pub async fn query<T>(&self, question: impl Fn(&Facts<'_>) -> T) -> T {
        let mut inquiry = Inquiry::default();
        loop {
            let answer =
                Facts::attempt(self.live(), &self.snapshot.load().tables, &mut inquiry, &question);
            if !inquiry.is_pending() {
                return answer;
            }
            drop(answer);
            self.fetch(&mut inquiry).await;
        }
    }
}

/// A snapshot, and the PIP that goes with it.
struct Sources<'s, P>(&'s Snapshot, &'s P);

impl<P: Pip> Decider for Sources<'_, P> {
    fn decide<'a>(
        &'a self,
        route: Route,
        request: &mut Individual<'a>,
        observer: &mut impl Observer,
    ) -> Decided<'a> {
        if route == Route::Standard && !flow::names_altinn_resource(request) {
            return plain::decide(self.0, request, observer);
        }
        Flow::new(route, self.0, self.1, request, observer).decide()
    }

    fn children(&self, resource: &str) -> &[Box<str>] {
        self.0.tables.children(resource)
    }
}
