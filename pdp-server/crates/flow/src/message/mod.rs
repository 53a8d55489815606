//! One message: its body is read, split into individual requests, and answered in order.

mod altinn_json;
mod look_ahead;
mod results;

use std::cell::Cell;

use pdp_xacml::response::{Combined, Writer};
use pdp_xacml::{
    Arena, Attributes, Combinations, Individual, MAX_STEPS, Outcome, References, Request,
    RequestError, RequestErrorKind, Status, StatusCode,
};

use crate::{Decided, Format, Observer, Policies, Route};
pub use results::MAX_RESPONSE_BYTES;
use results::Results;

/// Once a batch has taken this many steps, the rest of it is Indeterminate.
const MAX_BATCH_STEPS: u64 = 5 * MAX_STEPS;

/// What a decision costs besides its steps, against a step budget.
const DECISION_STEPS: usize = 256;

/// A body that is not a JSON request at all.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Unreadable(RequestError);

/// The body of a request, and how it came.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Message<'b> {
    /// The route that it came by.
    pub route: Route,
    /// Its format.
    pub format: Format,
    /// Its bytes.
    pub body: &'b [u8],
    /// The steps after which it is given up as [`Progress::TooMuchWork`]. It is for a caller that
    /// would rather start over on another thread than keep its own busy.
    pub step_budget: Option<u64>,
}

impl<'b> Message<'b> {
    /// A message without a step budget.
    pub fn new(route: Route, format: Format, body: &'b [u8]) -> Self {
        Self { route, format, body, step_budget: None }
    }
}

/// How an attempt to answer a message ended. Unless it is [`Progress::Answered`], what the response
/// and the observer were given must be discarded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub enum Progress {
    /// The response is complete.
    Answered,
    /// A remote fact is not cached. Fetch it, and try again.
    FactPending,
    /// The message takes more than its step budget. Try again without one.
    TooMuchWork,
}

/// Whatever decides individual requests.
pub(crate) trait Decider {
    fn decide<'a>(
        &'a self,
        route: Route,
        request: &mut Individual<'a>,
        observer: &mut impl Observer,
    ) -> Decided<'a>;

    /// The children of a resource, for requests with a scope.
    fn children(&self, resource: &str) -> &[Box<str>];

    /// The policies that it chooses among, if it has a choice.
    fn policies(&self) -> Option<&Policies> {
        None
    }
}

/// The request lives in one arena, and each decision in another that the next one reuses.
#[derive(Default)]
struct Arenas {
    message: Arena,
    decision: Arena,
}

thread_local! {
    static ARENAS: Cell<Option<Box<Arenas>>> = const { Cell::new(None) };
}

pub(crate) fn answer(
    decider: &impl Decider,
    Message { route, format, body, step_budget }: Message<'_>,
    out: &mut Vec<u8>,
    observer: &mut impl Observer,
) -> Result<Progress, Unreadable> {
    let mut arenas = ARENAS.take().unwrap_or_default();
    let Arenas { message, decision } = &mut *arenas;
    // Leave only `step_budget` steps, so that a long evaluation meets the limit on work early.
    if let Some(budget) = step_budget {
        let spent = MAX_STEPS.saturating_sub(budget) as usize;
        let _ = (message.spend(spent), decision.spend(spent));
    }
    let has_budget = step_budget.is_some();
    let request = match format {
        Format::Json => Request::from_json(body, message),
        Format::Xml => Request::from_xml(body, message),
    };
    let answered = match request {
        Err(error) if route == Route::Authorize && error.kind == RequestErrorKind::Malformed => {
            Err(Unreadable(error))
        }
        request => {
            let results = Results::new(Writer::new(route.syntax(format), out), observer);
            let mut batch = Batch {
                decider,
                route,
                format,
                message,
                has_budget,
                list_policies: false,
                steps: 0,
                results,
            };
            if let Err(error) = request.and_then(|request| batch.all(&request, decision)) {
                batch.refuse(&error, None);
            }
            batch.results.finish();
            Ok(())
        }
    };
    let is_over_budget = has_budget && !(message.spend(0) && decision.spend(0));
    message.reset();
    decision.reset();
    ARENAS.set(Some(arenas));
    answered.map(|()| if is_over_budget { Progress::TooMuchWork } else { Progress::Answered })
}

