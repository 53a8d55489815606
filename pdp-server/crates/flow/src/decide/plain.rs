//! Plain XACML: the root policies, with the attributes that the data directory supplies.

use pdp_xacml::{Attribute, Decision, Individual, Outcome, Status, StatusCode, evaluate_roots};

use crate::pip::{Pip, Supplied};
use crate::{Decided, Observer, Origin, Policies};

/// The most vanished rows that may apply to one request. Each one doubles the evaluations.
const MAX_VANISHED: usize = 4;

pub(crate) fn decide<'a>(
    policies: &'a Policies,
    pip: &'a impl Pip,
    request: &mut Individual<'a>,
    observer: &mut impl Observer,
) -> Decided<'a> {
    let Supplied { certain, vanished } = pip.supplied_attributes(request);
    supply(certain, request, observer);
    let mut outcome = evaluate(policies, request, observer);
    if outcome.decision == Decision::Permit {
        outcome = refusal_with_vanished(policies, request, &vanished, observer).unwrap_or(outcome);
    }
    outcome.attributes = request.returned();
    match policies.roots() {
        [Ok(only)] => Decided::new(outcome, Some(only)),
        _ => Decided::new(outcome, None),
    }
}

/// A vanished row may have been deleted on purpose or lost in a half-written file, and it may grant
/// or restrict. So a Permit stands only if it holds with every subset of those rows.
fn refusal_with_vanished<'a>(
    policies: &'a Policies,
    request: &Individual<'a>,
    vanished: &[&[Attribute<'a>]],
    observer: &mut impl Observer,
) -> Option<Outcome<'a>> {
    if vanished.len() > MAX_VANISHED {
        let cause = "the attributes table may be half written; if it is whole, call /admin/reload";
        return Some(Outcome::indeterminate(Status::new(StatusCode::ProcessingError, cause)));
    }
    (1..1_usize << vanished.len()).find_map(|choice| {
        let mut request = request.clone();
        for (_, row) in vanished.iter().enumerate().filter(|(place, _)| choice >> place & 1 == 1) {
            supply(row, &mut request, observer);
        }
        Some(evaluate(policies, &request, observer)).filter(|it| it.decision != Decision::Permit)
    })
}

fn evaluate<'a>(
    policies: &'a Policies,
    request: &Individual<'a>,
    observer: &mut impl Observer,
) -> Outcome<'a> {
    let library = policies.library();
    let arena = request.arena();
    let mut roots = arena.vec(policies.roots().len());
    for file in policies.roots() {
        match file {
            Ok(stored) => {
                observer.evaluating(stored.path(), stored.policy(), request, library);
                roots.push(&**stored.policy());
            }
            Err(error) => {
                let cause = arena.display(format_args!("a root policy does not load: {error}"));
                return Outcome::indeterminate(Status::new(StatusCode::ProcessingError, cause));
            }
        }
    }
    evaluate_roots(&roots, request, library)
}

fn supply<'a>(
    attributes: &[Attribute<'a>],
    request: &mut Individual<'a>,
    observer: &mut impl Observer,
) {
    for attribute in attributes {
        observer.added(attribute, Origin::Table("attributes"));
        request.push(*attribute);
    }
}
