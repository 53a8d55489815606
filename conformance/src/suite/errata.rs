//! Known defects of the public suite and of Altinn's, and who must tolerate each.

use serde::Serialize;

use crate::answer::Decision;
use crate::expectation::{ExpectedResult, Results};

/// A defect in a suite's files, or a freedom that the suite gives.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Erratum {
    /// A short name.
    pub id: &'static str,
    /// Who must tolerate it.
    pub tolerated_by: Tolerator,
    /// What is wrong, and what is done about it.
    pub text: &'static str,
    #[serde(skip)]
    cases: &'static str,
    #[serde(skip)]
    effect: Effect,
}

/// Who must tolerate an erratum.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tolerator {
    /// The runner, in how it compares.
    Runner,
    /// The PDP, which fails the case otherwise.
    Target,
}

/// What an erratum changes in a case's expectation.
#[derive(Debug, PartialEq, Eq)]
enum Effect {
    None,
    MayRefuse,
    MorePolicies,
    MayDecide(Decision),
}

const fn runner(
    id: &'static str,
    cases: &'static str,
    effect: Effect,
    text: &'static str,
) -> Erratum {
    Erratum { id, tolerated_by: Tolerator::Runner, text, cases, effect }
}

const fn target(id: &'static str, cases: &'static str, text: &'static str) -> Erratum {
    Erratum { id, tolerated_by: Tolerator::Target, text, cases, effect: Effect::None }
}

pub(super) static ALTINN_ENGINE: Erratum = runner(
    "altinn-engine",
    "",
    Effect::None,
    "Altinn's engine departs from XACML 3.0 here. The standard's answer is expected.",
);

pub(super) static ALTINN_STALE_FILE: Erratum = runner(
    "altinn-stale-file",
    "",
    Effect::None,
    "The response file disagrees with the policy. The policy's obligations are expected.",
);

static PUBLIC: [Erratum; 16] = [
    runner(
        "invalid-policy",
        "IIA004 IIC003 IIC012 IIC014",
        Effect::MayRefuse,
        "The policy is invalid on purpose. Refusing it at load passes too.",
    ),
    runner(
        "optional-xpath-permit",
        "IIIG001d IIIG002d IIIG004d IIIG006d",
        Effect::MayDecide(Decision::Permit),
        "The file expects XACML 1.0's XPath functions to be unsupported. Permit passes too.",
    ),
    runner(
        "optional-xpath-not-applicable",
        "IIIG003d IIIG005d",
        Effect::MayDecide(Decision::NotApplicable),
        "The file expects XACML 1.0's XPath functions to be unsupported. NotApplicable passes too.",
    ),
    runner(
        "short-policy-list",
        "IIIG300 IIIG301",
        Effect::MorePolicies,
        "The expected list can lack a policy that applies. Its ids are required; more may follow.",
    ),
    runner(
        "fulfill-on",
        "IIIA002 IIIA005 IIIA006 IIIA009 IIIA010 IIIA013 IIIA014 IIIA017 IIIA018 IIIA021 IIIA022 \
         IIIA025 IIIA026",
        Effect::None,
        "The response has FulfillOn, which the schema forbids. It is not compared.",
    ),
    runner(
        "resource-id",
        "IIIC001 IIIC002 IIIC003",
        Effect::None,
        "The response has ResourceId, which the schema forbids. It is not compared.",
    ),
    runner(
        "repeated-xml-id",
        "IIIE303",
        Effect::None,
        "The response repeats xml:id values. They are neither checked nor compared.",
    ),
    runner(
        "unbound-prefix",
        "IIA022 IIA023 IIA024 IIIA030 IIIA330 IIIE301",
        Effect::None,
        "An xpathExpression has an unbound prefix. Its text and XPathCategory are compared.",
    ),
    target(
        "subject-category",
        "IIA006",
        "Designators have XACML 2.0's SubjectCategory, which must be ignored.",
    ),
    target(
        "invalid-unused-values",
        "IIA023",
        "Two time zones and an rfc822Name are invalid. They must be returned as written.",
    ),
    target("repeated-rule-id", "IID312", "Two rules have the same id. Both must be kept."),
    target(
        "indeterminate-root",
        "IID029",
        "One root's target is Indeterminate. It must be passed over for the root that matches.",
    ),
    target("nan", "IIC350 IIC358", "double-equal must find NaN equal to NaN, unlike IEEE 754."),
    target(
        "xpath-version-spelling",
        "IIF300 IIF301 IIF310 IIIE301 IIIF001 IIIF002 IIIF003 IIIF004 IIIF005 IIIF006 IIIF007 \
         IIIG001 IIIG002 IIIG003 IIIG004 IIIG005 IIIG006 \
         IIIG001d IIIG002d IIIG003d IIIG004d IIIG005d IIIG006d",
        "XPathVersion has Rec- for REC-. It must be taken as XPath 1.0.",
    ),
    target(
        "no-xpath-version",
        "IIA022 IIA023 IIA024 IIIA030 IIIA330 IIIE301",
        "An xpathExpression comes without an XPathVersion. It must be taken as XPath 1.0.",
    ),
    target(
        "content-selector-id",
        "IIIE301",
        "The id of the multiple content selector lacks `profile:`. It must be accepted.",
    ),
];

/// Applies the errata of the public case `name` to what it expects, and returns them.
pub(super) fn apply(name: &str, expected: &mut Results) -> Vec<&'static Erratum> {
    let errata = PUBLIC.iter().filter(|erratum| erratum.cases.split(' ').any(|case| case == name));
    for erratum in errata.clone() {
        match erratum.effect {
            Effect::None => {}
            Effect::MayRefuse => expected.may_refuse = true,
            Effect::MorePolicies => expected.may_list_more_policies = true,
            Effect::MayDecide(decision) => {
                expected.alternative = Some(ExpectedResult::nothing_but(decision));
            }
        }
    }
    errata.collect()
}
