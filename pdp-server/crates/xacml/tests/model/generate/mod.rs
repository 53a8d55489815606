//! Random cases. In each choice the simplest alternative comes first, for shrinking.

mod attributes;
mod expressions;

use proptest::collection::vec;
use proptest::option::weighted as sometimes;
use proptest::prelude::*;
use proptest::sample::select;

use crate::tree::Algorithm::{self, *};
use crate::tree::{Case, Child, Kind, Policy, Reference, Rule, Target, Versions};
use attributes::{demanding_target, narrow_target, request, target};
use expressions::{Scope, effect};

type Policies = BoxedStrategy<Policy>;

pub(crate) fn algorithms(kind: Kind) -> Vec<Algorithm> {
    let mut all = vec![FirstApplicable, DenyUnlessPermit, PermitUnlessDeny];
    for ordered in [false, true] {
        all.extend([DenyOverrides { ordered }, PermitOverrides { ordered }]);
        all.extend([LegacyDenyOverrides { ordered }, LegacyPermitOverrides { ordered }]);
    }
    all.extend((kind == Kind::PolicySet).then_some(OnlyOneApplicable));
    all
}

fn rule(scope: Scope, target: BoxedStrategy<Target>) -> impl Strategy<Value = Child> {
    (effect(), target, sometimes(0.3, scope.boolean()), scope.directives()).prop_map(
        |(effect, target, condition, directives)| {
            Child::Rule(Rule { effect, target, condition, directives })
        },
    )
}

fn parent(
    kind: Kind,
    scope: Scope,
    children: impl Strategy<Value = Vec<Child>> + 'static,
) -> Policies {
    let target = prop_oneof![6 => Just(Target::new()), 2 => target(), 1 => demanding_target()];
    (select(algorithms(kind)), target, children, scope.directives())
        .prop_map(move |(algorithm, target, children, directives)| Policy {
            target,
            directives,
            ..Policy::bare(kind, algorithm, children)
        })
        .boxed()
}

fn policy() -> Policies {
    let within = |scope| parent(Kind::Policy, scope, vec(rule(scope, target()), 0..6));
    let with_variables = (within(Scope::FULL), Scope::definitions())
        .prop_map(|(policy, variables)| Policy { variables, ..policy });
    prop_oneof![3 => within(Scope::EMPTY), 1 => with_variables].boxed()
}

/// More children than one or two machine words have bits for. Most are `narrow`, and the last few
/// are `usual`.
fn wide(kind: Kind, narrow: BoxedStrategy<Child>, usual: BoxedStrategy<Child>) -> Policies {
    // The short list is there for a failure that has nothing to do with width to shrink to.
    let many = prop_oneof![
        1 => vec(narrow.clone(), 0..4),
        8 => vec(narrow.clone(), 62..70),
        8 => vec(narrow, 126..134),
    ];
    let children = (many, vec(usual, 0..4)).prop_map(|(many, few)| [many, few].concat());
    parent(kind, Scope::EMPTY, children)
}

fn wide_policy() -> Policies {
    let rule = |target| rule(Scope::EMPTY, target).boxed();
    wide(Kind::Policy, rule(narrow_target()), rule(target()))
}

fn wide_set() -> Policies {
    let small =
        parent(Kind::Policy, Scope::EMPTY, vec(rule(Scope::EMPTY, Just(vec![]).boxed()), 1));
    let narrow = (small, narrow_target())
        .prop_map(|(policy, target)| Child::Policy(Policy { target, ..policy }));
    wide(Kind::PolicySet, narrow.boxed(), policy().prop_map(Child::Policy).boxed())
}

/// A set of `policies`, and of references to `names`.
fn set(policies: Policies, names: &'static [(Kind, &'static str)]) -> Policies {
    let mut child = policies.prop_map(Child::Policy).boxed();
    if !names.is_empty() {
        child = prop_oneof![child, reference(names)].boxed();
    }
    let usual = parent(Kind::PolicySet, Scope::EMPTY, vec(child.clone(), 0..6));
    // Among many children, only-one-applicable seldom gets to evaluate one.
    let choosing = parent(Kind::PolicySet, Scope::EMPTY, vec(child, 1..3))
        .prop_map(|set| Policy { algorithm: OnlyOneApplicable, ..set });
    prop_oneof![9 => usual, 1 => choosing].boxed()
}

fn reference(names: &'static [(Kind, &'static str)]) -> impl Strategy<Value = Child> {
    use Versions::*;
    const PICKY: &[Versions] = &[
        Matching("1.*"),
        Matching("1.+"),
        Matching("1.2"),
        Earliest("1.3"),
        Latest("1.9"),
        Latest("1.10.1"),
    ];
    (select(names), prop_oneof![Just(Any), select(PICKY)])
        .prop_map(|((kind, id), versions)| Child::Reference(Reference { kind, id, versions }))
}

fn nested(names: &'static [(Kind, &'static str)]) -> Policies {
    let inner = prop_oneof![3 => policy(), 1 => set(policy(), names)].boxed();
    set(prop_oneof![3 => policy(), 1 => set(inner, names)].boxed(), names)
}

/// A root that refers into a library. The library's set refers to its policies only, so there is
/// no cycle. Some versions are absent, which leaves some references without a policy.
fn with_library() -> impl Strategy<Value = (Policy, Vec<Policy>)> {
    const NAMES: &[(Kind, &str)] = &[(Kind::Policy, "p"), (Kind::PolicySet, "s")];
    let entry = |policies: Policies, id, version| {
        sometimes(0.7, policies.prop_map(move |policy| policy.named(id, version)))
    };
    let library = [
        entry(policy(), "p", "1.2"),
        entry(policy(), "p", "1.10"),
        entry(policy(), "p", "1.10.2"),
        entry(set(policy(), &NAMES[..1]), "s", "1.3"),
    ];
    (nested(NAMES), library.prop_map(|entries| entries.into_iter().flatten().collect()))
}

pub(crate) fn case() -> impl Strategy<Value = Case> {
    let alone = |root: Policies| root.prop_map(|root| (root, Vec::new()));
    let policies = prop_oneof![
        7 => alone(policy()),
        5 => alone(nested(&[])),
        6 => with_library(),
        1 => alone(wide_policy()),
        1 => alone(wide_set()),
    ];
    (policies, vec(request(), 1..16)).prop_map(|((root, library), requests)| Case {
        root: root.named("root", "1.0"),
        library,
        requests,
    })
}
