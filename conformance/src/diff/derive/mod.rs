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
use super::attribute_set::{AttributeSet, Term};
use super::question::{Question, Questions};
use super::side::Data;

/// The subject attribute of a request for a rule that is open to everyone.
const ANYONE: &str = "urn:pdp:diff:subject";

/// At most `cap` requests: those of the targets, then those of the holders whose rows differ, then
/// those of all other holders.
pub(super) fn questions(sources: &[&Data], cap: usize) -> Result<Questions, DiffError> {
    let resources = Resources::read(sources, cap);
    let facts = Facts::read(sources.iter().map(|data| &*data.root))?;
    let holders = Holders::new(sources, &resources, &facts, cap);

    let by_targets = round_robin(resources.iter().map(|(name, attribute_sets)| {
        let parties = facts.sample_parties(name);
        attribute_sets.iter().flat_map(move |attribute_set| {
            let named = resource::with_parties(attribute_set, &parties);
            named.into_iter().map(move |attribute_set| (name, attribute_set))
        })
    }));
    let holdings = facts.holdings(false).chain(facts.holdings(true));
    let by_holders = holdings.flat_map(|holding| holders.requests(holding));

    let mut seen = HashSet::new();
    let mut all = (by_targets.chain(by_holders))
        .filter_map(|(name, attribute_set)| question(name, attribute_set, &facts))
        .filter(|question| seen.insert(question.clone()));
    let list = all.by_ref().take(cap).collect();
    let is_truncated = all.next().is_some() || resources.is_truncated() || holders.is_truncated();

    let mut notes = Vec::new();
    if is_truncated {
        notes.push(format!(
            "the cap of {cap} derived requests was reached, so some were left out; raise --max-requests"
        ));
    }
    let untested: Vec<_> = resources.with_untested_logic().map(Name::to_string).collect();
    if !untested.is_empty() {
        notes.push(format!(
            "derived requests do not probe the conditions, or the matches other than equality, of: {}",
            untested.join(", ")
        ));
    }
    Ok(Questions { list, notes, is_truncated })
}

/// Takes one item from each list in turn, so that one large policy cannot use up the cap.
fn round_robin<I: Iterator>(lists: impl Iterator<Item = I>) -> impl Iterator<Item = I::Item> {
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

fn question(name: &Name, mut attribute_set: AttributeSet, facts: &Facts) -> Option<Question> {
    if !attribute_set.terms().any(Term::is_subject) {
        attribute_set = attribute_set.with([Term::subject(ANYONE, "anyone")]);
    }
    let route =
        if *name == Name::Roots { Route::Standard } else { altinn_route(&attribute_set, facts)? };
    Some(Question::json(route, &name.add_to(&attribute_set).to_json(route)))
}

/// The route that takes this subject, if one does (rules 10 and 11).
fn altinn_route(attribute_set: &AttributeSet, facts: &Facts) -> Option<Route> {
    let value = |id| attribute_set.value(Category::AccessSubject, id);
    let has = |id| value(id).is_some();
    let number = value(id::ORG_NUMBER).or(value(id::LEGACY_ORG_NUMBER));
    let attributes = attribute_set.terms().filter(|term| term.is_subject()).count();
    if (has(id::SYSTEM_USER) && attributes > 1)
        || (has(id::PERSON_ID) && (has(id::USER_ID) || number.is_some()))
    {
        return None;
    }
    // Only the `decision` route accepts an organization number without looking it up.
    let must_skip_lookup = number.is_some_and(|number| has(id::USER_ID) || !facts.knows(number));
    Some(if must_skip_lookup { Route::Decision } else { Route::Authorize })
}
