//! The right answer to each request of a world, written before the first request comes.

use std::collections::HashMap;
use std::path::Path;

use bytes::Bytes;
use serde_json::{Value, json};

use super::StartError;
use crate::workload::{Expected, ExpectedAssignment, ExpectedObligation, WORLD_REQUESTS, Workload};

pub(super) struct Answers {
    /// By path and then by body, because the routes may answer one body differently.
    by_path: HashMap<String, HashMap<Box<[u8]>, Bytes>>,
    pub(super) longest_request: usize,
}

impl Answers {
    pub(super) fn of_world(world: &Path) -> Result<Self, StartError> {
        let mut answers = Self { by_path: HashMap::new(), longest_request: 0 };
        for entry in Workload::of_world(world, &[])?.entries() {
            if entry.expect.0.is_empty() {
                let requests = world.join(WORLD_REQUESTS).display().to_string();
                return Err(StartError::NoAnswer { requests, line: entry.line });
            }
            let has_echo = (entry.body.split_once(r#""resource":"#))
                .is_some_and(|(_, resource)| resource.contains(":identifier-no"));
            let results: Vec<_> = entry.expect.0.iter().map(|it| result(it, has_echo)).collect();
            let answer = json!({ "response": results }).to_string();
            let by_body = answers.by_path.entry(entry.path().to_owned()).or_default();
            by_body.insert(entry.body.as_bytes().into(), answer.into());
            answers.longest_request = answers.longest_request.max(entry.body.len());
        }
        Ok(answers)
    }

    pub(super) fn to(&self, path: &str, body: &[u8]) -> Option<Bytes> {
        self.by_path.get(path)?.get(body).cloned()
    }
}

fn result(expected: &Expected, has_echo: bool) -> Value {
    let obligations: Vec<_> = expected.obligations.iter().flatten().map(obligation).collect();
    json!({
        "decision": expected.decision,
        "status": {
            "statusMessage": null,
            "statusDetails": null,
            "statusCode": { "value": "urn:oasis:names:tc:xacml:1.0:status:ok", "statusCode": null },
        },
        "obligations": (!obligations.is_empty()).then_some(obligations),
        "associateAdvice": null,
        "category": has_echo.then(echo),
        "policyIdentifierList": null,
    })
}

/// Stands in for the party id that Altinn returns when a resource names its owner by number. Only
/// its size matters.
fn echo() -> Value {
    json!([{
        "categoryId": "urn:oasis:names:tc:xacml:3.0:attribute-category:resource",
        "id": null,
        "content": null,
        "attribute": [{
            "attributeId": "urn:altinn:partyid",
            "value": "00000000",
            "issuer": null,
            "dataType": "http://www.w3.org/2001/XMLSchema#string",
            "includeInResult": false,
        }],
    }])
}

fn obligation(expected: &ExpectedObligation) -> Value {
    let assignment = |expected: &ExpectedAssignment| {
        json!({
            "attributeId": "urn:altinn:obligation-assignment:1",
            "value": expected.value,
            "category": expected.category,
            "dataType": "http://www.w3.org/2001/XMLSchema#integer",
            "issuer": null,
        })
    };
    let assignments: Vec<_> = expected.assignments.iter().map(assignment).collect();
    json!({ "id": expected.id, "attributeAssignment": assignments })
}
