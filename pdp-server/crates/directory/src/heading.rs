//! What a library file that does not load says of itself, in the start tag of its root.

use pdp_xacml::RefusedPolicy;
use pdp_xacml::policy::PolicyKind;

/// The XML reader takes long over a tag with very many attributes.
const MAX_TAG_BYTES: usize = 16 << 10;

/// `None` if the file may have been meant as any policy.
pub(crate) fn read(bytes: &[u8]) -> Option<RefusedPolicy> {
    let text = pdp_xacml::decode(bytes).ok()?;
    let (tag, rest) = start_tag(&text)?;
    let alone = format!("{}/>", tag.trim_end_matches('/'));
    let document = roxmltree::Document::parse(&alone).ok()?;
    let root = document.root_element();
    let (kind, id) = match root.tag_name().name() {
        // Two files that were joined have a second heading.
        "Policy" if !rest.contains("PolicyId=") => (PolicyKind::Policy, "PolicyId"),
        "PolicySet" if !has_second_root(rest) => (PolicyKind::PolicySet, "PolicySetId"),
        _ => return None,
    };
    let id = Some(root.attribute(id)?.trim()).filter(|id| !id.is_empty())?;
    Some(RefusedPolicy::named(kind, id, root.attribute("Version").map(str::trim)))
}

/// Whether another policy or set begins after the end of the set that `rest` is the content of.
fn has_second_root(rest: &str) -> bool {
    let mut depth = 1_usize;
    rest.split('<').any(|tag| {
        let name = tag.split([' ', '\t', '\r', '\n', '>']).next().unwrap_or_default();
        let is_end = name.starts_with('/');
        match name.rsplit([':', '/']).next() {
            Some("Policy" | "PolicySet") if depth == 0 => return true,
            Some("PolicySet") if is_end => depth -= 1,
            Some("PolicySet") => depth += 1,
            _ => {}
        }
        false
    })
}

/// The first tag without its `>`, and the text after it.
fn start_tag(mut text: &str) -> Option<(&str, &str)> {
    loop {
        text = text.trim_start();
        let end = match text.as_bytes() {
            [b'<', b'?', ..] => "?>",
            [b'<', b'!', b'-', b'-', ..] => "-->",
            _ => break,
        };
        (_, text) = text.split_once(end)?;
    }
    let mut quote = None;
    let end = text.bytes().take(MAX_TAG_BYTES).position(|byte| {
        match quote {
            Some(open) if open == byte => quote = None,
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })?;
    text.split_at_checked(end)
}
