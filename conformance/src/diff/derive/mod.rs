//! Requests made from the policies and facts of data directories.

mod facts;
mod holders;
mod resource;
mod targets;

use std::collections::HashSet;

use pdp_context::Route;
use pdp_context::attribute_ids as id;
use pdp_xacml::Category;

use self::facts::Facts;
use self::holders::Holders;
use self::resource::{Name, Resources};
use super::DiffError;
use super::question::{Question, Questions};
use super::side::Data;
use super::sketch::{Sketch, Term};

/// The subject attribute of a request for a rule that is open to everyone.
const ANYONE: &str = "urn:pdp:diff:subject";

/// At most `cap` requests: those of the targets, then those of the holders whose rows differ, then
/// those of all other holders.
pub(super) fn questions(sources: &[&Data], cap: usize) -> Result<Questions, DiffError> {
    let resources = Resources::read(sources, cap);
    let facts = Facts::read(sources.iter().map(|data| &*data.root))?;
    let holders = Holders::new(sources, &resources, &facts, cap);

    let by_targets = in_turns(resources.iter().map(|(name, sketches)| {
        let parties = facts.sample_parties(name);
        sketches.iter().flat_map(move |sketch| {
            let named = resource::with_parties(sketch, &parties);
            named.into_iter().map(move |sketch| (name, sketch))
        })
    }));
    let holdings = facts.holdings(false).chain(facts.holdings(true));
    let by_holders = holdings.flat_map(|holding| holders.requests(holding));

    let mut seen = HashSet::new();
    let mut all = (by_targets.chain(by_holders))
        .filter_map(|(name, sketch)| question(name, sketch, &facts))
        .filter(|question| seen.insert(question.clone()));
    let list = all.by_ref().take(cap).collect();
    let is_cut = all.next().is_some() || resources.is_cut() || holders.is_cut();

    let mut notes = Vec::new();
    if is_cut {
        notes.push(format!(
            "the cap of {cap} derived requests was reached, so some were left out; raise --max-requests"
        ));
    }
    let blind: Vec<_> = resources.with_blind_spots().map(Name::to_string).collect();
    if !blind.is_empty() {
        notes.push(format!(
            "derived requests do not probe the conditions, or the matches other than equality, of: {}",
            blind.join(", ")
        ));
    }
    Ok(Questions { list, notes, is_cut })
}

/// One item of each list in turn, so that a large policy cannot use up the cap alone.
fn in_turns<I: Iterator>(lists: impl Iterator<Item = I>) -> impl Iterator<Item = I::Item> {
    let mut queue: std::collections::VecDeque<_> = lists.collect();
    std::iter::from_fn(move || {
        loop {
            let mut list = queue.pop_front()?;
            if let Some(item) = list.next() {
                queue.push_back(list);
                return Some(item);
            }
        }
    })
}

fn question(name: &Name, mut sketch: Sketch, facts: &Facts) -> Option<Question> {
    if !sketch.terms().any(Term::is_subject) {
        sketch = sketch.with([Term::subject(ANYONE, "anyone")]);
    }
    let route = if *name == Name::Roots { Route::Standard } else { altinn_route(&sketch, facts)? };
    Some(Question::json(route, &name.put_in(&sketch).to_json(route)))
}

/// The route that takes this subject, if one does (rules 10 and 11).
fn altinn_route(sketch: &Sketch, facts: &Facts) -> Option<Route> {
    let value = |id| sketch.value(Category::AccessSubject, id);
    let has = |id| value(id).is_some();
    let number = value(id::ORG_NUMBER).or(value(id::LEGACY_ORG_NUMBER));
    let attributes = sketch.terms().filter(|term| term.is_subject()).count();
    if (has(id::SYSTEM_USER) && attributes > 1)
        || (has(id::PERSON_ID) && (has(id::USER_ID) || number.is_some()))
    {
        return None;
    }
    // Only `decision` takes an organization number as it comes.
    let as_it_comes = number.is_some_and(|number| has(id::USER_ID) || !facts.knows(number));
    Some(if as_it_comes { Route::Decision } else { Route::Authorize })
}
