//! Decision requests as bytes, without I/O.
//!
//! A [`Subject`] and a [`Resource`] hold their attributes as JSON, so writing a request only copies.
//!
//! ```
//! use pdp_pep::{Party, Resource, Subject, request};
//!
//! let subject = Subject::person("13896998948");
//! let resource = Resource::registry("ttdintegrasjonstest1").party(Party::Organization("312824450"));
//! let mut body = Vec::new();
//! request::write(&mut body, &subject, &resource, "read");
//! assert!(body.starts_with(br#"{"request":{"accessSubject":"#));
//! ```

mod attributes;
mod batch;
pub(crate) mod id;
mod resource;
mod subject;

pub use batch::Batch;
pub use resource::{Party, Resource};
pub(crate) use subject::Level;
pub use subject::Subject;

/// The media type of a request.
pub const CONTENT_TYPE: &str = "application/json; charset=utf-8";

/// Appends to `out` the request: may `subject` perform `action` on `resource`?
pub fn write(out: &mut Vec<u8>, subject: &Subject, resource: &Resource, action: &str) {
    let (subject, resource) = (subject.attributes.json(), resource.attributes.json());
    out.reserve(subject.len() + resource.len() + action.len() + 192);
    out.extend_from_slice(br#"{"request":{"accessSubject":[{"attribute":["#);
    out.extend_from_slice(subject);
    out.extend_from_slice(br#"]}],"action":[{"attribute":["#);
    attributes::write(out, id::ACTION, action);
    out.extend_from_slice(br#"]}],"resource":[{"attribute":["#);
    out.extend_from_slice(resource);
    out.extend_from_slice(b"]}]}}");
}
