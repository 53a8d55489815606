//! A short, readable description of a request.

use pdp_context::attribute_ids as id;
use pdp_xacml::Category::{self, AccessSubject, Action, Resource};
use serde::Serialize;

use super::attribute_set::{AttributeSet, Term};
use crate::names;

const RESOURCE_ID: &str = "urn:oasis:names:tc:xacml:1.0:resource:resource-id";

/// Who asks to do what to which resource.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(super) struct Label {
    pub(super) resource: String,
    pub(super) subject: String,
    pub(super) action: String,
    /// The other attributes, such as the party and the task.
    pub(super) context: String,
}

impl Label {
    pub(super) fn of(request: &AttributeSet) -> Self {
        let value = |id| request.value(Resource, id);
        let app = value(id::ORG).zip(value(id::APP));
        let (resource, naming) = match (app, value(id::RESOURCE), value(RESOURCE_ID)) {
            (Some((org, app)), ..) => (format!("app_{org}_{app}"), &[id::ORG, id::APP][..]),
            (_, Some(name), _) => (name.to_owned(), &[id::RESOURCE][..]),
            (_, _, Some(name)) => (name.to_owned(), &[RESOURCE_ID][..]),
            _ => match value(id::INSTANCE_ID) {
                Some(instance) => (format!("instance {instance}"), &[id::INSTANCE_ID][..]),
                None => ("(no resource id)".to_owned(), &[][..]),
            },
        };
        let is_action = |term: &Term| term.is(Action, id::ACTION_ID);
        let is_naming = |term: &Term| {
            // Only the first value names the resource. Further values are listed as context.
            naming.iter().any(|id| term.is(Resource, id) && value(id) == Some(&*term.value))
        };
        let list = |wanted: &dyn Fn(&Term) -> bool, show: fn(&Term) -> String| {
            request.terms().filter(|term| wanted(term)).map(show).collect::<Vec<_>>().join(" ")
        };
        Self {
            resource,
            subject: list(&Term::is_subject, pair),
            action: list(&is_action, |term| word(&term.value)),
            context: list(&|t| !t.is_subject() && !is_action(t) && !is_naming(t), pair),
        }
    }
}

fn pair(term: &Term) -> String {
    let id = term.id.strip_prefix("urn:altinn:").unwrap_or(&term.id);
    match term.category() {
        AccessSubject | Resource => format!("{id}={}", word(&term.value)),
        other => {
            format!("{}/{id}={}", names::short_category(Category::id(other)), word(&term.value))
        }
    }
}

/// Quotes a value that is empty or holds white space or a quote.
fn word(value: &str) -> String {
    let is_plain = !value.is_empty() && !value.contains(|c: char| c.is_whitespace() || c == '"');
    if is_plain { value.to_owned() } else { format!("{value:?}") }
}
