//! Altinn's engine judges a rule's target once for each of three categories. Within a category,
//! any one `AllOf` of any `AnyOf` will do.

use std::collections::BTreeSet;

use pdp_xacml::Category::{self, AccessSubject, Action, Resource};
use pdp_xacml::policy::{AllOf, AnyOf, Match, Rule};
use pdp_xacml::{Policy, Quoted};

use crate::Code;
use crate::diagnostic::Finding;
use crate::rules::rules;

const JUDGED: [(Category<'static>, &str); 3] =
    [(AccessSubject, "subject"), (Resource, "resource"), (Action, "action")];

pub(super) fn check(policy: &Policy, findings: &mut Vec<Finding>) {
    if let Some(first) = policy.target().any_of.first() {
        let message =
            "Altinn's engine ignores the Target of a Policy, so its rules apply more widely";
        let finding = Finding::new(Code::AltinnIgnores, first.position, message);
        findings.push(finding.fix("move these matches into the target of each rule"));
    }
    for rule in rules(policy) {
        findings.extend(JUDGED.iter().filter_map(|&category| several(rule, category)));
        findings.extend(rule.target.any_of.iter().filter_map(mixed));
        findings.extend(rule.target.matches().filter_map(unjudged));
    }
}

fn is_of(it: &Match, category: Category<'_>) -> bool {
    it.designator().is_some_and(|designator| designator.category() == category)
}

fn several(rule: &Rule, (category, noun): (Category<'_>, &str)) -> Option<Finding> {
    let mut own = rule.target.any_of.iter().filter(|it| it.matches().any(|it| is_of(it, category)));
    let (first, second) = (own.next()?, own.next()?);
    let (id, count, line) = (Quoted(&rule.id), 2 + own.count(), first.position.line);
    let is_pure = |any_of: &AnyOf| any_of.matches().all(|it| is_of(it, category));
    let message = format!(
        "rule {id} has {count} AnyOf for the {noun}: all must match, but in Altinn's engine one is \
         enough"
    );
    let fix = if is_pure(first) && is_pure(second) {
        format!(
            "to decide as Altinn does, merge them into one AnyOf: move their AllOf into the AnyOf \
             on line {line}"
        )
    } else {
        // Moving a whole AllOf would make its other categories optional.
        format!(
            "to decide as Altinn does, merge their {noun} matches, and only those, into one AnyOf"
        )
    };
    Some(Finding::new(Code::AltinnSeveralAnyOf, second.position, message).fix(fix))
}

/// The function, attribute and value of each match on one category.
type Part<'a> = BTreeSet<(&'a str, &'a str, &'a str)>;

fn part<'a>(all_of: &'a AllOf, category: Category<'_>) -> Part<'a> {
    (all_of.matches.iter().filter(|it| is_of(it, category)))
        .filter_map(|it| Some((it.function.id(), it.designator()?.id(), it.literal.lexical().text)))
        .collect()
}

/// Splitting by category is harmless only if every alternative has the same categories, and
/// every combination of their parts is an alternative too.
fn mixed(any_of: &AnyOf) -> Option<Finding> {
    let alternatives: BTreeSet<[Part<'_>; 3]> =
        any_of.all_of.iter().map(|it| JUDGED.map(|(category, _)| part(it, category))).collect();
    let shapes: BTreeSet<_> = (alternatives.iter())
        .map(|parts| parts.each_ref().map(Part::is_empty))
        .filter(|absent| absent.contains(&false))
        .collect();
    let distinct = |place| BTreeSet::from_iter(alternatives.iter().map(|it| it.get(place))).len();
    let combinations = (0..JUDGED.len()).map(distinct).fold(1, usize::saturating_mul);
    let message = if shapes.len() > 1 {
        "the AllOf of this AnyOf are about different categories: one is enough, but Altinn's \
         engine demands a match in each category"
    } else if combinations > alternatives.len() {
        "the AllOf of this AnyOf each pair several categories, but Altinn's engine also accepts \
         one category from one AllOf and another from the next"
    } else {
        return None;
    };
    let finding = Finding::new(Code::AltinnMixedAnyOf, any_of.position, message);
    Some(finding.fix("give each alternative a rule of its own"))
}

fn unjudged(it: &Match) -> Option<Finding> {
    let category = it.designator()?.category();
    JUDGED.iter().all(|&(judged, _)| judged != category).then(|| {
        let category = Quoted(category.id());
        let message = format!("Altinn's engine ignores a Match on {category}, so it always holds");
        Finding::new(Code::AltinnIgnores, it.position, message)
    })
}
