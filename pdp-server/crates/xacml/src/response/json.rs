//! Responses in the JSON Profile, version 1.1.

use std::io::Write;

use super::{AppliedPolicy, Directive, Outcome, Status, Syntax, bags};
use crate::policy::PolicyKind;
use crate::value::Value;
use crate::words::{each, under, words};
use crate::{Attribute, AttributeValue};

/// The JSON Profile.
pub const STANDARD: Syntax =
    Syntax { open: br#"{"Response":["#, separator: b",", close: b"]}", result };

/// Appends `text` as a JSON string.
#[doc(hidden)]
#[inline]
pub fn string(text: &str, out: &mut Vec<u8>) {
    out.reserve(text.len() + 2);
    out.push(b'"');
    if needs_escapes(text) {
        escape(text, out);
    } else {
        out.extend_from_slice(text.as_bytes());
    }
    out.push(b'"');
}

fn is_special(byte: u8) -> bool {
    (byte < 0x20) | (byte == b'"') | (byte == b'\\')
}

#[inline(always)]
fn needs_escapes(text: &str) -> bool {
    // A shorter text would be filled up with control characters.
    if text.len() < 4 {
        return text.bytes().any(is_special);
    }
    let special =
        |word| under(word, 0x20) | under(word ^ each(b'"'), 1) | under(word ^ each(b'\\'), 1);
    let (first, last) = words(text);
    first.fold(special(last), |found, word| found | special(word)) != 0
}

#[cold]
fn escape(text: &str, out: &mut Vec<u8>) {
    for byte in text.bytes() {
        match byte {
            b'"' | b'\\' => out.extend_from_slice(&[b'\\', byte]),
            ..0x20 => drop(write!(out, "\\u{byte:04x}")),
            _ => out.push(byte),
        }
    }
}

/// Appends `items` as a JSON array.
#[doc(hidden)]
pub fn array<T>(
    items: impl IntoIterator<Item = T>,
    out: &mut Vec<u8>,
    mut write: impl FnMut(T, &mut Vec<u8>),
) {
    out.push(b'[');
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write(item, out);
    }
    out.push(b']');
}

/// Appends `lead` and then `text` as a string, if there is one.
#[inline(always)]
fn member<'a>(lead: &str, text: impl Into<Option<&'a str>>, out: &mut Vec<u8>) {
    if let Some(text) = text.into() {
        out.extend_from_slice(lead.as_bytes());
        string(text, out);
    }
}

fn result(outcome: &Outcome<'_>, out: &mut Vec<u8>) {
    member(r#"{"Decision":"#, outcome.decision.name(), out);
    status(&outcome.status, out);
    for (lead, directives) in
        [(r#","Obligations":"#, outcome.obligations), (r#","AssociatedAdvice":"#, outcome.advice)]
    {
        if !directives.is_empty() {
            out.extend_from_slice(lead.as_bytes());
            array(directives, out, directive);
        }
    }
    if !outcome.attributes.is_empty() {
        out.extend_from_slice(br#","Category":"#);
        array(outcome.categories(), out, |(id, attributes), out| {
            member(r#"{"CategoryId":"#, id, out);
            out.extend_from_slice(br#","Attribute":"#);
            array(bags(attributes), out, attribute);
            out.push(b'}');
        });
    }
    if let Some(policies) = outcome.policies {
        policy_list(policies, out);
    }
    out.push(b'}');
}

fn status(status: &Status<'_>, out: &mut Vec<u8>) {
    member(r#","Status":{"StatusCode":{"Value":"#, status.code.id(), out);
    out.push(b'}');
    member(r#","StatusMessage":"#, status.message, out);
    if let Some(missing) = status.missing {
        member(r#","StatusDetail":[{"AttributeId":"#, missing.id(), out);
        member(r#","Category":"#, missing.category().id(), out);
        member(r#","DataType":"#, missing.data_type().id(), out);
        member(r#","Issuer":"#, missing.issuer(), out);
        out.extend_from_slice(b"}]");
    }
    out.push(b'}');
}

fn directive(directive: &Directive<'_>, out: &mut Vec<u8>) {
    member(r#"{"Id":"#, directive.id, out);
    if !directive.assignments.is_empty() {
        out.extend_from_slice(br#","AttributeAssignment":"#);
        array(directive.assignments, out, |assignment, out| {
            member(r#"{"AttributeId":"#, assignment.id, out);
            out.extend_from_slice(br#","Value":"#);
            value(assignment.value, out);
            member(r#","DataType":"#, assignment.value.data_type.id(), out);
            member(r#","Category":"#, assignment.category, out);
            member(r#","Issuer":"#, assignment.issuer, out);
            out.push(b'}');
        });
    }
    out.push(b'}');
}

fn attribute(bag: &[Attribute<'_>], out: &mut Vec<u8>) {
    let Some(first) = bag.first() else { return };
    member(r#"{"AttributeId":"#, first.id, out);
    out.extend_from_slice(br#","Value":"#);
    match bag {
        [only] => value(only.value, out),
        _ => array(bag, out, |attribute, out| value(attribute.value, out)),
    }
    member(r#","DataType":"#, first.value.data_type.id(), out);
    member(r#","Issuer":"#, first.issuer, out);
    out.extend_from_slice(br#","IncludeInResult":true}"#);
}

fn value(value: AttributeValue<'_>, out: &mut Vec<u8>) {
    if let Some(scope) = value.scope {
        member(r#"{"XPathCategory":"#, scope.category().id(), out);
        out.extend_from_slice(br#","Namespaces":"#);
        array(scope.namespaces(), out, |(prefix, uri), out| {
            member(r#"{"Prefix":"#, prefix, out);
            member(r#","Namespace":"#, uri, out);
            out.push(b'}');
        });
        member(r#","XPath":"#, value.text, out);
        return out.push(b'}');
    }
    // Writing to a vector cannot fail.
    match Value::parse(value) {
        Ok(Value::Boolean(value)) => drop(write!(out, "{value}")),
        Ok(Value::Integer(value)) => drop(write!(out, "{value}")),
        Ok(Value::Double(value)) if value.is_finite() => drop(write!(out, "{value:?}")),
        _ => string(value.text, out),
    }
}

fn policy_list(policies: &[AppliedPolicy<'_>], out: &mut Vec<u8>) {
    out.extend_from_slice(br#","PolicyIdentifierList":{"#);
    let mut separator = "";
    for kind in [PolicyKind::Policy, PolicyKind::PolicySet] {
        let mut listed = policies.iter().filter(|policy| policy.kind() == kind).peekable();
        if listed.peek().is_some() {
            drop(write!(out, r#"{separator}"{kind}IdReference":"#));
            separator = ",";
            array(listed, out, |policy, out| {
                member(r#"{"Id":"#, policy.id(), out);
                drop(write!(out, r#","Version":"{}"}}"#, policy.version()));
            });
        }
    }
    out.push(b'}');
}
