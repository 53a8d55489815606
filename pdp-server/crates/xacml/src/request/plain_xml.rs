//! A short cut for the XML that nearly all callers send: one decision in UTF-8, with double quotes
//! and no entities, comments or `Content`. It reads in one pass and builds no tree.
//!
//! It refuses nothing. At anything else, an error too, it gives `None` and the general reader
//! starts over. Where it gives a request, the general reader gives the same.

use bumpalo::collections::Vec;

use super::markup::Markup;
use crate::text::{parse_boolean, trim};
use crate::{Arena, Attribute, AttributeValue, Attributes, Category, DataType, Request};

/// A body within this length is within every limit on XML and on items.
const MAX_BYTES: usize = 1 << 20;
/// Estimates the number of attributes from the body's length, so that their vector seldom has to
/// grow.
const BYTES_PER_ATTRIBUTE: usize = 128;

pub(super) fn read<'a>(body: &[u8], arena: &'a Arena) -> Option<Request<'a>> {
    let mut xml = Markup::new(Some(body).filter(|it| it.len() <= MAX_BYTES)?, arena)?;
    let [list, combined] = xml.root("Request", ["ReturnPolicyIdList", "CombinedDecision"])?;
    // The attributes of all groups share one vector.
    let (mut groups, mut attributes) = (arena.vec(4), arena.vec(body.len() / BYTES_PER_ATTRIBUTE));
    while let Some(([category], is_empty)) = xml.child("Attributes", ["Category"])? {
        let (category, before) = (Category::from_id(trim(category?)), attributes.len());
        if !is_empty {
            read_attributes(&mut xml, category, &mut attributes)?;
        }
        groups.push((category, attributes.len() - before));
    }
    xml.end("Request")?;
    let mut rest = attributes.into_bump_slice();
    let groups = groups.iter().map(|&(category, count)| {
        let attributes = rest.split_off(..count).unwrap_or_default();
        Attributes { category, id: None, content: None, attributes, flaw: None }
    });
    xml.is_at_end().then_some(Request {
        return_policy_id_list: flag(list)?,
        combined_decision: flag(combined)?,
        groups: arena.bump().alloc_slice_fill_iter(groups),
        references: &[],
    })
}

#[inline(always)]
fn read_attributes<'a>(
    xml: &mut Markup<'a>,
    category: Category<'a>,
    attributes: &mut Vec<'a, Attribute<'a>>,
) -> Option<()> {
    let names = ["AttributeId", "IncludeInResult", "Issuer"];
    while let Some(([id, include, issuer], is_empty)) = xml.child("Attribute", names)? {
        let (id, include_in_result, before) = (trim(id?), flag(include)?, attributes.len());
        while !is_empty
            && let Some(([name], has_no_text)) = xml.child("AttributeValue", ["DataType"])?
        {
            let data_type =
                DataType::from_id(name?).filter(|it| *it != DataType::XPathExpression)?;
            let text = if has_no_text { "" } else { xml.text_until_end("AttributeValue")? };
            let value = AttributeValue::new(data_type, text);
            let attribute = Attribute { category, id, issuer, value, include_in_result };
            attribute.validate().ok()?;
            attributes.push(attribute);
        }
        (attributes.len() > before).then(|| xml.end("Attribute"))??;
    }
    xml.end("Attributes")
}

#[inline(always)]
fn flag(text: Option<&str>) -> Option<bool> {
    text.map_or(Some(false), parse_boolean)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const PLAIN: &str = "\u{FEFF}<?xml version=\"1.0\" encoding=\"utf-8\"?>\r
<Request xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:schemaLocation=\"a b\"
  ReturnPolicyIdList=\"true\" xmlns=\"urn:oasis:names:tc:xacml:3.0:core:schema:wd-17\" CombinedDecision=\"0\">
 <Attributes Category=\"urn:oasis:names:tc:xacml:3.0:attribute-category:action\">
  <Attribute IncludeInResult=\"true\" AttributeId=\" urn:a\" Issuer=\"i\">
   <AttributeValue DataType=\"http://www.w3.org/2001/XMLSchema#string\"> Bjørn </AttributeValue>
   <AttributeValue DataType=\"http://www.w3.org/2001/XMLSchema#string\" />
  </Attribute>
  <Attribute AttributeId=\"b\"><AttributeValue DataType=\"http://www.w3.org/2001/XMLSchema#integer\"> 12</AttributeValue></Attribute>
 </Attributes><Attributes Category=\"c\"/><Attributes Category=\"d\"></Attributes>
</Request>
";

    fn prefixed() -> String {
        let text = PLAIN.replace("<A", "<x:A").replace("<R", "<x:R").replace("</", "</x:");
        text.replace("xmlns=", "xmlns:x=")
    }

    /// Whether the short cut was taken.
    fn agrees(body: &[u8]) -> bool {
        let arena = Arena::default();
        let Some(plain) = read(body, &arena) else { return false };
        let general = super::super::xml::read(body, &arena);
        assert_eq!(format!("{general:?}"), format!("Ok({plain:?})"), "{}", body.escape_ascii());
        true
    }

    #[test]
    fn both_readers_agree_after_any_change_of_one_character() {
        let others = ["\0", "\x0c", "\r", "\n", "\t", "\u{FFFE}", "\u{85}", "]]>", "&amp;", "ø"];
        let marks = " \"'<>/=:&x1-".split_inclusive(|_| true);
        let others: std::vec::Vec<_> = marks.chain(others).map(str::as_bytes).collect();
        for plain in [PLAIN.to_owned(), prefixed()] {
            assert!(agrees(plain.as_bytes()));
            let mut taken = 0;
            for place in 0..plain.len() {
                let (before, after) = plain.as_bytes().split_at(place);
                taken += usize::from(agrees(before));
                taken += usize::from(agrees(&[before, &after[1..]].concat()));
                for other in &others {
                    taken += usize::from(agrees(&[before, other, after].concat()));
                    taken += usize::from(agrees(&[before, other, &after[1..]].concat()));
                }
            }
            assert!(taken > 1000, "{taken}");
        }
    }

    #[test]
    fn a_prefix_that_xml_reserves_is_left_to_the_general_reader() {
        for prefix in ["xml", "xmlns", "xsi", "xsd"] {
            let body = prefixed().replace("x:", &format!("{prefix}:"));
            assert!(!agrees(body.replace(":x=", &format!(":{prefix}=")).as_bytes()), "{prefix}");
        }
    }

    proptest! {
        #![proptest_config(Config {
            cases: 4000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn both_readers_agree_after_tokens_are_moved(from: usize, length in 0..6_usize, to: usize, cut in 0..6_usize) {
            let mut tokens: std::vec::Vec<_> = PLAIN.split_inclusive([' ', '>']).collect();
            let moved: std::vec::Vec<_> = tokens.iter().skip(from % tokens.len()).take(length).copied().collect();
            let to = to % tokens.len();
            tokens.splice(to..(to + cut).min(tokens.len()), moved);
            agrees(tokens.concat().as_bytes());
        }
    }
}
