//! Rules that never apply or apply to everyone, and rules or policies that share an id.

use hashbrown::HashMap;
use pdp_directory::inventory::Purpose;
use pdp_xacml::policy::{
    Algorithm, AllOf, Child, Effect, Match, PolicyKind, Rule, Target, Version,
};
use pdp_xacml::{Policy, Position, Quoted};

use crate::conditions::{Conditions, Known};
use crate::diagnostic::Finding;
use crate::{Code, targets};

pub(crate) fn check(policy: &Policy, purpose: Option<Purpose<'_>>, findings: &mut Vec<Finding>) {
    // Whoever refers to a policy of the library may pick the subjects, as a role's set does.
    let mut walk = Walk { purpose, findings, policies: HashMap::new() };
    walk.policy(policy, purpose == Some(Purpose::Library));
}

pub(crate) fn rules(policy: &Policy) -> impl Iterator<Item = &Rule> {
    policy.children().iter().filter_map(|child| match child {
        Child::Rule(rule) => Some(rule),
        _ => None,
    })
}

struct Walk<'a> {
    purpose: Option<Purpose<'a>>,
    findings: &'a mut Vec<Finding>,
    /// Where each policy and policy set of the file first stood.
    policies: HashMap<(PolicyKind, &'a str, &'a Version), Position>,
}

impl<'a> Walk<'a> {
    /// `is_guarded` says that something outside `policy` keeps some subjects from reaching it.
    fn policy(&mut self, policy: &'a Policy, is_guarded: bool) {
        self.repeated_policy_id(policy);
        let owner = format!("{} {}", policy.kind(), Quoted(policy.id()));
        let may_match = targets::check(policy.target(), &owner, self.purpose, self.findings);
        let is_guarded = is_guarded || !may_match || picks_subjects(policy.target());
        for child in policy.children() {
            if let Child::Policy(inner) = child {
                self.policy(inner, is_guarded);
            }
        }
        self.repeated_rule_ids(policy);

        let conditions = Conditions::new(policy.variables());
        let mut catch_all: Option<&Rule> = None;
        for rule in rules(policy) {
            if let Some(earlier) = catch_all {
                self.findings.push(unreachable(rule, earlier));
                continue;
            }
            let always = Known { constant: Some(true), may_read_subject: false };
            let condition = rule.condition.as_ref().map_or(always, |it| conditions.of(it));
            self.rule(rule, condition, is_guarded);
            let is_unconditional =
                rule.target.any_of.is_empty() && condition.constant == Some(true);
            if is_unconditional && policy.algorithm() == Algorithm::FirstApplicable {
                catch_all = Some(rule);
            }
        }
    }

    fn rule(&mut self, rule: &Rule, condition: Known, is_guarded: bool) {
        let name = format!("rule {}", Quoted(&rule.id));
        let may_match = targets::check(&rule.target, &name, self.purpose, self.findings);
        let is_open = !is_guarded && !condition.may_read_subject && !picks_subjects(&rule.target);
        if condition.constant == Some(false) {
            let message = format!("{name} can never match: its Condition is never true");
            let finding = Finding::new(Code::NeverMatches, rule.position, message);
            self.findings.push(finding.fix("mend the Condition, or remove the rule"));
        } else if rule.effect == Effect::Permit && may_match && is_open {
            let message = format!("{name} permits everyone: it can match whoever the subject is");
            let fix = "unless that is meant, add an AnyOf with a subject match in each AllOf";
            self.findings.push(Finding::new(Code::OpenToEveryone, rule.position, message).fix(fix));
        }
    }

    fn repeated_policy_id(&mut self, policy: &'a Policy) {
        let (kind, version, position) = (policy.kind(), policy.version(), policy.position());
        let earlier = *self.policies.entry((kind, policy.id(), version)).or_insert(position);
        if earlier != position {
            let (id, line) = (Quoted(policy.id()), earlier.line);
            let message = format!("the {kind} on line {line} is {id} in version {version} too");
            let fix = "give each its own id or version; all of them count here, but a result cannot \
                       tell them apart, and other PDPs may refuse the file";
            self.findings.push(Finding::new(Code::RepeatedId, position, message).fix(fix));
        }
    }

    fn repeated_rule_ids(&mut self, policy: &Policy) {
        let mut first = HashMap::new();
        for rule in rules(policy) {
            let earlier = *first.entry(&rule.id).or_insert(rule.position);
            if earlier != rule.position {
                let (id, line) = (Quoted(&rule.id), earlier.line);
                let message = format!("the rule on line {line} has the id {id} too");
                let fix = "give each rule its own id; all of them count here, but other PDPs may \
                           refuse the policy";
                self.findings.push(Finding::new(Code::RepeatedId, rule.position, message).fix(fix));
            }
        }
    }
}

fn unreachable(rule: &Rule, catch_all: &Rule) -> Finding {
    let (id, line) = (Quoted(&rule.id), catch_all.position.line);
    let message = format!(
        "rule {id} is never reached: under first-applicable, the rule on line {line} decides \
         every request"
    );
    Finding::new(Code::UnreachableRule, rule.position, message)
        .fix("move the rule without a target or a condition to the end")
}

/// Whether every way to meet `target` asks something of the subject.
fn picks_subjects(target: &Target) -> bool {
    let reads = |it: &Match| Conditions::new(&[]).of(&it.bag).may_read_subject;
    let asks = |all_of: &AllOf| all_of.matches.iter().any(reads);
    target.any_of.iter().any(|any_of| any_of.all_of.iter().all(asks))
}
