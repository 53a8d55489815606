//! Plain XACML: the root policies, with the attributes that the data directory supplies.

use std::slice;

use pdp_xacml::{
    Attribute, AttributeValue, Category, Decision, Individual, Outcome, Status, StatusCode,
    evaluate_roots,
};

use crate::directory::AttributeRow;
use crate::{Decided, Observer, Origin, Snapshot};

/// The vanished rows that may bear on one request. Each doubles the evaluations.
const MAX_VANISHED: usize = 4;

pub(crate) fn decide<'a>(
    snapshot: &'a Snapshot,
    request: &mut Individual<'a>,
    observer: &mut impl Observer,
) -> Decided<'a> {
    let of_row = |row| lacking(slice::from_ref(row), request);
    let vanished = snapshot.tables.vanished_attributes().iter().map(of_row);
    let vanished: Vec<_> = vanished.filter(|row| !row.is_empty()).collect();
    supply(lacking(snapshot.tables.attributes(), request), request, observer);
    let mut outcome = evaluate(snapshot, request, observer);
    if outcome.decision == Decision::Permit {
        outcome = objection(snapshot, request, &vanished, observer).unwrap_or(outcome);
    }
    outcome.attributes = request.returned();
    match snapshot.policies.roots() {
        [Ok(only)] => Decided::new(outcome, Some(only)),
        _ => Decided::new(outcome, None),
    }
}

/// Each vanished row may have been meant to go or not, and may grant or restrict. So a Permit must
/// hold with any choice of them.
fn objection<'a>(
    snapshot: &'a Snapshot,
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
        Some(evaluate(snapshot, &request, observer)).filter(|it| it.decision != Decision::Permit)
    })
}

fn evaluate<'a>(
    snapshot: &'a Snapshot,
    request: &Individual<'a>,
    observer: &mut impl Observer,
) -> Outcome<'a> {
    let library = snapshot.policies.library();
    let arena = request.arena();
    let mut roots = arena.vec(snapshot.policies.roots().len());
    for file in snapshot.policies.roots() {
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

/// What `rows` have that the request lacks. Every row is judged on the request as it came, so their
/// order in the table does not matter.
fn lacking<'a>(rows: &'a [AttributeRow], request: &Individual<'a>) -> &'a [Attribute<'a>] {
    let category =
        |name| Category::from_short_name(name).unwrap_or_else(|| Category::from_id(name));
    let arena = request.arena();
    let mut supplied = arena.vec(0);
    for row in rows {
        // Past the limit, the evaluation that follows ends as Indeterminate.
        if !arena.spend(1 + request.attributes().len() / 4) {
            return &[];
        }
        let applies = row.when.as_ref().is_none_or(|when| {
            request.values(category(&when.category), &when.id).any(|value| *value == *when.value)
        });
        if applies && request.values(category(&row.category), &row.id).next().is_none() {
            let values = row.values.iter().map(|text| AttributeValue::new(row.data_type, text));
            supplied.extend(values.map(|v| Attribute::new(category(&row.category), &row.id, v)));
        }
    }
    supplied.into_bump_slice()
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
