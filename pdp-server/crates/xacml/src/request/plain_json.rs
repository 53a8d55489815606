//! A short cut for the JSON that nearly all callers send: shorthand categories, one string for a
//! value, and no escapes. It reads in one pass and builds no tape.
//!
//! It refuses nothing. At anything else, an error too, it gives `None` and the general reader
//! starts over. Where it gives a request, the general reader gives the same.

use bumpalo::collections::Vec;

use super::ItemCounter;
use super::cursor::Cursor;
use crate::words::is_named;
use crate::{
    Arena, Attribute, AttributeValue, Attributes, Category, DataType, MAX_DECISIONS, Request,
};

/// Estimates the number of attributes from the body's length, so that their vector seldom has to
/// grow.
const BYTES_PER_ATTRIBUTE: usize = 64;
/// Past this, the general reader takes over. It counts first, and so needs less memory.
const MAX_GROUPS: usize = 4 * MAX_DECISIONS;

pub(super) fn read<'a>(body: &[u8], arena: &'a Arena) -> Option<Request<'a>> {
    let mut json = Cursor::new(body, arena)?;
    let mut request = None;
    json.object(|json, name| {
        let is_it = is_named(name, "Request");
        once(&mut request, is_it.then(|| read_request(json, body.len(), arena))??)
    })?;
    request.filter(|_| json.is_at_end())
}

#[inline(always)]
fn once<T>(slot: &mut Option<T>, value: T) -> Option<()> {
    slot.replace(value).is_none().then_some(())
}

#[inline(always)]
fn read_request<'a>(json: &mut Cursor<'a>, bytes: usize, arena: &'a Arena) -> Option<Request<'a>> {
    let (mut list, mut combined, mut references) = (None, None, None);
    let (mut groups, mut seen) = (arena.vec(4), 0_u8);
    // The attributes of all groups share one vector.
    let mut attributes = arena.vec(bytes / BYTES_PER_ATTRIBUTE);
    json.object(|json, name| {
        let (category, bit) = match name {
            _ if is_named(name, "AccessSubject") => (Category::AccessSubject, 1),
            _ if is_named(name, "Action") => (Category::Action, 2),
            _ if is_named(name, "Resource") => (Category::Resource, 4),
            _ if is_named(name, "Environment") => (Category::Environment, 8),
            _ if is_named(name, "ReturnPolicyIdList") => return once(&mut list, json.boolean()?),
            _ if is_named(name, "CombinedDecision") => return once(&mut combined, json.boolean()?),
            _ if is_named(name, "MultiRequests") => {
                let (after, read) = read_references(*json, arena)?;
                *json = after;
                return once(&mut references, read);
            }
            _ => return None,
        };
        seen = (seen & bit == 0).then_some(seen | bit)?;
        json.items(|json| {
            let before = attributes.len();
            let id = read_group(json, category, &mut attributes)?;
            groups.push((category, id, attributes.len() - before));
            (groups.len() <= MAX_GROUPS).then_some(())
        })
    })?;
    ItemCounter::default().add(groups.len() + attributes.len()).ok()?;
    let mut rest = attributes.into_bump_slice();
    let groups = groups.iter().map(|&(category, id, count)| {
        let attributes = rest.split_off(..count).unwrap_or_default();
        Attributes { category, id, content: None, attributes, flaw: None }
    });
    Some(Request {
        return_policy_id_list: list.unwrap_or(false),
        combined_decision: combined.unwrap_or(false),
        groups: arena.bump().alloc_slice_fill_iter(groups),
        references: references.unwrap_or_default(),
    })
}

/// It takes a copy of the cursor, so that the caller's can stay in registers.
#[inline(never)]
fn read_references<'a>(
    mut json: Cursor<'a>,
    arena: &'a Arena,
) -> Option<(Cursor<'a>, &'a [&'a [&'a str]])> {
    let reference = |json: &mut Cursor<'a>| read_list(json, "ReferenceId", arena, Cursor::string);
    let references = read_list(&mut json, "RequestReference", arena, reference)?;
    Some((json, references))
}

/// The items of an object's one member, which is called `name`.
fn read_list<'a, T>(
    json: &mut Cursor<'a>,
    name: &str,
    arena: &'a Arena,
    item: impl Fn(&mut Cursor<'a>) -> Option<T>,
) -> Option<&'a [T]> {
    let (mut items, mut seen) = (arena.vec(0), None);
    json.object(|json, key| {
        once(&mut seen, is_named(key, name).then_some(())?)?;
        json.items(|json| {
            items.push(item(json)?);
            (items.len() <= MAX_GROUPS).then_some(())
        })
    })?;
    Some(items.into_bump_slice())
}

/// Adds a group's attributes, and gives its id.
#[inline(always)]
fn read_group<'a>(
    json: &mut Cursor<'a>,
    category: Category<'a>,
    attributes: &mut Vec<'a, Attribute<'a>>,
) -> Option<Option<&'a str>> {
    let (mut id, mut seen) = (None, None);
    json.object(|json, name| match name {
        _ if is_named(name, "Attribute") => {
            once(&mut seen, ())?;
            json.items(|json| read_attribute(json, category, attributes))
        }
        _ if is_named(name, "Id") => once(&mut id, json.string()?),
        _ => None,
    })?;
    Some(id)
}

