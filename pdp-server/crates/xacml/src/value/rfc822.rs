//! `rfc822Name`: a `Mailbox` of RFC 2821. Letter case counts only before the `@`.

use super::network::{in_brackets, is_domain, is_ipv4, is_ipv6};

pub(super) fn is_mailbox(text: &str) -> bool {
    text.rsplit_once('@').is_some_and(|(local, domain)| {
        (is_dotted(local) || is_quoted(local)) && (is_domain(domain) || is_address_literal(domain))
    })
}

/// The text that equal names share.
pub(super) fn normalize(name: &str) -> Option<String> {
    let (local, domain) = name.rsplit_once('@')?;
    Some(format!("{local}@{}", domain.to_ascii_lowercase()))
}

/// `rfc822Name-match`: `wanted` is a whole address, a domain, or a dot and a domain.
pub(crate) fn matches(wanted: &str, name: &str) -> bool {
    let Some((local, domain)) = name.rsplit_once('@') else { return false };
    if let Some((wanted_local, wanted_domain)) = wanted.rsplit_once('@') {
        return local == wanted_local && domain.eq_ignore_ascii_case(wanted_domain);
    }
    let Some(parent) = wanted.strip_prefix('.') else {
        return domain.eq_ignore_ascii_case(wanted);
    };
    // In the standard's example, `.east.sun.com` takes in `east.sun.com` itself.
    let tail = domain.get(domain.len().saturating_sub(wanted.len())..);
    domain.eq_ignore_ascii_case(parent) || tail.is_some_and(|t| t.eq_ignore_ascii_case(wanted))
}

fn is_dotted(local: &str) -> bool {
    let in_atom = |byte: u8| byte.is_ascii_alphanumeric() || b"!#$%&'*+-/=?^_`{|}~".contains(&byte);
    local.split('.').all(|atom| !atom.is_empty() && atom.bytes().all(in_atom))
}

fn is_quoted(local: &str) -> bool {
    let mut rest = match local.as_bytes() {
        [b'"', inside @ .., b'"'] => inside,
        _ => return false,
    };
    loop {
        rest = match rest {
            [] => return true,
            [b'\\', b' '..=b'~', rest @ ..] => rest,
            [b'\\' | b'"', ..] => return false,
            [b' '..=b'~', rest @ ..] => rest,
            _ => return false,
        };
    }
}

fn is_address_literal(domain: &str) -> bool {
    in_brackets(domain).is_some_and(|address| match address.split_once(':') {
        Some((tag, address)) => tag.eq_ignore_ascii_case("IPv6") && is_ipv6(address),
        None => is_ipv4(address),
    })
}
