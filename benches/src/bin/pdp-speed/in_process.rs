//! Without HTTP: how evaluation grows with the rules.

use std::hint::black_box;
use std::time::{Duration, Instant};

use pdp_benches::{Goal, interleave};
use pdp_context::attribute_ids::{ACTION_ID, APP, ORG, ROLE, TASK};
use pdp_xacml::Category::{AccessSubject, Action, Resource};
use pdp_xacml::{
    Arena, Attribute, AttributeValue, Category, Decision, Individual, Library, Policy,
};

use crate::bench::Bench;
use crate::error::Outcome;

const ROUND: Duration = Duration::from_millis(50);
const ROLES: usize = 40;
const ACTIONS: [&str; 4] = ["read", "write", "sign", "delete"];

pub(crate) fn measure(bench: &mut Bench<'_>) -> Outcome {
    for _ in 0..bench.runs {
        let (few, many) = (policy(10)?, policy(1_000)?);
        let turn =
            |is_many, _| if is_many { evaluation(&many, 1_000) } else { evaluation(&few, 10) };
        let what = "Evaluation on 1,000 rules, against 10";
        bench.table.add(what, interleave(7, turn)?.ratio, Goal::AtMost(3.0));
    }
    Ok(())
}

fn action(rule: usize) -> &'static str {
    ACTIONS.get(rule % ACTIONS.len()).copied().unwrap_or_default()
}

/// Rule n lets two roles take two actions in task n of one app.
fn policy(rules: usize) -> Outcome<Policy> {
    let string = "http://www.w3.org/2001/XMLSchema#string";
    let one = |category: Category<'_>, id: &str, value: &str| {
        let function = if id == ROLE {
            "3.0:function:string-equal-ignore-case"
        } else {
            "1.0:function:string-equal"
        };
        format!(
            r#"<Match MatchId="urn:oasis:names:tc:xacml:{function}"><AttributeValue DataType="{string}">{value}</AttributeValue>
            <AttributeDesignator Category="{}" AttributeId="{id}" DataType="{string}" MustBePresent="false"/></Match>"#,
            category.id()
        )
    };
    let any_of = |all_of: &[String]| {
        format!("<AnyOf><AllOf>{}</AllOf></AnyOf>", all_of.join("</AllOf><AllOf>"))
    };
    let rule = |n: usize| {
        let roles =
            any_of(&[n, n + 1].map(|n| one(AccessSubject, ROLE, &format!("ROLE{}", n % ROLES))));
        let task = any_of(&[one(Resource, ORG, "tax")
            + &one(Resource, APP, "form")
            + &one(Resource, TASK, &format!("Task_{n}"))]);
        let actions = any_of(&[n, n + 1].map(|n| one(Action, ACTION_ID, action(n))));
        format!(
            r#"<Rule RuleId="{n}" Effect="Permit"><Target>{roles}{task}{actions}</Target></Rule>"#
        )
    };
    let text = format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
        RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides"><Target/>{}</Policy>"#,
        (0..rules).map(rule).collect::<String>()
    );
    Ok(Policy::load(text.as_bytes())?)
}

/// Nanoseconds for one evaluation, over requests for every rule, half of them permitted.
fn evaluation(policy: &Policy, rules: usize) -> Outcome<f64> {
    let cases: Vec<_> = (0..1_000)
        .map(|n| (n * 7 % rules, n % 4 < 2))
        .map(|(rule, is_permitted)| {
            (
                format!("role{}", rule % ROLES),
                format!("Task_{rule}"),
                action(rule + if is_permitted { 0 } else { 2 }),
                is_permitted,
            )
        })
        .collect();
    let (library, mut arena) = (Library::default(), Arena::default());
    let (began, mut count) = (Instant::now(), 0);
    while began.elapsed() < ROUND {
        for (role, task, action, is_permitted) in &cases {
            arena.reset();
            let mut request = Individual::merge(&[], &arena)?;
            let given = [
                (AccessSubject, ROLE, &**role),
                (Resource, ORG, "tax"),
                (Resource, APP, "form"),
                (Resource, TASK, task),
                (Action, ACTION_ID, action),
            ];
            given.into_iter().for_each(|(category, id, value)| {
                request.push(Attribute::new(category, id, AttributeValue::string(value)))
            });
            if (policy.evaluate(black_box(&request), &library).decision == Decision::Permit)
                != *is_permitted
            {
                return Err(format!("a wrong decision on {task}").into());
            }
        }
        count += cases.len();
    }
    Ok(began.elapsed().as_secs_f64() * 1e9 / count as f64)
}
