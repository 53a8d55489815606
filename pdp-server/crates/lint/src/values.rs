//! Slips in values and ids: white space, placeholders, and the wrong kind of combining id.

use pdp_directory::inventory::Purpose;
use pdp_flow::Form;
use pdp_xacml::{Arena, DataType, Quoted};

use crate::Code;
use crate::diagnostic::Finding;
use crate::markup::{self, Element};
use crate::source::APP_PLACEHOLDERS;

/// Functions whose literal is a piece of text, where a space at either end may well be meant.
const ON_PIECES: [&str; 6] =
    ["concatenate", "contains", "starts-with", "ends-with", "regexp-match", "normalize-space"];

/// How far to look for the attribute that a literal is compared with.
const NEIGHBOURS: usize = 32;

pub(crate) fn check(
    elements: &[Element<'_>],
    purpose: Option<Purpose<'_>>,
    out: &mut Vec<Finding>,
) {
    // A loose file may be an app's policy, and then these are in order.
    let mut of_app = Vec::new();
    for element in elements {
        let value = (markup::name(element.node) == "AttributeValue").then(|| text(element));
        out.extend(value.as_deref().and_then(|value| whitespace(element, value)));
        out.extend(value.as_deref().and_then(|value| id_spelling(element, value)));
        // Altinn writes this id into every delegation policy, so its owner has nothing to mend.
        out.extend(combining_id(element).filter(|_| purpose != Some(Purpose::Delegation)));

        let ids = element.node.attributes().filter(|it| it.name().ends_with("Id"));
        let texts =
            ids.map(|it| it.value()).chain(value.as_deref().filter(|_| !is_pattern(element)));
        let (for_app, others): (Vec<_>, Vec<_>) =
            texts.flat_map(placeholders).partition(|it| APP_PLACEHOLDERS.contains(it));
        let at = |message| {
            Finding::new(Code::Placeholder, element.position, message).fix("write the real value")
        };
        out.extend(others.first().map(|it| at(format!("nothing replaces {}", Quoted(it)))));
        match (for_app.first(), purpose) {
            (Some(it), Some(_)) => {
                out.push(at(format!("{it} is replaced only in an app's policy")))
            }
            (Some(_), None) => of_app.push(element.position),
            (None, _) => {}
        }
    }
    if let Some(&first) = of_app.first() {
        let message = "this file has [ORG] or [APP], which are replaced only in an app's policy";
        let fix = "keep it at policies/apps/<org>/<app>/policy.xml, or write the real values";
        out.push(Finding::new(Code::Placeholder, first, message).fix(fix));
    }
}

fn text(value: &Element<'_>) -> String {
    value.node.children().filter(|node| node.is_text()).filter_map(|node| node.text()).collect()
}

fn data_type(value: &Element<'_>) -> Option<DataType> {
    DataType::from_id(value.node.attribute("DataType")?.trim())
}

/// The function that a value is given to, directly or by a higher-order function.
fn function<'a>(value: &Element<'a>) -> Option<&'a str> {
    let call = value.node.parent_element()?;
    let passed = markup::children(call).next().filter(|first| markup::name(*first) == "Function");
    markup::function(passed.unwrap_or(call))
}

/// Brackets mean something else in regular expressions and in XPath.
fn is_pattern(value: &Element<'_>) -> bool {
    function(value).is_some_and(|name| name.ends_with("regexp-match"))
        || data_type(value) == Some(DataType::XPathExpression)
}

/// Each `[LIKE_THIS]`, and `[org]` and `[app]` in any letter case.
fn placeholders(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices('[').filter_map(|(start, _)| {
        let inside = text.get(start + 1..)?;
        let length = inside.find(|it: char| !it.is_ascii_alphabetic() && it != '_')?;
        let whole = text.get(start..start + length + 2).filter(|whole| whole.ends_with(']'))?;
        let is_shouted = length >= 3 && !whole.contains(|it: char| it.is_ascii_lowercase());
        let is_known = APP_PLACEHOLDERS.iter().any(|known| known.eq_ignore_ascii_case(whole));
        (is_shouted || is_known).then_some(whole)
    })
}

fn whitespace(element: &Element<'_>, value: &str) -> Option<Finding> {
    let trimmed = value.trim();
    let is_piece = || function(element).is_some_and(|f| ON_PIECES.iter().any(|it| f.ends_with(it)));
    // A line break is layout that got into the value, whatever the function.
    let is_slip = trimmed != value && (value.contains('\n') || !is_piece());
    (is_slip && data_type(element) == Some(DataType::String)).then(|| {
        let message = format!("the white space around {} is part of the string", Quoted(value));
        Finding::new(Code::Whitespace, element.position, message)
            .fix(format!("write {} with nothing between it and the tags", Quoted(trimmed)))
    })
}

/// The flow gives a request's ids one spelling, so a literal in another is never equal to them.
fn id_spelling(element: &Element<'_>, value: &str) -> Option<Finding> {
    let is_exact =
        |name: &str| !ON_PIECES.iter().chain(&["ignore-case"]).any(|it| name.ends_with(it));
    // White space around a value has a finding of its own.
    if data_type(element) != Some(DataType::String) || value.trim() != value {
        return None;
    }
    function(element).filter(|name| is_exact(name))?;
    let beside = element.node.parent_element()?.descendants().take(NEIGHBOURS);
    let mut forms = beside.filter_map(|node| Form::of(node.attribute("AttributeId")?));
    let arena = Arena::default();
    let fix = format!("write {}", Quoted(forms.find_map(|form| form.respelt(value, &arena))?));
    let message = format!(
        "a request's ids are put in one spelling, so {} can never permit one",
        Quoted(value)
    );
    Some(Finding::new(Code::NeverMatches, element.position, message).fix(fix))
}

fn combining_id(element: &Element<'_>) -> Option<Finding> {
    let id = element.node.attribute("RuleCombiningAlgId")?.trim();
    let (head, name) = id.split_once(":policy-combining-")?;
    let message = "RuleCombiningAlgId names a policy-combining algorithm; this PDP and Altinn's \
                   accept that, but others refuse the policy";
    let finding = Finding::new(Code::CombiningId, element.position, message);
    Some(finding.fix(format!("write {head}:rule-combining-{name}")))
}
