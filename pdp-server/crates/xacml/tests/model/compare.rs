//! Puts a case to both evaluators, and compares what they answer.

use std::collections::BTreeSet;
use std::sync::Arc;

use pdp_xacml as engine;
use proptest::prelude::*;

use crate::coverage::Coverage;
use crate::render;
use crate::standard::{Decision, Evaluation, Outcome};
use crate::tree::{
    Algorithm, Case, Child, Effect, Kind, Policy, Reference, Request, Rule, Versions,
};

/// The attribute id, data type and value of each assignment of an obligation or an advice.
type Assignments = Vec<(String, &'static str, String)>;

/// A result, without the orders that the standard leaves open.
#[derive(Debug, PartialEq)]
struct Answer {
    decision: &'static str,
    obligations: Vec<(String, Assignments)>,
    advice: Vec<(String, Assignments)>,
    policies: Option<Vec<String>>,
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

fn assignment(id: &str, data_type: &'static str, text: &str) -> (String, &'static str, String) {
    let value = match data_type {
        "integer" => text.parse::<i128>().unwrap().to_string(),
        _ => text.to_owned(),
    };
    (id.to_owned(), data_type, value)
}

impl Answer {
    fn of_model(outcome: &Outcome<'_>, applicable: Option<&[&Policy]>) -> Self {
        let directives = |is_advice| {
            let own = outcome.directives.iter().filter(|(it, _)| it.is_advice == is_advice);
            sorted(own.map(|(directive, bags)| {
                let assignments = bags.iter().enumerate().flat_map(|(place, bag)| {
                    bag.iter().map(move |it| {
                        assignment(&format!("a{place}"), render::type_name(it.data_type), &it.text)
                    })
                });
                (directive.id.clone(), sorted(assignments))
            }))
        };
        let name = |it: &&Policy| format!("{:?} {} {}", it.kind, it.id, it.version);
        Self {
            decision: match outcome.decision {
                Decision::Permit => "Permit",
                Decision::Deny => "Deny",
                Decision::NotApplicable => "NotApplicable",
                _ => "Indeterminate",
            },
            obligations: directives(false),
            advice: directives(true),
            policies: applicable.map(|all| sorted(BTreeSet::from_iter(all.iter().map(name)))),
        }
    }

    fn of_engine(outcome: &engine::Outcome<'_>) -> Self {
        let directives = |all: &[engine::response::Directive<'_>]| {
            sorted(all.iter().map(|directive| {
                let assignments = (directive.assignments.iter())
                    .map(|it| assignment(it.id, it.value.data_type.name(), it.value.text));
                (directive.id.to_owned(), sorted(assignments))
            }))
        };
        let name = |it: &engine::response::AppliedPolicy| {
            format!("{} {} {}", it.kind(), it.id(), it.version())
        };
        Self {
            decision: outcome.decision.name(),
            obligations: directives(outcome.obligations),
            advice: directives(outcome.advice),
            policies: outcome.policies.map(|all| sorted(all.iter().map(name))),
        }
    }
}

/// A response says only "Indeterminate", so two policy sets ask which one it is. Beside a Permit
/// under deny-overrides, only Indeterminate{P} gives Permit; beside a Deny under permit-overrides,
/// only Indeterminate{D} gives Deny.
fn probes(root: Kind) -> [Policy; 2] {
    [
        (Algorithm::DenyOverrides { ordered: true }, Effect::Permit),
        (Algorithm::PermitOverrides { ordered: true }, Effect::Deny),
    ]
    .map(|(algorithm, effect)| {
        let rule = Rule { effect, target: vec![], condition: None, directives: vec![] };
        let children = vec![
            Child::Reference(Reference { kind: root, id: "root", versions: Versions::Any }),
            Child::Policy(Policy::bare(Kind::Policy, algorithm, vec![Child::Rule(rule)])),
        ];
        Policy::bare(Kind::PolicySet, algorithm, children).named("probe", "1")
    })
}

fn compile(policy: &Policy) -> Result<Arc<engine::Policy>, TestCaseError> {
    let compiled = engine::Policy::load(render::policy(policy).as_bytes());
    Ok(Arc::new(compiled.map_err(|error| TestCaseError::fail(format!("refused: {error}")))?))
}

/// The same policies for both evaluators.
struct Libraries {
    model: Vec<Policy>,
    engine: engine::Library,
}

impl Libraries {
    fn agree<'a>(
        &'a self,
        (policy, compiled): (&'a Policy, &engine::Policy),
        request: &'a Request,
    ) -> Result<(Outcome<'a>, Evaluation<'a>), TestCaseError> {
        let (expected, evaluation) = Evaluation::run(policy, &self.model, request);

        let (arena, body) = (engine::Arena::default(), render::request(request));
        let read = engine::Request::from_xml(body.as_bytes(), &arena)?;
        let mut individual = engine::Individual::merge(read.groups, &arena)?;
        individual.list_policies(read.return_policy_id_list);
        let found = compiled.evaluate(&individual, &self.engine);

        let is_listed = request.return_policy_id_list && !evaluation.is_ended;
        let wanted = Answer::of_model(&expected, is_listed.then_some(&evaluation.applicable));
        let entry = format!("{} under {:?}", policy.id, policy.algorithm);
        prop_assert_eq!(Answer::of_engine(&found), wanted, "engine left, model right: {}", entry);
        prop_assert_eq!(found.aborted, evaluation.is_ended, "whether {} was ended", entry);
        let is_allowed = match found.status.code {
            engine::StatusCode::Ok => !expected.decision.is_indeterminate(),
            engine::StatusCode::MissingAttribute => expected.errors.missing_attribute,
            engine::StatusCode::ProcessingError => expected.errors.processing,
            engine::StatusCode::SyntaxError => false,
        };
        prop_assert!(is_allowed, "{entry}: {:?} for {:?}", found.status, expected.errors);
        Ok((expected, evaluation))
    }
}

pub(crate) fn compare(case: &Case, coverage: &mut Coverage) -> Result<(), TestCaseError> {
    let model: Vec<_> = [&case.root].into_iter().chain(&case.library).cloned().collect();
    let compiled = model.iter().map(compile).collect::<Result<Vec<_>, _>>()?;
    let libraries = Libraries { model, engine: engine::Library::new(compiled.clone(), false) };
    let probes = probes(case.root.kind);
    let compiled_probes = probes.iter().map(compile).collect::<Result<Vec<_>, _>>()?;

    for request in &case.requests {
        let (outcome, evaluation) = libraries.agree((&case.root, &compiled[0]), request)?;
        coverage.record(request, &outcome, &evaluation);
        if outcome.decision.is_indeterminate() {
            for (probe, compiled) in probes.iter().zip(&compiled_probes) {
                libraries.agree((probe, compiled), request)?;
            }
        }
    }
    Ok(())
}
