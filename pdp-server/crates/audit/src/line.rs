//! The lines of one request: Altinn's audit event for each result, and what ties it to its policy.

use std::hash::{BuildHasher, RandomState};
use std::net::{IpAddr, SocketAddr};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use bytes::Bytes;
use http::HeaderMap;
use http::header::HeaderValue;
use pdp_context::{Decided, Route, attribute_ids as id};
use pdp_xacml::response::json::{array, string};
use pdp_xacml::{Attribute, Category};

use crate::labels::{decision_number, route_name};
use crate::timestamp;

/// Values are cut to this many bytes, so that a batch cannot repeat a huge one on every line.
const MAX_VALUE_BYTES: usize = 256;

/// Past this, the lines of a batch leave their attributes out.
const MAX_ENRICHED_BYTES: usize = 16 << 20;

const LINE_CAPACITY: usize = 1024;

/// The log lines of one request.
#[doc(hidden)]
pub struct Lines {
    pub bytes: Vec<u8>,
    pub request_id: HeaderValue,
    /// Where the members that all lines begin with end, in the first line.
    common_end: usize,
    count: usize,
    /// The body, if whole requests are logged.
    body: Option<Bytes>,
}

impl Lines {
    pub fn new(route: Route, headers: &HeaderMap, body: Option<Bytes>) -> Self {
        let request_id = request_id(headers);
        let mut out = Vec::with_capacity(LINE_CAPACITY);
        out.extend_from_slice(br#"{"created":""#);
        timestamp::write(SystemTime::now(), &mut out);
        out.push(b'"');
        member(r#","requestId":"#, request_id.to_str().ok(), &mut out);
        member(r#","route":"#, Some(route_name(route)), &mut out);
        member(r#","ipAdress":"#, first_forwarded_address(headers), &mut out);
        Self { common_end: out.len(), bytes: out, request_id, count: 0, body }
    }

    /// Forgets the results so far.
    pub fn clear(&mut self) {
        self.bytes.truncate(self.common_end);
        self.bytes.shrink_to(LINE_CAPACITY);
        self.count = 0;
    }

    pub fn push(&mut self, decided: &Decided<'_>) {
        let out = &mut self.bytes;
        if self.count > 0 {
            out.extend_from_within(..self.common_end);
        }
        number(r#","result":"#, Some(self.count), out);
        number(r#","decision":"#, Some(decision_number(decided.outcome.decision)), out);
        // The status message is left out, since it can quote the request.
        let status = decided.outcome.status.code.id();
        let name =
            status.bytes().rposition(|byte| byte == b':').and_then(|at| status.get(at + 1..));
        member(r#","status":"#, name, out);
        Event::of(decided.attributes).write(out);
        member(r#","policy":"#, decided.policy.map(|policy| policy.path()), out);
        out.extend_from_slice(br#","policyDigest":"#);
        match decided.policy {
            Some(policy) => {
                out.extend_from_slice(br#""sha256:"#);
                out.extend_from_slice(policy.digest().map(hex).as_flattened());
                out.push(b'"');
            }
            None => out.extend_from_slice(b"null"),
        }
        out.extend_from_slice(br#","contextRequestJson":"#);
        match &self.body {
            Some(body) => {
                if out.len() < MAX_ENRICHED_BYTES {
                    enriched_request(decided.attributes, out);
                } else {
                    out.extend_from_slice(br#"{"omitted":"the batch is too large"}"#);
                }
                // Only the first line of a batch has the request, since a batch is replayed whole.
                if self.count == 0 {
                    let text =
                        pdp_xacml::decode(body).unwrap_or_else(|_| String::from_utf8_lossy(body));
                    member(r#","request":"#, Some(&text), out);
                }
            }
            None => out.extend_from_slice(b"null"),
        }
        out.extend_from_slice(b"}\n");
        self.count += 1;
    }
}

/// The first value of each attribute that the audit event has a field for.
#[derive(Default)]
struct Event<'a> {
    session: Option<&'a str>,
    org: Option<&'a str>,
    user: Option<&'a str>,
    party: Option<&'a str>,
    org_number: Option<&'a str>,
    uuid: Option<&'a str>,
    resource: Option<&'a str>,
    resource_org: Option<&'a str>,
    resource_app: Option<&'a str>,
    system: Option<&'a str>,
    acting_for: Option<&'a str>,
    resource_party: Option<&'a str>,
    instance: Option<&'a str>,
    action: Option<&'a str>,
}

impl<'a> Event<'a> {
    fn of(attributes: &[Attribute<'a>]) -> Self {
        use Category::{AccessSubject, Action, Resource};
        let mut event = Self::default();
        for attribute in attributes {
            let slot = match (attribute.category, attribute.id) {
                (AccessSubject, id::SESSION_ID) => &mut event.session,
                (AccessSubject, id::ORG) => &mut event.org,
                (AccessSubject, id::USER_ID) => &mut event.user,
                (AccessSubject, id::PARTY_ID) => &mut event.party,
                (AccessSubject, id::LEGACY_ORG_NUMBER | id::ORG_NUMBER) => &mut event.org_number,
                (AccessSubject, id::PARTY_UUID | id::SYSTEM_USER) => &mut event.uuid,
                (AccessSubject, id::SYSTEM_ID) => &mut event.system,
                (AccessSubject, id::ACTING_FOR_ORG) => &mut event.acting_for,
                (Resource, id::ORG) => &mut event.resource_org,
                (Resource, id::APP) => &mut event.resource_app,
                (Resource, id::RESOURCE) => &mut event.resource,
                (Resource, id::PARTY_ID) => &mut event.resource_party,
                (Resource, id::INSTANCE_ID) => &mut event.instance,
                (Action, id::ACTION_ID) => &mut event.action,
                _ => continue,
            };
            slot.get_or_insert(attribute.value.text);
        }
        event
    }

    fn write(&self, out: &mut Vec<u8>) {
        let app = self.resource_org.zip(self.resource_app).filter(|_| self.resource.is_none());
        let app = app.map(|(org, app)| ["app_", org, "_", app].concat());
        text(r#","sessionId":"#, self.session, out);
        text(r#","subjectOrgCode":"#, self.org.or(Some("")), out);
        text(r#","subjectPartyUuid":"#, self.uuid, out);
        text(r#","resource":"#, self.resource.or(app.as_deref()), out);
        text(r#","systemId":"#, self.system, out);
        text(r#","actingForOrg":"#, self.acting_for, out);
        text(r#","instanceId":"#, self.instance.or(Some("")), out);
        text(r#","operation":"#, self.action, out);
        number(r#","subjectUserId":"#, self.user.and_then(short_number), out);
        number(r#","subjectParty":"#, self.party.and_then(short_number), out);
        number(r#","subjectOrgNumber":"#, self.org_number.and_then(short_number), out);
        number(r#","resourcePartyId":"#, self.resource_party.and_then(short_number), out);
    }
}

/// Ten digits at most: a national id number in the wrong attribute has eleven.
fn short_number(text: &str) -> Option<i64> {
    Some(text).filter(|text| text.len() <= 10)?.parse().ok()
}

/// A caller's text, cut short, and without anything that looks like a token or a national id number.
fn redacted(text: &str) -> &str {
    if text.len() < 11 {
        return text;
    }
    let text = text.get(..text.floor_char_boundary(MAX_VALUE_BYTES)).unwrap_or_default();
    let has_id_number =
        |word: &str| word.split(|c: char| !c.is_ascii_digit()).any(|run| run.len() == 11);
    // The end of a uuid, or a trace id, has eleven digits in a row now and then.
    let is_hex_id = |word: &str| {
        [12, 16, 32].contains(&word.len()) && word.bytes().all(|b| b.is_ascii_hexdigit())
    };
    let is_secret = |word: &str| {
        word.len() >= 11 && (word.starts_with("eyJ") || has_id_number(word) && !is_hex_id(word))
    };
    // Most values hold neither, and this one pass rules them out cheaply.
    let (mut digits, mut is_suspect) = (0, false);
    for byte in text.bytes() {
        digits = if byte.is_ascii_digit() { digits + 1 } else { 0 };
        is_suspect |= (digits == 11) | (byte == b'J');
    }
    if is_suspect && text.split(|c: char| !c.is_ascii_alphanumeric()).any(is_secret) {
        return "(withheld)";
    }
    text
}

fn enriched_request(attributes: &[Attribute<'_>], out: &mut Vec<u8>) {
    out.extend_from_slice(br#"{"attributes":"#);
    array(attributes, out, |attribute, out| {
        member(r#"{"category":"#, Some(attribute.category.id()), out);
        member(r#","attributeId":"#, Some(attribute.id), out);
        member(r#","dataType":"#, Some(attribute.value.data_type.name()), out);
        member(r#","value":"#, Some(attribute.value.text), out);
        out.push(b'}');
    });
    out.push(b'}');
}

/// The caller's `X-Request-Id` if it is a plain one, or else a new one.
fn request_id(headers: &HeaderMap) -> HeaderValue {
    static NEXT: LazyLock<(u64, AtomicU64)> =
        LazyLock::new(|| (RandomState::new().hash_one(0), AtomicU64::new(0)));
    let is_plain = |id: &str| {
        (1..=64).contains(&id.len())
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte))
            && redacted(id) == id
    };
    if let Some(given) = headers.get("x-request-id").filter(|id| id.to_str().is_ok_and(is_plain)) {
        return given.clone();
    }
    let id = u128::from(NEXT.0) << 64 | u128::from(NEXT.1.fetch_add(1, Ordering::Relaxed));
    HeaderValue::from_bytes(id.to_be_bytes().map(hex).as_flattened()).unwrap_or_else(|_| 0.into())
}

fn first_forwarded_address(headers: &HeaderMap) -> Option<&str> {
    let first = headers.get("x-forwarded-for")?.to_str().ok()?.split(',').next()?.trim_ascii();
    (first.parse::<IpAddr>().is_ok() || first.parse::<SocketAddr>().is_ok()).then_some(first)
}

fn hex(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|digit| if digit < 10 { b'0' + digit } else { b'a' + digit - 10 })
}

/// A member whose value is a caller's text.
#[inline(always)]
fn text(lead: &str, value: Option<&str>, out: &mut Vec<u8>) {
    member(lead, value.map(redacted), out);
}

/// Inlined, so that `lead` is copied without a call.
#[inline(always)]
fn member(lead: &str, text: Option<&str>, out: &mut Vec<u8>) {
    out.extend_from_slice(lead.as_bytes());
    match text {
        Some(text) => string(text, out),
        None => out.extend_from_slice(b"null"),
    }
}

#[inline(always)]
fn number(lead: &str, value: Option<impl itoa::Integer>, out: &mut Vec<u8>) {
    let mut digits = itoa::Buffer::new();
    out.extend_from_slice(lead.as_bytes());
    match value {
        Some(value) => out.extend_from_slice(digits.format(value).as_bytes()),
        None => out.extend_from_slice(b"null"),
    }
}
