//! The decision point: the current snapshot, and the way from a body to its answer.

use std::sync::Arc;

use arc_swap::ArcSwap;
use pdp_directory::Snapshot;
use pdp_flow::{Format, Message, Observer, Progress, Route, Unreadable};
use pdp_upstream::{Inquiry, Live};

use crate::facts::Facts;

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

    /// As [`Pdp::new`], with remote sources. Use [`Pdp::try_decide`] and [`Pdp::fetch`] to decide.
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

    /// As [`Pdp::try_decide`], for programs that read its outcome from `inquiry` and `observer`.
    #[doc(hidden)]
    pub fn attempt(
        &self,
        route: Route,
        format: Format,
        body: &[u8],
        out: &mut Vec<u8>,
        observer: &mut impl Observer,
        inquiry: &mut Inquiry,
    ) -> Result<(), Unreadable> {
        let mut message = Message::new(route, format, body);
        message.step_budget = observer.patience();
        if self.try_decide(message, out, observer, inquiry)? == Progress::TooMuchWork {
            observer.gave_up();
        }
        Ok(())
    }

    /// Decides on the facts at hand. After [`Progress::FactPending`], await [`Pdp::fetch`] and try
    /// again with the same `inquiry`. After [`Progress::TooMuchWork`], facts may be pending too.
    pub fn try_decide(
        &self,
        message: Message<'_>,
        out: &mut Vec<u8>,
        observer: &mut impl Observer,
        inquiry: &mut Inquiry,
    ) -> Result<Progress, Unreadable> {
        let Snapshot { policies, tables } = &**self.snapshot.load();
        let progress = match self.live() {
            // With nothing remote, the flow is compiled for the tables alone.
            None => pdp_flow::answer(policies, tables, message, out, observer),
            live => Facts::attempt(live, tables, inquiry, |facts| {
                pdp_flow::answer(policies, facts, message, out, observer)
            }),
        };
        Ok(match progress? {
            Progress::Answered if inquiry.is_pending() => Progress::FactPending,
            progress => progress,
        })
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
