//! `ipAddress` and `dnsName` (A.2). No function looks inside them, so they are only checked.

use std::net::{Ipv4Addr, Ipv6Addr};

use super::numeral::whole;

/// `address [ "/" mask ] [ ":" [ portrange ] ]`, with an IPv6 address and its mask in brackets.
pub(super) fn is_ip_address(text: &str) -> bool {
    let (host, ports) = match text.rsplit_once(':') {
        Some((host, ports)) if !ports.contains(']') => (host, ports),
        _ => (text, ""),
    };
    let (address, mask) = host.split_once('/').unwrap_or((host, host));
    let both = |is_valid: fn(&str) -> bool| is_valid(address) && is_valid(mask);
    (both(is_ipv4) || both(|part| in_brackets(part).is_some_and(is_ipv6)))
        && (ports.is_empty() || is_port_range(ports))
}

/// `hostname [ ":" portrange ]`, where the leftmost label may be `*`.
pub(super) fn is_dns_name(text: &str) -> bool {
    let (host, ports) = text.split_once(':').map_or((text, None), |(h, p)| (h, Some(p)));
    let name = host.strip_prefix("*.").unwrap_or(host);
    let name = name.strip_suffix('.').unwrap_or(name);
    let top = name.rsplit('.').next().unwrap_or(name);
    (host == "*" || is_domain(name) && top.starts_with(|c: char| c.is_ascii_alphabetic()))
        && ports.is_none_or(is_port_range)
}

/// Labels of letters, digits and inner hyphens, with dots between them.
pub(super) fn is_domain(text: &str) -> bool {
    text.split('.').all(|label| {
        !label.is_empty()
            && !label.starts_with('-')
            && !label.ends_with('-')
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    })
}

pub(super) fn in_brackets(text: &str) -> Option<&str> {
    text.strip_prefix('[')?.strip_suffix(']')
}

pub(super) fn is_ipv4(text: &str) -> bool {
    text.parse::<Ipv4Addr>().is_ok()
}

pub(super) fn is_ipv6(text: &str) -> bool {
    text.parse::<Ipv6Addr>().is_ok()
}

fn is_port_range(text: &str) -> bool {
    let is_port = |text| whole::<u16>(text).is_some();
    match text.split_once('-') {
        None => is_port(text),
        Some(("", port) | (port, "")) => is_port(port),
        Some((low, high)) => is_port(low) && is_port(high),
    }
}
