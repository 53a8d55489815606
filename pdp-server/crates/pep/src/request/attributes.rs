//! The attributes of one category, kept as the JSON that is sent.

use std::fmt;

/// The items of an `attribute` array, without its brackets.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Attributes(Vec<u8>);

impl Attributes {
    pub(crate) fn push(&mut self, id: &str, value: &str) {
        if self.0.is_empty() {
            // Room for the usual three or four attributes.
            self.0.reserve(256);
        } else {
            self.0.push(b',');
        }
        write(&mut self.0, id, value);
    }

    pub(crate) fn json(&self) -> &[u8] {
        &self.0
    }
}

/// Hides the values, because one can be a national id number.
impl fmt::Debug for Attributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Attributes").finish_non_exhaustive()
    }
}

/// Appends one string attribute.
pub(super) fn write(out: &mut Vec<u8>, id: &str, value: &str) {
    out.extend_from_slice(br#"{"attributeId":"#);
    quote(out, id);
    out.extend_from_slice(br#","value":"#);
    quote(out, value);
    out.push(b'}');
}

fn quote(out: &mut Vec<u8>, text: &str) {
    // This cannot fail: it writes a string to a vector.
    let _ = serde_json::to_writer(out, text);
}
