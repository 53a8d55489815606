//! Without HTTP: how evaluation grows with the rules, and deciding with the threads.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use pdp_benches::{Pair, demo_answer, demo_pdp, interleave, pin};
use pdp_context::attribute_ids::{ACTION_ID, APP, ORG, ROLE, TASK};
use pdp_context::{Format, Pdp, Route};
use pdp_server::demo;
use pdp_xacml::Category::{AccessSubject, Action, Resource};
use pdp_xacml::{
    Arena, Attribute, AttributeValue, Category, Decision, Individual, Library, Policy,
};

use crate::cores::{GENERATOR_CORE, SERVER_CORE};
use crate::error::Outcome;
use crate::table::row;

const ROUND: Duration = Duration::from_millis(50);
const ROLES: usize = 40;
const ACTIONS: [&str; 4] = ["read", "write", "sign", "delete"];

pub(crate) fn measure() -> Outcome {
    let (few, many) = (policy(10)?, policy(1_000)?);
    let Pair { first, second, ratio } =
        interleave(
            21,
            |is_many, _| if is_many { evaluation(&many, 1_000) } else { evaluation(&few, 10) },
        )?;
    let measured = format_args!("{ratio:.1} times ({first:.0} ns against {second:.0} ns)");
    row("Evaluation on 1,000 rules, against 10", measured, "within 3 times");

    let (pdp, answer) = (demo_pdp()?, demo_answer(demo::REQUEST.as_bytes())?);
    let Pair { first, second, ratio } = interleave::<Box<dyn Error>>(61, |is_two, _| {
        let cores = if is_two { &[GENERATOR_CORE, SERVER_CORE][..] } else { &[GENERATOR_CORE] };
        let (pdp, answer) = (&pdp, &answer);
        std::thread::scope(|scope| {
            let threads: Vec<_> =
                cores.iter().map(|&core| scope.spawn(move || rate(core, pdp, answer))).collect();
            let rates = threads.into_iter().map(|thread| thread.join().ok().flatten());
            rates.sum::<Option<f64>>().ok_or_else(|| "a thread got a wrong answer".into())
        })
    })?;
    let measured = format_args!("{ratio:.2} times ({first:.0} a second against {second:.0})");
    row("In-process decisions on two threads, against one", measured, "1.8 times");
    Ok(())
}

/// Whole decisions a second, from bytes to bytes; `None` if an answer is wrong.
fn rate(core: u32, pdp: &Pdp, answer: &[u8]) -> Option<f64> {
    pin(core).ok()?;
    let (began, mut count, mut out) = (Instant::now(), 0, Vec::new());
    while began.elapsed() < ROUND {
        for _ in 0..100 {
            out.clear();
            pdp.decide(
                Route::Authorize,
                Format::Json,
                black_box(demo::REQUEST.as_bytes()),
                &mut out,
            )
            .ok()?;
            count += (out == answer).then_some(1)?;
        }
    }
    Some(f64::from(count) / began.elapsed().as_secs_f64())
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
