//! The JSON of the services, whose member names may have any letter case.

use serde::de::DeserializeOwned;

use crate::failure::Failure;

/// `T` sees every member name in lower case. What it has no field for is passed over, not built.
pub(super) fn from_json<T: DeserializeOwned>(text: &str) -> Result<T, Failure> {
    serde_json::from_slice(&with_lower_case_names(text)).map_err(|error| match error.is_data() {
        // The error would quote a value, which could be a national id number.
        true => Failure::malformed("a member is missing, is there twice or has the wrong type"),
        false => Failure::malformed(error),
    })
}

/// Text that is not JSON stays so.
fn with_lower_case_names(text: &str) -> Vec<u8> {
    let (mut out, mut rest) = (Vec::with_capacity(text.len()), text.as_bytes());
    while let Some((before, string, after)) = next_string(rest) {
        out.extend_from_slice(before);
        if !after.trim_ascii_start().starts_with(b":") {
            out.extend_from_slice(string);
        } else if string.contains(&b'\\') {
            // An escape can stand for a capital.
            let name = serde_json::from_slice::<String>(string).map(|it| it.to_ascii_lowercase());
            out.extend(name.and_then(|it| serde_json::to_vec(&it)).unwrap_or(string.to_vec()));
        } else {
            out.extend(string.iter().map(u8::to_ascii_lowercase));
        }
        rest = after;
    }
    out.extend_from_slice(rest);
    out
}

/// The first string with its quotes, and what comes before and after it.
fn next_string(bytes: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let (before, onward) = bytes.split_at_checked(bytes.iter().position(|&it| it == b'"')?)?;
    let mut at = 1;
    loop {
        at += onward.get(at..)?.iter().position(|it| matches!(it, b'"' | b'\\'))?;
        if onward.get(at) == Some(&b'"') {
            return onward.split_at_checked(at + 1).map(|(string, after)| (before, string, after));
        }
        at += 2;
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn names_lose_their_capitals_and_values_keep_theirs() {
        let text = r#"{"A" : "B\":", "\u0043\\": ["D", {"É\"F":"\\"}], "G":"H"}"#;
        let expected = json!({"a": "B\":", "c\\": ["D", {"É\"f": "\\"}], "g": "H"});
        assert_eq!(from_json::<Value>(text).unwrap(), expected);
        for (end, _) in text.char_indices() {
            assert!(from_json::<Value>(text.split_at(end).0).is_err(), "{end}");
        }
    }

    #[test]
    fn a_member_that_is_there_twice_is_no_fact() {
        #[derive(serde::Deserialize)]
        struct Task {
            id: u8,
        }
        assert_eq!(from_json::<Task>(r#"{"ID": 1}"#).unwrap().id, 1);
        assert!(from_json::<Task>(r#"{"ID": 1, "id": 2}"#).is_err());
    }
}
