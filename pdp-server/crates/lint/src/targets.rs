//! Targets, and alternatives in them, that no request meets.

use std::collections::BTreeSet;

use pdp_directory::inventory::Purpose;
use pdp_flow::attribute_ids as id;
use pdp_xacml::Category::{self, Action, Resource};
use pdp_xacml::policy::{AllOf, AnyOf, Match, Target};
use pdp_xacml::{Position, Quoted};

use crate::Code;
use crate::diagnostic::Finding;

type Name = (Category<'static>, &'static str);

/// The attributes that a request has one value of.
const SINGLE: [Name; 6] = [
    (Action, id::ACTION_ID),
    (Resource, id::ORG),
    (Resource, id::APP),
    (Resource, id::RESOURCE),
    (Resource, id::TASK),
    (Resource, id::END_EVENT),
];

/// A match that holds for one string only, perhaps in any letter case.
#[derive(Clone, Copy)]
struct Demand<'a> {
    value: &'a str,
    ignores_case: bool,
    position: Position,
}

impl<'a> Demand<'a> {
    fn of(it: &'a Match, (category, id): Name) -> Option<Self> {
        it.designator().filter(|read| read.category() == category && read.id() == id)?;
        let ignores_case = match it.function.name() {
            "string-equal" => false,
            "string-equal-ignore-case" => true,
            _ => return None,
        };
        Some(Self { value: it.literal.lexical().text, ignores_case, position: it.position })
    }

    fn accepts(self, value: &str) -> bool {
        self.value == value
            || self.ignores_case && self.value.to_lowercase() == value.to_lowercase()
    }
}

fn demands(all_of: &AllOf, name: Name) -> impl Iterator<Item = Demand<'_>> {
    all_of.matches.iter().filter_map(move |it| Demand::of(it, name))
}

/// Why something is never met.
struct Obstacle {
    position: Position,
    cause: String,
    fix: String,
}

/// Reports on the target of `owner`, and answers whether some request may meet it.
pub(crate) fn check(
    target: &Target,
    owner: &str,
    purpose: Option<Purpose<'_>>,
    findings: &mut Vec<Finding>,
) -> bool {
    let mut report = |what: &str, Obstacle { position, cause, fix }| {
        let message = format!("{what} can never match: {cause}");
        findings.push(Finding::new(Code::NeverMatches, position, message).fix(fix));
    };
    let mut may_match = true;
    for any_of in &target.any_of {
        let obstacles: Vec<_> = (any_of.all_of.iter())
            .filter_map(|all_of| two_values(all_of).or_else(|| foreign(all_of, purpose?)))
            .collect();
        if obstacles.len() == any_of.all_of.len() {
            may_match = false;
            obstacles.into_iter().take(1).for_each(|obstacle| report(owner, obstacle));
        } else {
            obstacles.into_iter().for_each(|it| report(&format!("an AllOf of {owner}"), it));
        }
    }
    if may_match && let Some(obstacle) = SINGLE.iter().find_map(|&name| disjoint(target, name)) {
        report(owner, obstacle);
        return false;
    }
    may_match
}

fn two_values(all_of: &AllOf) -> Option<Obstacle> {
    SINGLE.iter().find_map(|&name| {
        let strictest = demands(all_of, name).min_by_key(|demand| demand.ignores_case)?;
        let other = demands(all_of, name).find(|demand| !demand.accepts(strictest.value))?;
        let (a, b) = (Quoted(strictest.value), Quoted(other.value));
        Some(Obstacle {
            position: other.position,
            cause: format!("it demands both {a} and {b} of {}, and a request has one", name.1),
            fix: "to accept either value, give each an AllOf of its own".to_owned(),
        })
    })
}

/// A demand that the requests which reach this file cannot meet.
fn foreign(all_of: &AllOf, purpose: Purpose<'_>) -> Option<Obstacle> {
    let differs = |id, own: &str| {
        let demand = demands(all_of, (Resource, id)).find(|demand| !demand.accepts(own))?;
        let (found, own) = (Quoted(demand.value), Quoted(own));
        Some(Obstacle {
            position: demand.position,
            cause: format!("it demands that {id} is {found}, but this file decides for {own}"),
            fix: format!("write {own}, or move the rule to the other policy"),
        })
    };
    match purpose {
        Purpose::App { org, app } => differs(id::ORG, org)
            .or_else(|| differs(id::APP, app))
            .or_else(|| differs(id::RESOURCE, &format!("app_{org}_{app}"))),
        Purpose::Resource(own) => differs(id::RESOURCE, own).or_else(|| {
            let first = |id| demands(all_of, (Resource, id)).next();
            first(id::APP).and(first(id::ORG)).map(|org| Obstacle {
                position: org.position,
                cause: "a request with an org and an app goes to that app's policy".to_owned(),
                fix: format!("match {} against {} instead", id::RESOURCE, Quoted(own)),
            })
        }),
        Purpose::Delegation | Purpose::Library | Purpose::Root => None,
    }
}

/// The values of an attribute, in lower case, that `any_of` leaves open. `None` is all.
fn accepted(any_of: &AnyOf, name: Name) -> Option<BTreeSet<String>> {
    let value = |all_of| Some(demands(all_of, name).next()?.value.to_lowercase());
    any_of.all_of.iter().map(value).collect()
}

/// The first `AnyOf` that accepts none of the values that those before it do.
fn disjoint(target: &Target, name: Name) -> Option<Obstacle> {
    let mut limits = target.any_of.iter().filter_map(|it| Some((it.position, accepted(it, name)?)));
    let (_, mut open) = limits.next()?;
    let (position, _) = limits.find(|(_, values)| {
        open.retain(|value| values.contains(value));
        open.is_empty()
    })?;
    Some(Obstacle {
        position,
        cause: format!("every AnyOf must hold, and they agree on no value of {}", name.1),
        fix: "to accept the values of each, merge them into one AnyOf".to_owned(),
    })
}
