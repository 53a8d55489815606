//! The JSON that Altinn's routes answer with: camelCase, string values, and every null written.

use pdp_xacml::response::json::{array, string};
use pdp_xacml::response::{Directive, Syntax};
use pdp_xacml::{Attribute, Outcome};

/// Altinn's JSON response.
pub const JSON: Syntax =
    Syntax { open: br#"{"response":["#, separator: b",", close: b"]}", result };

fn result(outcome: &Outcome<'_>, out: &mut Vec<u8>) {
    out.extend_from_slice(br#"{"decision":""#);
    out.extend_from_slice(outcome.decision.name().as_bytes());
    member(r#"","status":{"statusMessage":"#, outcome.status.message, out);
    out.extend_from_slice(br#","statusDetails":null,"statusCode":{"value":""#);
    out.extend_from_slice(outcome.status.code.id().as_bytes());
    out.extend_from_slice(br#"","statusCode":null}},"obligations":"#);
    directives(outcome.obligations, out);
    out.extend_from_slice(br#","associateAdvice":"#);
    directives(outcome.advice, out);
    out.extend_from_slice(br#","category":"#);
    if outcome.attributes.is_empty() {
        out.extend_from_slice(b"null");
    } else {
        array(outcome.categories(), out, |(id, attributes), out| {
            member(r#"{"categoryId":"#, Some(id), out);
            out.extend_from_slice(br#","id":null,"content":null,"attribute":"#);
            array(attributes, out, attribute);
            out.push(b'}');
        });
    }
    out.extend_from_slice(br#","policyIdentifierList":null}"#);
}

fn directives(directives: &[Directive<'_>], out: &mut Vec<u8>) {
    if directives.is_empty() {
        return out.extend_from_slice(b"null");
    }
    array(directives, out, |one, out| match one.serialized {
        Some(bytes) => out.extend_from_slice(bytes),
        None => directive(one, out),
    });
}

/// Writes an obligation or an advice. Policies call this at load for the constant ones.
pub(crate) fn directive(directive: &Directive<'_>, out: &mut Vec<u8>) {
    member(r#"{"id":"#, Some(directive.id), out);
    // A list even when empty: Altinn's enforcement point throws on null here.
    out.extend_from_slice(br#","attributeAssignment":"#);
    array(directive.assignments, out, |assignment, out| {
        member(r#"{"attributeId":"#, Some(assignment.id), out);
        member(r#","value":"#, Some(assignment.value.text), out);
        member(r#","category":"#, assignment.category, out);
        member(r#","dataType":"#, Some(assignment.value.data_type.id()), out);
        member(r#","issuer":"#, assignment.issuer, out);
        out.push(b'}');
    });
    out.push(b'}');
}

fn attribute(attribute: &Attribute<'_>, out: &mut Vec<u8>) {
    member(r#"{"attributeId":"#, Some(attribute.id), out);
    member(r#","value":"#, Some(attribute.value.text), out);
    member(r#","issuer":"#, attribute.issuer, out);
    out.extend_from_slice(br#","dataType":""#);
    out.extend_from_slice(attribute.value.data_type.id().as_bytes());
    out.extend_from_slice(br#"","includeInResult":false}"#);
}

#[inline]
fn member(lead: &str, text: Option<&str>, out: &mut Vec<u8>) {
    out.extend_from_slice(lead.as_bytes());
    match text {
        Some(text) => string(text, out),
        None => out.extend_from_slice(b"null"),
    }
}