struct Batch<'m, D, O> {
    decider: &'m D,
    route: Route,
    format: Format,
    message: &'m Arena,
    /// Whether the decisions share one step budget.
    has_budget: bool,
    list_policies: bool,
    /// What the decisions before the current one took.
    steps: u64,
    results: Results<'m, O>,
}

impl<'m, D: Decider, O: Observer> Batch<'m, D, O> {
    /// Answers every individual request. An error here is one of the whole message.
    fn all(&mut self, request: &Request<'m>, arena: &mut Arena) -> Result<(), RequestError> {
        // Altinn's routes ignore both flags.
        if self.route == Route::Standard {
            self.list_policies = request.return_policy_id_list;
            self.results.combined = request.combined_decision.then(|| Combined::new(self.message));
        }
        if request.references.is_empty() {
            return self.select(request.groups, arena);
        }
        let references = References::new(request, self.message)?;
        let mut groups = self.message.vec(0);
        for (place, reference) in request.references.iter().enumerate() {
            if self.may_go_on(1, arena) {
                if place % look_ahead::WINDOW == 0
                    && let Some(policies) = self.decider.policies()
                {
                    look_ahead::prepare(request, place, policies);
                }
                let resolved = references.resolve_into(reference, self.message, &mut groups);
                if let Err(error) = resolved.and_then(|()| self.select(&groups, arena)) {
                    self.refuse(&error, None);
                }
            }
        }
        Ok(())
    }

    /// Answers what `groups` stand for: on Altinn's routes one request, and by the standard one for
    /// each combination of repeated categories.
    fn select(&mut self, groups: &[Attributes<'m>], arena: &mut Arena) -> Result<(), RequestError> {
        if self.route != Route::Standard {
            self.one(groups, arena);
            return Ok(());
        }
        let decider = self.decider;
        let combinations = Combinations::new(groups, &|id| decider.children(id), self.message)?;
        if self.may_go_on(combinations.count(), arena) {
            for place in 0..combinations.count() {
                if self.may_go_on(1, arena) {
                    self.one(combinations.nth(place, arena), arena);
                }
            }
        }
        Ok(())
    }

    /// Readies the arena for `decisions` more. Past a limit, adds one Indeterminate for them.
    fn may_go_on(&mut self, decisions: usize, arena: &mut Arena) -> bool {
        let spent = arena.steps();
        arena.reset();
        if !self.has_budget {
            self.steps += spent;
        } else if !arena.spend((spent as usize).saturating_add(decisions * DECISION_STEPS)) {
            return false;
        }
        let is_within = self.steps <= MAX_BATCH_STEPS && self.results.has_room_for(decisions);
        if !is_within {
            let cause = "the batch is over the limit on decisions, work or response size; split it";
            self.results
                .push_bare(Outcome::indeterminate(Status::new(StatusCode::ProcessingError, cause)));
        }
        is_within
    }

    fn one(&mut self, groups: &[Attributes<'_>], arena: &Arena) {
        if let Err(error) = self.decide(groups, arena) {
            self.refuse(&error, Individual::readable_part(groups, arena).ok().as_ref());
        }
    }

    fn decide(&mut self, groups: &[Attributes<'_>], arena: &Arena) -> Result<(), RequestError> {
        let mut individual = Individual::merge(groups, arena)?;
        individual.list_policies(self.list_policies);
        if self.route != Route::Standard && self.format == Format::Json {
            altinn_json::apply(individual.attributes_mut(), arena)?;
        }
        let decided = self.decider.decide(self.route, &mut individual, self.results.observer);
        self.results.push(Decided { attributes: individual.attributes(), ..decided });
        Ok(())
    }

    fn refuse(&mut self, error: &RequestError, readable: Option<&Individual<'_>>) {
        let status = Status::new(self.route.status_of(error.kind), &error.message);
        let mut decided = Decided::new(Outcome::indeterminate(status), None);
        if let Some(readable) = readable {
            decided.outcome.attributes = readable.returned();
            decided.attributes = readable.attributes();
        }
        self.results.push(decided);
    }
}
