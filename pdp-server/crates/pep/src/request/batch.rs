//! Several questions about one subject, as `MultiRequests`.

use std::io::Write;

use super::{Resource, Subject, attributes, id};

/// Several questions about one subject. The subject and each action are sent once.
#[derive(Clone)]
pub struct Batch<'a> {
    subject: &'a Subject,
    actions: Vec<&'a str>,
    /// The items of the `resource` array.
    resources: Vec<u8>,
    /// For each question, the numbers in the ids of its action and its resource.
    questions: Vec<(usize, usize)>,
}

impl<'a> Batch<'a> {
    /// A batch without questions.
    pub fn new(subject: &'a Subject) -> Self {
        Self { subject, actions: Vec::new(), resources: Vec::new(), questions: Vec::new() }
    }

    /// Adds one question about `resource` for each of `actions`. Results come in the same order.
    pub fn push(&mut self, resource: &Resource, actions: &[&'a str]) {
        // Do not add a resource that no question refers to: with a single reference, Altinn ignores
        // the reference and merges all categories.
        if actions.is_empty() {
            return;
        }
        let number = self.questions.len();
        open_category(&mut self.resources, 'r', number);
        self.resources.extend_from_slice(resource.attributes.json());
        self.resources.extend_from_slice(b"]}");
        for action in actions {
            let known = self.actions.iter().position(|known| known == action);
            self.questions.push((known.unwrap_or(self.actions.len()), number));
            if known.is_none() {
                self.actions.push(action);
            }
        }
    }

    /// Whom the questions are about.
    pub fn subject(&self) -> &'a Subject {
        self.subject
    }

    /// The number of questions, and so of results.
    pub fn len(&self) -> usize {
        self.questions.len()
    }

    /// Whether there is nothing to ask. A PDP has no answer to such a batch.
    pub fn is_empty(&self) -> bool {
        self.questions.is_empty()
    }

    /// Appends the request to `out`.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.reserve(self.resources.len() + 40 * self.len() + 1024);
        out.extend_from_slice(br#"{"request":{"accessSubject":[{"id":"s","attribute":["#);
        out.extend_from_slice(self.subject.attributes.json());
        out.extend_from_slice(br#"]}],"action":["#);
        for (number, action) in self.actions.iter().enumerate() {
            open_category(out, 'a', number);
            attributes::write(out, id::ACTION, action);
            out.extend_from_slice(b"]}");
        }
        out.extend_from_slice(br#"],"resource":["#);
        out.extend_from_slice(&self.resources);
        out.extend_from_slice(br#"],"multiRequests":{"requestReference":["#);
        let mut comma = "";
        for (action, resource) in &self.questions {
            // Writing to a vector cannot fail.
            let _ = write!(out, r#"{comma}{{"referenceId":["s","a{action}","r{resource}"]}}"#);
            comma = ",";
        }
        out.extend_from_slice(b"]}}}");
    }
}

fn open_category(out: &mut Vec<u8>, kind: char, number: usize) {
    let comma = if number == 0 { "" } else { "," };
    let _ = write!(out, r#"{comma}{{"id":"{kind}{number}","attribute":["#);
}
