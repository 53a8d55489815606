//! Apps and registry resources, with rules in the numbers and shapes of Altinn's own.

use super::dice::Dice;
use super::size::Counts;

/// The manager, whose role is also a key role.
pub(super) const MANAGER: &str = "DAGL";
/// What a person is to their own party.
pub(super) const ONESELF: &str = "PRIV";
pub(super) const ROLES: [&str; 8] =
    ["REGNA", "UTINN", "LEDE", "REVI", "LOPER", "SISKD", "KOMAB", "A0239"];
pub(super) const PACKAGES: [&str; 5] =
    ["skatt-naering", "merverdiavgift", "ansettelsesforhold", "byggesoknad", "regnskap"];
const OWNERS: [&str; 7] = ["ttd", "tax", "roads", "health", "fish", "build", "stats"];
const TOPICS: [&str; 6] = ["permit", "report", "grant", "notice", "licence", "appeal"];

/// Where an instance is in its process.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Stage {
    #[default]
    Filling,
    Signing,
    Ended,
}

impl Stage {
    /// The id of the task or end event.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Filling => "Task_1",
            Self::Signing => "Task_2",
            Self::Ended => "EndEvent_1",
        }
    }
}

/// One way to be the subject of a rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Who {
    Role(&'static str),
    Package(&'static str),
    /// The service owner.
    Owner,
    Organization(u64),
    /// An organization on this service's access list.
    Listed,
}

/// It permits any of `who` any of `actions` at any of `stages`; without stages, at all of them.
pub(super) struct Rule {
    pub(super) who: Vec<Who>,
    pub(super) stages: Vec<Stage>,
    pub(super) actions: Vec<&'static str>,
}

pub(super) struct Service {
    pub(super) place: u64,
    pub(super) is_app: bool,
    pub(super) owner: &'static str,
    pub(super) name: String,
    pub(super) rules: Vec<Rule>,
    pub(super) level: Option<u64>,
    pub(super) owner_level: Option<u64>,
    /// The organizations on its access list, which covers `read`. Empty if it has no list.
    pub(super) listed: Vec<u64>,
    pub(super) list_required: bool,
}

impl Service {
    /// The apps come first, then the registry resources, each with the most popular first.
    pub(super) fn new(seed: u64, counts: &Counts, place: u64) -> Self {
        let dice = &mut Dice::new(seed, "service", place);
        let rank = place.checked_sub(counts.apps());
        let (owner, topic) = (dice.pick(&OWNERS), dice.pick(&TOPICS));
        let (list_required, names_list) =
            (rank.is_some_and(|it| it % 8 == 3), rank.is_some_and(|it| it % 8 == 5));
        let members = if list_required || names_list { 40 } else { 0 };
        let mut listed: Vec<_> = (0..members).map(|_| dice.zipf(counts.organizations())).collect();
        listed.sort_unstable();
        listed.dedup();
        let (name, rules) = if rank.is_none() {
            (format!("{topic}-{place}"), app_rules(dice))
        } else {
            let consumer = Who::Organization(dice.zipf(counts.organizations()));
            let outsider = if names_list { Who::Listed } else { consumer };
            (format!("{owner}-{topic}-{place}"), registry_rules(dice, outsider))
        };
        let level = (rank.is_none() || !dice.one_in(8)).then(|| dice.pick(&[0, 2, 2, 2, 3, 3, 4]));
        let owner_level = (rank.is_none() && dice.one_in(2)).then_some(3);
        let is_app = rank.is_none();
        Self { place, is_app, owner, name, rules, level, owner_level, listed, list_required }
    }

    /// Its value of `urn:altinn:resource`.
    pub(super) fn id(&self) -> String {
        if self.is_app { format!("app_{}_{}", self.owner, self.name) } else { self.name.clone() }
    }

    pub(super) fn list_id(&self) -> String {
        format!("{}:approved-{}", self.owner, self.place)
    }
}

fn some_roles(dice: &mut Dice, most: u64) -> Vec<Who> {
    let count = 1 + dice.below(most);
    dice.several(&ROLES, count).into_iter().map(Who::Role).collect()
}

fn rule(who: &[Who], stages: &[Stage], actions: &[&'static str]) -> Rule {
    Rule { who: who.to_vec(), stages: stages.to_vec(), actions: actions.to_vec() }
}

fn app_rules(dice: &mut Dice) -> Vec<Rule> {
    use Stage::{Ended, Filling, Signing};
    let mut filers = vec![Who::Role(MANAGER), Who::Role(ONESELF)];
    filers.extend(some_roles(dice, 2));
    if dice.one_in(2) {
        filers.push(Who::Package(dice.pick(&PACKAGES)));
    }
    let mut rules = vec![
        rule(&filers, &[Filling], &["read", "write"]),
        rule(&filers, &[Signing, Ended], &["read"]),
        rule(&[Who::Owner], &[], &["instantiate", "read", "write"]),
        rule(&filers, &[], &["instantiate"]),
        rule(&[Who::Role(MANAGER), Who::Role(ONESELF)], &[], &["delete"]),
        rule(&[Who::Owner], &[Ended], &["complete"]),
    ];
    rules.resize_with(dice.pick(&[2, 4, 6, 6, 6, 6, 7, 7, 9, 12]), || {
        let actions = dice.several(&["read", "sign", "confirm", "reject", "pay"], 2);
        rule(&some_roles(dice, 4), &[dice.pick(&[Filling, Signing, Ended])], &actions)
    });
    rules
}

fn registry_rules(dice: &mut Dice, outsider: Who) -> Vec<Rule> {
    let who = [Who::Role(MANAGER), Who::Package(dice.pick(&PACKAGES)), outsider];
    let mut rules = vec![rule(&who, &[], &["read", "write"])];
    rules.resize_with(dice.pick(&[1, 1, 1, 1, 2, 4]), || {
        let who = [some_roles(dice, 3), vec![Who::Role(ONESELF)]].concat();
        rule(&who, &[], &dice.several(&["read", "subscribe", "write"], 2))
    });
    rules
}
