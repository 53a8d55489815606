//! The requests file: visits as an enforcement point sends them, with their right answers.

use std::io::{self, Write};

use pdp_pep::{Batch, Claims, Resource, Subject, request};
use serde_json::json;

use super::model::{Answer, Model, Question};
use super::party::{Actor, Party, system_uuid, user_id};
use super::policy::levels;
use super::rng::Rng;
use super::scenarios::{Caller, SCENARIOS, TOTAL_SHARE, Visit};
use super::service::Stage;
use crate::workload::{Expect, Expected, ExpectedAssignment, ExpectedObligation, Line, Route};

/// The most attempts to draw a request that fits its scenario.
const MAX_DRAWS: usize = 100_000;

pub(super) fn write(out: &mut impl Write, model: &Model) -> io::Result<()> {
    let (seed, total) = (model.population.seed, model.population.counts.requests);
    let mut left = total;
    // Write the rarest scenario first, so that the most common one absorbs the rounding.
    for (index, scenario) in SCENARIOS.iter().enumerate().rev() {
        let lines = if index == 0 { left } else { (total * scenario.share).div_ceil(TOTAL_SHARE) };
        left -= lines;
        for number in 0..lines {
            let rng = &mut Rng::new(seed, scenario.name, number);
            let visit = (0..MAX_DRAWS).find_map(|_| (scenario.draw)(model, rng, number));
            let visit = visit.ok_or_else(|| {
                io::Error::other(format!(
                    "nothing in this world fits {}; try another seed or a larger scale",
                    scenario.name
                ))
            })?;
            let line = Line {
                scenario: scenario.name.into(),
                route: if visit.caller == Caller::App { Route::Decision } else { Route::Authorize },
                weight: scenario.share as f64 / lines as f64,
                request: serde_json::from_slice(&body(seed, &visit)?)?,
                expect: Expect(visit.questions.iter().map(expected).collect()),
            };
            serde_json::to_writer(&mut *out, &line)?;
            writeln!(out)?;
        }
    }
    Ok(())
}

fn body(seed: u64, visit: &Visit<'_>) -> io::Result<Vec<u8>> {
    let subject = subject(seed, visit).map_err(io::Error::other)?;
    let mut body = Vec::new();
    if let [(question, _)] = &*visit.questions {
        request::write(&mut body, &subject, &resource(visit.caller, question), question.action);
    } else {
        let mut batch = Batch::new(&subject);
        for (question, _) in &visit.questions {
            batch.push(&resource(visit.caller, question), &[question.action]);
        }
        batch.write(&mut body);
    }
    Ok(body)
}

fn subject(seed: u64, visit: &Visit<'_>) -> Result<Subject, pdp_pep::UnusableClaim> {
    let claims = match (visit.actor, visit.caller) {
        (Actor::User(it), Caller::External) => {
            return Ok(Subject::person(&Party::Person(it).number()));
        }
        (Actor::User(it), Caller::App | Caller::Inbox) => vec![
            ("urn:altinn:userid", user_id(it).to_string()),
            ("urn:altinn:partyid", Party::Person(it).id().to_string()),
            ("urn:altinn:authlevel", "4".into()),
        ],
        (Actor::Organization(it), _) => {
            let id = format!("0192:{}", Party::Organization(it).number());
            vec![("consumer", json!({ "ID": id }).to_string())]
        }
        (Actor::System(it), _) => {
            let details = json!({ "systemuser_id": [system_uuid(seed, it)] });
            vec![("authorization_details", details.to_string())]
        }
    };
    Subject::from_claims(&Claims::from_iter(claims))
}

fn resource(caller: Caller, question: &Question<'_>) -> Resource {
    let service = question.service;
    let named = if service.is_app {
        Resource::app(service.owner, &service.name)
    } else {
        Resource::registry(&service.name)
    };
    match (caller, question.instance, question.party) {
        (Caller::Inbox, Some(it), _) => {
            let named = named.instance(it.owner.id(), &it.uuid.to_string());
            match it.stage {
                Stage::Ended => named.with("urn:altinn:end-event", it.stage.name()),
                Stage::Filling | Stage::Signing => named.task(it.stage.name()),
            }
        }
        (_, Some(it), _) => Resource::default()
            .with("urn:altinn:instance-id", &format!("{}/{}", it.owner.id(), it.uuid)),
        (Caller::External, None, Some(it @ Party::Person(_))) => {
            named.party(pdp_pep::Party::Person(&it.number()))
        }
        (Caller::External, None, Some(it)) => {
            named.party(pdp_pep::Party::Organization(&it.number()))
        }
        (_, None, Some(it)) => named.party(pdp_pep::Party::Id(it.id())),
        (_, None, None) => named,
    }
}

fn expected((question, answer): &(Question<'_>, Answer)) -> Expected {
    let obligations = levels(question.service).map(|level| ExpectedObligation {
        id: level.obligation.into(),
        assignments: vec![ExpectedAssignment {
            category: Some(level.category.into()),
            value: level.value.to_string(),
        }],
    });
    let (decision, obligations) = match answer {
        Answer::Permit | Answer::Delegated => ("Permit", obligations.collect()),
        Answer::Deny => ("Deny", Vec::new()),
        Answer::NotApplicable => ("NotApplicable", Vec::new()),
    };
    Expected { decision: decision.into(), obligations: Some(obligations) }
}
