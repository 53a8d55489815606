//! Responses in XML.

use super::{Directive, Outcome, Status, Syntax, bags};
use crate::AttributeValue;
use crate::policy::PolicyKind;
#[doc(hidden)]
pub use crate::xml::escape;

/// XACML 3.0's `Response` element.
pub const STANDARD: Syntax = Syntax {
    open: br#"<?xml version="1.0" encoding="UTF-8"?>
<Response xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17">"#,
    separator: b"",
    close: b"</Response>",
    result: |outcome, out| result(outcome, false, out),
};

/// As [`STANDARD`], with XACML 2.0's `FulfillOn` on each obligation, for clients that demand it.
pub const WITH_FULFILL_ON: Syntax =
    Syntax { result: |outcome, out| result(outcome, true, out), ..STANDARD };

/// Writes an element with those of `attributes` that have a value.
#[inline(always)]
fn element(
    name: &str,
    attributes: &[(&str, Option<&str>)],
    out: &mut Vec<u8>,
    content: impl FnOnce(&mut Vec<u8>),
) {
    start(name, attributes, out);
    finish(name, out, content);
}

/// Writes a start tag, and leaves it open for more attributes.
#[inline(always)]
fn start(name: &str, attributes: &[(&str, Option<&str>)], out: &mut Vec<u8>) {
    raw(["<", name], out);
    for (name, value) in attributes {
        if let Some(value) = value {
            raw([" ", name, "=\""], out);
            escape(value, out);
            out.push(b'"');
        }
    }
}

#[inline(always)]
fn finish(name: &str, out: &mut Vec<u8>, content: impl FnOnce(&mut Vec<u8>)) {
    out.push(b'>');
    let empty = out.len();
    content(out);
    if out.len() == empty {
        out.pop();
        raw(["/>"], out);
    } else {
        raw(["</", name, ">"], out);
    }
}

/// Appends text of our own, which needs no escaping.
#[inline(always)]
fn raw<const N: usize>(parts: [&str; N], out: &mut Vec<u8>) {
    for part in parts {
        out.extend_from_slice(part.as_bytes());
    }
}

fn result(outcome: &Outcome<'_>, fulfill_on: bool, out: &mut Vec<u8>) {
    let decision = outcome.decision.name();
    element("Result", &[], out, |out| {
        raw(["<Decision>", decision, "</Decision>"], out);
        element("Status", &[], out, |out| status(&outcome.status, out));
        let names = ["Obligations", "Obligation", "ObligationId"];
        directives(names, outcome.obligations, fulfill_on.then_some(decision), out);
        directives(["AssociatedAdvice", "Advice", "AdviceId"], outcome.advice, None, out);
        returned_attributes(outcome, out);
        if let Some(policies) = outcome.policies {
            element("PolicyIdentifierList", &[], out, |out| {
                for policy in policies {
                    let name = match policy.kind() {
                        PolicyKind::Policy => "PolicyIdReference",
                        PolicyKind::PolicySet => "PolicySetIdReference",
                    };
                    let attributes = [("Version", Some(policy.version()))];
                    element(name, &attributes, out, |out| escape(policy.id(), out));
                }
            });
        }
    });
}

fn status(status: &Status<'_>, out: &mut Vec<u8>) {
    raw([r#"<StatusCode Value=""#, status.code.id(), r#""/>"#], out);
    if let Some(message) = status.message {
        element("StatusMessage", &[], out, |out| escape(message, out));
    }
    if let Some(missing) = status.missing {
        let attributes = [
            ("Category", Some(missing.category().id())),
            ("AttributeId", Some(missing.id())),
            ("DataType", Some(missing.data_type().id())),
            ("Issuer", missing.issuer()),
        ];
        element("StatusDetail", &[], out, |out| {
            element("MissingAttributeDetail", &attributes, out, |_| {});
        });
    }
}

fn directives(
    [list, item, id]: [&str; 3],
    directives: &[Directive<'_>],
    fulfill_on: Option<&str>,
    out: &mut Vec<u8>,
) {
    if directives.is_empty() {
        return;
    }
    element(list, &[], out, |out| {
        for directive in directives {
            element(item, &[(id, Some(directive.id)), ("FulfillOn", fulfill_on)], out, |out| {
                for assignment in directive.assignments {
                    let attributes = [
                        ("AttributeId", Some(assignment.id)),
                        ("Category", assignment.category),
                        ("Issuer", assignment.issuer),
                    ];
                    value("AttributeAssignment", &attributes, assignment.value, out);
                }
            });
        }
    });
}

fn returned_attributes(outcome: &Outcome<'_>, out: &mut Vec<u8>) {
    for (category, attributes) in outcome.categories() {
        element("Attributes", &[("Category", Some(category))], out, |out| {
            for bag in bags(attributes) {
                let attributes = [
                    ("AttributeId", bag.first().map(|first| first.id)),
                    ("Issuer", bag.first().and_then(|first| first.issuer)),
                    ("IncludeInResult", Some("true")),
                ];
                element("Attribute", &attributes, out, |out| {
                    for attribute in bag {
                        value("AttributeValue", &[], attribute.value, out);
                    }
                });
            }
        });
    }
}

#[inline(always)]
fn value(
    name: &str,
    attributes: &[(&str, Option<&str>)],
    value: AttributeValue<'_>,
    out: &mut Vec<u8>,
) {
    start(name, attributes, out);
    raw([r#" DataType=""#, value.data_type.id(), "\""], out);
    if let Some(scope) = value.scope {
        let declarations = scope.namespaces().map(|(prefix, uri)| ("xmlns:", prefix, uri));
        let category = ("", "XPathCategory", scope.category().id());
        for (lead, name, value) in std::iter::once(category).chain(declarations) {
            raw([" ", lead, name, "=\""], out);
            escape(value, out);
            out.push(b'"');
        }
    }
    finish(name, out, |out| escape(value.text, out));
}
