//! Apps and registry resources, with rules in the numbers and shapes of Altinn's own.

use super::rng::Rng;
use super::size::Counts;

/// The manager, whose role is also a key role.
pub(super) const MANAGER: &str = "DAGL";
/// The role that a person has for their own party.
pub(super) const PRIVATE_PERSON: &str = "PRIV";
pub(super) const ROLES: [&str; 8] =
    ["REGNA", "UTINN", "LEDE", "REVI", "LOPER", "SISKD", "KOMAB", "A0239"];
pub(super) const PACKAGES: [&str; 5] =
    ["skatt-naering", "merverdiavgift", "ansettelsesforhold", "byggesoknad", "regnskap"];
const OWNERS: [&str; 7] = ["ttd", "tax", "roads", "health", "fish", "build", "stats"];
const TOPICS: [&str; 6] = ["permit", "report", "grant", "notice", "licence", "appeal"];

/// Where an instance is in its process.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Stage {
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
pub(super) enum RuleSubject {
    Role(&'static str),
    Package(&'static str),
    /// The service owner.
    Owner,
    Organization(u64),
    /// An organization on this service's access list.
    Listed,
}

/// A rule that permits any of `who` to do any of `actions` at any of `stages`. Empty `stages` means
/// every stage.
pub(super) struct Rule {
    pub(super) who: Vec<RuleSubject>,
    pub(super) stages: Vec<Stage>,
    pub(super) actions: Vec<&'static str>,
}

pub(super) struct Service {
    pub(super) index: u64,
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
    pub(super) fn new(seed: u64, counts: &Counts, index: u64) -> Self {
        let rng = &mut Rng::new(seed, "service", index);
        let rank = index.checked_sub(counts.apps());
        let (owner, topic) = (rng.pick(&OWNERS), rng.pick(&TOPICS));
        let (list_required, names_list) =
            (rank.is_some_and(|it| it % 8 == 3), rank.is_some_and(|it| it % 8 == 5));
        let members = if list_required || names_list { 40 } else { 0 };
        let mut listed: Vec<_> = (0..members).map(|_| rng.zipf(counts.organizations())).collect();
        listed.sort_unstable();
        listed.dedup();
        let (name, rules) = if rank.is_none() {
            (format!("{topic}-{index}"), app_rules(rng))
        } else {
            let consumer = RuleSubject::Organization(rng.zipf(counts.organizations()));
            let outsider = if names_list { RuleSubject::Listed } else { consumer };
            (format!("{owner}-{topic}-{index}"), registry_rules(rng, outsider))
        };
        let level = (rank.is_none() || !rng.one_in(8)).then(|| rng.pick(&[0, 2, 2, 2, 3, 3, 4]));
        let owner_level = (rank.is_none() && rng.one_in(2)).then_some(3);
        let is_app = rank.is_none();
        Self { index, is_app, owner, name, rules, level, owner_level, listed, list_required }
    }

    /// Its value of `urn:altinn:resource`.
    pub(super) fn id(&self) -> String {
        if self.is_app { format!("app_{}_{}", self.owner, self.name) } else { self.name.clone() }
    }

    /// Its policy's path in a data directory.
    pub(super) fn policy_path(&self) -> String {
        let parent = if self.is_app { format!("apps/{}", self.owner) } else { "resources".into() };
        format!("policies/{parent}/{}/policy.xml", self.name)
    }

    pub(super) fn list_id(&self) -> String {
        format!("{}:approved-{}", self.owner, self.index)
    }
}

fn some_roles(rng: &mut Rng, most: u64) -> Vec<RuleSubject> {
    let count = 1 + rng.below(most);
    rng.consecutive(&ROLES, count).into_iter().map(RuleSubject::Role).collect()
}

fn rule(who: &[RuleSubject], stages: &[Stage], actions: &[&'static str]) -> Rule {
    Rule { who: who.to_vec(), stages: stages.to_vec(), actions: actions.to_vec() }
}

fn app_rules(rng: &mut Rng) -> Vec<Rule> {
    use Stage::{Ended, Filling, Signing};
    let mut filers = vec![RuleSubject::Role(MANAGER), RuleSubject::Role(PRIVATE_PERSON)];
    filers.extend(some_roles(rng, 2));
    if rng.one_in(2) {
        filers.push(RuleSubject::Package(rng.pick(&PACKAGES)));
    }
    let mut rules = vec![
        rule(&filers, &[Filling], &["read", "write"]),
        rule(&filers, &[Signing, Ended], &["read"]),
        rule(&[RuleSubject::Owner], &[], &["instantiate", "read", "write"]),
        rule(&filers, &[], &["instantiate"]),
        rule(&[RuleSubject::Role(MANAGER), RuleSubject::Role(PRIVATE_PERSON)], &[], &["delete"]),
        rule(&[RuleSubject::Owner], &[Ended], &["complete"]),
    ];
    rules.resize_with(rng.pick(&[2, 4, 6, 6, 6, 6, 7, 7, 9, 12]), || {
        let actions = rng.consecutive(&["read", "sign", "confirm", "reject", "pay"], 2);
        rule(&some_roles(rng, 4), &[rng.pick(&[Filling, Signing, Ended])], &actions)
    });
    rules
}

fn registry_rules(rng: &mut Rng, outsider: RuleSubject) -> Vec<Rule> {
    let who = [RuleSubject::Role(MANAGER), RuleSubject::Package(rng.pick(&PACKAGES)), outsider];
    let mut rules = vec![rule(&who, &[], &["read", "write"])];
    rules.resize_with(rng.pick(&[1, 1, 1, 1, 2, 4]), || {
        let who = [some_roles(rng, 3), vec![RuleSubject::Role(PRIVATE_PERSON)]].concat();
        rule(&who, &[], &rng.consecutive(&["read", "subscribe", "write"], 2))
    });
    rules
}
