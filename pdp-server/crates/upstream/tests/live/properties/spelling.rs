//! Other ways to write the same id.

use fastrand::Rng;

use super::request::{Attribute, RESOURCE, Request};

/// The same request, with some of its ids in another spelling, data type or attribute.
pub(super) fn respell(request: &Request, rng: &mut Rng) -> Request {
    let mut respelt = request.clone();
    let surely = rng.usize(..respelt.0.len());
    for (place, attribute) in respelt.0.iter_mut().enumerate() {
        if place == surely || rng.u8(..3) == 0 {
            change(attribute, rng);
        }
    }
    respelt
}

fn change(attribute: &mut Attribute, rng: &mut Rng) {
    let Attribute { category, id, text, data_type } = attribute;
    let is_number = text.bytes().all(|byte| byte.is_ascii_digit());
    if id.ends_with("organization:identifier-no") && rng.bool() {
        *id = "urn:altinn:organizationnumber".into();
    }
    if is_number && rng.u8(..4) == 0 {
        *text += rng.choice(["", "", "", ".0", "e0"]).unwrap();
        *data_type = None;
        return;
    }
    let types = if is_number {
        &["string", "anyURI", "integer", "double"][..]
    } else {
        &["string", "anyURI"]
    };
    *data_type = rng.choice(types).copied();
    if id.ends_with("identifier-no") || id.ends_with("number") {
        *text = padded(text, rng);
    } else if is_number {
        *text = number(text, rng);
    } else if id.ends_with("uuid") {
        *text = uuid(text, rng);
    } else if let Some((owner, own)) = text.split_once('/') {
        *text = format!("{}/{}", number(owner, rng), uuid(own, rng));
        if *category == RESOURCE && rng.bool() {
            (*id, *text) = (
                "urn:altinn:resource:instance-id".into(),
                format!("urn:altinn:instance-id:{text}"),
            );
        }
    } else {
        *data_type = Some("anyURI");
    }
}

fn padded(text: &str, rng: &mut Rng) -> String {
    let mut blank = || rng.choice(["", "", "", " ", "\t", "\n", "\u{a0}"]).unwrap();
    format!("{}{text}{}", blank(), blank())
}

fn number(text: &str, rng: &mut Rng) -> String {
    let lead = rng.choice(["", "0", "000", "+", "+0"]).unwrap();
    padded(&format!("{lead}{text}"), rng)
}

fn uuid(text: &str, rng: &mut Rng) -> String {
    let text = if rng.bool() { text.to_uppercase() } else { text.into() };
    let text = match rng.u8(..6) {
        0 => text.replace('-', ""),
        1 => format!("{{{text}}}"),
        2 => format!("({text})"),
        3 => format!("urn:uuid:{text}"),
        _ => text,
    };
    padded(&text, rng)
}