#[inline(always)]
fn read_attribute<'a>(
    json: &mut Cursor<'a>,
    category: Category<'a>,
    attributes: &mut Vec<'a, Attribute<'a>>,
) -> Option<()> {
    let (mut id, mut text, mut data_type, mut issuer, mut include) = (None, None, None, None, None);
    json.object(|json, name| match name {
        _ if is_named(name, "AttributeId") => once(&mut id, json.string()?),
        _ if is_named(name, "Value") => once(&mut text, json.string()?),
        _ if is_named(name, "DataType") => once(&mut data_type, json.string()?),
        _ if is_named(name, "Issuer") => once(&mut issuer, json.string()?),
        _ if is_named(name, "IncludeInResult") => once(&mut include, json.boolean()?),
        _ => None,
    })?;
    let (value, include_in_result) = (AttributeValue::string(text?), include.unwrap_or(false));
    let mut attribute = Attribute { category, id: id?, issuer, value, include_in_result };
    if let Some(name) = data_type {
        let data_type = DataType::from_name(name).filter(|it| *it != DataType::XPathExpression)?;
        attribute.value = AttributeValue::new(data_type, value.text);
        attribute.validate().ok()?;
    }
    attributes.push(attribute);
    Some(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const PLAIN: &str = r#" { "request" : {"ReturnPolicyIdList":true, "CombinedDecision":false,
        "XPathVersion":null, "Category": null, "Environment":[],
        "AccessSubject":[{"Id":"s","Content":null,"Attribute":[
            {"AttributeId":"urn:a","Value":" Bjørn ","Issuer":"i","IncludeInResult":true},
            {"attributeId":"urn:b","value":" 12 ","dataType":"integer"}]}],
        "Action":{"Attribute":{"Value":"","AttributeId":"urn:example:a-rather-long-id"}},
        "Resource":[{"Id":"r"},{}],
        "MultiRequests":{"RequestReference":[{"ReferenceId":["s","r"]},{"ReferenceId":"s"}]}}}
    "#;

    /// Whether the short cut was taken.
    fn agrees(body: &[u8]) -> bool {
        let arena = Arena::default();
        let Some(plain) = read(body, &arena) else { return false };
        let general = super::super::json::read(body, &arena);
        assert_eq!(format!("{general:?}"), format!("Ok({plain:?})"), "{}", body.escape_ascii());
        true
    }

    #[test]
    fn both_readers_agree_after_any_change_of_one_byte() {
        assert!(agrees(PLAIN.as_bytes()));
        let mut taken = 0;
        for place in 0..PLAIN.len() {
            let (before, after) = PLAIN.as_bytes().split_at(place);
            taken +=
                usize::from(agrees(before)) + usize::from(agrees(&[before, &after[1..]].concat()));
            for byte in b"\0\x0c\x1f\x7f\xff \t\"\\,:[]{}0aA".chunks(1) {
                taken += usize::from(agrees(&[before, byte, after].concat()));
                taken += usize::from(agrees(&[before, byte, &after[1..]].concat()));
            }
        }
        assert!(taken > 1000, "{taken}");
    }

    #[test]
    fn a_member_that_is_given_twice_is_left_to_the_general_reader() {
        for (member, value) in [
            ("request", r#"{}"#),
            ("ReturnPolicyIdList", "true"),
            ("CombinedDecision", "true"),
            ("Environment", "[]"),
            ("AccessSubject", "[]"),
            ("MultiRequests", "{}"),
            ("RequestReference", "[]"),
            ("ReferenceId", "[]"),
            ("Attribute", "[]"),
            ("Id", r#""x""#),
            ("AttributeId", r#""x""#),
            ("Value", r#""x""#),
            ("Issuer", r#""x""#),
            ("dataType", r#""string""#),
            ("IncludeInResult", "false"),
        ] {
            let twice = format!(r#""{}":{value},"{member}""#, member.to_uppercase());
            let body = PLAIN.replacen(&format!(r#""{member}""#), &twice, 1);
            assert!(!agrees(body.as_bytes()), "{member}");
            let error = Request::from_json(body.as_bytes(), &Arena::default()).unwrap_err();
            assert!(error.message.contains("twice"), "{member}: {error}");
        }
    }

    #[test]
    fn empty_groups_take_little_memory_before_the_general_reader_takes_over() {
        let body = format!(r#"{{"Request":{{"Resource":[{}{{}}]}}}}"#, "{},".repeat(1_000_000));
        let arena = Arena::default();
        assert!(read(body.as_bytes(), &arena).is_none());
        assert!(arena.bump().allocated_bytes() < 20 * body.len());
    }

    proptest! {
        #![proptest_config(Config {
            cases: 4000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn both_readers_agree_after_tokens_are_moved(from: usize, length in 0..8_usize, to: usize, cut in 0..8_usize) {
            let mut tokens: std::vec::Vec<_> = PLAIN.split_inclusive([',', ':', '{', '[']).collect();
            let moved: std::vec::Vec<_> = tokens.iter().skip(from % tokens.len()).take(length).copied().collect();
            let to = to % tokens.len();
            tokens.splice(to..(to + cut).min(tokens.len()), moved);
            agrees(tokens.concat().as_bytes());
        }
    }
}
