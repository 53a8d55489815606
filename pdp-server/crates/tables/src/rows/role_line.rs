//! The ids at the start of a line of `roles`. What follows them is the same in many lines.

use pdp_flow::{Holder, PartyId, UserId};

/// The holder, the party and the rest of a line that begins like
/// `{"holder":{"userId":1},"partyId":2,`. Neither id is a placeholder.
pub(crate) fn split(line: &str) -> Option<(Holder, PartyId, &str)> {
    let rest = after(after(after(line, r#"{"holder":"#)?, "{")?, "\"")?;
    let (holder, rest) = match after(rest, r#"userId":"#) {
        Some(rest) => id(rest).map(|(id, rest)| (Holder::User(UserId(id)), rest))?,
        None => {
            id(after(rest, r#"partyId":"#)?).map(|(id, rest)| (Holder::Party(PartyId(id)), rest))?
        }
    };
    let (party, rest) = id(after(after(rest, "},")?, r#""partyId":"#)?)?;
    Some((holder, PartyId(party), rest.strip_prefix(',')?))
}

/// Some writers put a space after each colon and comma.
#[inline(always)]
fn after<'a>(text: &'a str, token: &str) -> Option<&'a str> {
    let rest = text.strip_prefix(token)?;
    Some(if token.ends_with([':', ',']) { rest.strip_prefix(' ').unwrap_or(rest) } else { rest })
}

#[inline(always)]
fn id(text: &str) -> Option<(i64, &str)> {
    // So few digits cannot overflow. After more of them, the next token is not found.
    let digits = text.bytes().take(18).take_while(u8::is_ascii_digit);
    let (length, id) =
        digits.fold((0, 0), |(length, id), it| (length + 1, id * 10 + i64::from(it - b'0')));
    (length > 0 && !text.starts_with('0')).then_some((id, text.get(length..)?))
}

#[cfg(test)]
mod tests {
    use super::split;
    use crate::rows::RoleRow;

    #[test]
    fn a_line_that_splits_means_its_ids_and_its_rest() {
        let mut taken = 0;
        for line in [
            r#"{"holder":{"userId":10},"partyId":999999999999999999,"roles":["A"]}"#,
            r#"{"holder": {"partyId": 7}, "partyId": 20, "keyRole": true}"#,
        ] {
            assert!(split(line).is_some());
            for (place, other) in
                (0..line.len()).flat_map(|at| " \"{}:,-.019eE".chars().map(move |it| (at, it)))
            {
                let (before, after) = line.split_at(place);
                for rest in [after, after.split_at(1).1] {
                    let line = format!("{before}{other}{rest}");
                    let Some((holder, party_id, rest)) = split(&line) else { continue };
                    let other = format!(r#"{{"holder":{{"userId":1}},"partyId":1,{rest}"#);
                    let other = serde_json::from_str::<RoleRow>(&other).ok();
                    let expected = other.map(|row| RoleRow { holder, party_id, ..row });
                    assert_eq!(serde_json::from_str(&line).ok(), expected, "{line}");
                    assert!(holder.unless_placeholder().is_some() && party_id.0 != 0);
                    taken += 1;
                }
            }
        }
        assert!(taken > 500, "{taken}");
    }
}
