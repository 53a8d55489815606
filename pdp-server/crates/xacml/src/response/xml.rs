//! Responses in XML.

use std::io::Write;

use super::{Directive, Outcome, Status, Syntax, bags};
use crate::AttributeValue;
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
fn element(
    name: &str,
    attributes: &[(&str, Option<&str>)],
    out: &mut Vec<u8>,
    content: impl FnOnce(&mut Vec<u8>),
) {
    // Writing to a vector cannot fail.
    drop(write!(out, "<{name}"));
    for (name, value) in attributes {
        if let Some(value) = value {
            drop(write!(out, " {name}=\""));
            escape(value, out);
            out.push(b'"');
        }
    }
    out.push(b'>');
    let empty = out.len();
    content(out);
    if out.len() == empty {
        out.pop();
        out.extend_from_slice(b"/>");
    } else {
        drop(write!(out, "</{name}>"));
    }
}

fn result(outcome: &Outcome<'_>, fulfill_on: bool, out: &mut Vec<u8>) {
    let decision = outcome.decision.name();
    element("Result", &[], out, |out| {
        element("Decision", &[], out, |out| escape(decision, out));
        element("Status", &[], out, |out| status(&outcome.status, out));
        let names = ["Obligations", "Obligation", "ObligationId"];
        directives(names, outcome.obligations, fulfill_on.then_some(decision), out);
        directives(["AssociatedAdvice", "Advice", "AdviceId"], outcome.advice, None, out);
        returned_attributes(outcome, out);
        if let Some(policies) = outcome.policies {
            element("PolicyIdentifierList", &[], out, |out| {
                for policy in policies {
                    let name = format!("{}IdReference", policy.kind());
                    let attributes = [("Version", Some(policy.version()))];
                    element(&name, &attributes, out, |out| escape(policy.id(), out));
                }
            });
        }
    });
}

fn status(status: &Status<'_>, out: &mut Vec<u8>) {
    element("StatusCode", &[("Value", Some(status.code.id()))], out, |_| {});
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

fn value(
    name: &str,
    attributes: &[(&str, Option<&str>)],
    value: AttributeValue<'_>,
    out: &mut Vec<u8>,
) {
    let namespaces = value.scope.into_iter().flat_map(|scope| scope.namespaces());
    let declarations: Vec<_> =
        namespaces.map(|(prefix, uri)| (format!("xmlns:{prefix}"), uri)).collect();
    let mut attributes = attributes.to_vec();
    attributes.push(("DataType", Some(value.data_type.id())));
    attributes.push(("XPathCategory", value.scope.map(|scope| scope.category().id())));
    attributes.extend(declarations.iter().map(|(name, uri)| (name.as_str(), Some(*uri))));
    element(name, &attributes, out, |out| escape(value.text, out));
}
