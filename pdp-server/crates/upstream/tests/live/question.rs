//! Requests for decisions.

use serde_json::{Value, json};

/// May a subject read a resource? Attribute ids are below `urn:altinn:`.
#[derive(Debug, Clone)]
pub(crate) struct Question {
    subject: Vec<Value>,
    resource: Vec<Value>,
}

fn attribute(id: &str, value: impl ToString) -> Value {
    json!({ "AttributeId": format!("urn:altinn:{id}"), "Value": value.to_string() })
}

/// May `user` read the registry resource `resource` for `party`?
pub(crate) fn may(user: i64, resource: &str, party: i64) -> Question {
    Question::by("userid", user).about("resource", resource).about("partyid", party)
}

impl Question {
    pub(crate) fn by(id: &str, value: impl ToString) -> Self {
        Self { subject: vec![attribute(id, value)], resource: Vec::new() }
    }

    pub(crate) fn and_by(mut self, id: &str, value: impl ToString) -> Self {
        self.subject.push(attribute(id, value));
        self
    }

    pub(crate) fn about(mut self, id: &str, value: impl ToString) -> Self {
        self.resource.push(attribute(id, value));
        self
    }

    pub(crate) fn body(&self) -> Value {
        json!({ "Request": {
            "AccessSubject": [{ "Attribute": self.subject }],
            "Action": action(),
            "Resource": [{ "Attribute": self.resource }],
        }})
    }
}

pub(crate) fn batch(questions: &[Question]) -> Value {
    let each = |make: fn(usize, &Question) -> Value| -> Value {
        questions.iter().enumerate().map(|(n, question)| make(n, question)).collect()
    };
    json!({ "Request": {
        "AccessSubject": each(|n, it| json!({ "Id": format!("s{n}"), "Attribute": it.subject })),
        "Action": action(),
        "Resource": each(|n, it| json!({ "Id": format!("r{n}"), "Attribute": it.resource })),
        "MultiRequests": {
            "RequestReference": each(|n, _| json!({ "ReferenceId": [format!("s{n}"), "a", format!("r{n}")] })),
        },
    }})
}

fn action() -> Value {
    let id = "urn:oasis:names:tc:xacml:1.0:action:action-id";
    json!([{ "Id": "a", "Attribute": [{ "AttributeId": id, "Value": "read" }] }])
}
