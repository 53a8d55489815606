//! Finds the policy that a reference names (5.10 to 5.13).

use crate::tree::{Policy, Reference, Versions};

/// The most recent of the acceptable versions.
pub(super) fn resolve<'a>(reference: &Reference, library: &'a [Policy]) -> Option<&'a Policy> {
    (library.iter())
        .filter(|policy| policy.kind == reference.kind && policy.id == reference.id)
        .filter(|policy| match reference.versions {
            Versions::Any => true,
            Versions::Matching(pattern) => matches(&parts(pattern), &parts(policy.version)),
            Versions::Earliest(earliest) => numbers(policy.version) >= numbers(earliest),
            Versions::Latest(latest) => numbers(policy.version) <= numbers(latest),
        })
        .max_by_key(|policy| numbers(policy.version))
}

fn parts(version: &str) -> Vec<&str> {
    version.split('.').collect()
}

fn numbers(version: &str) -> Vec<u32> {
    version.split('.').map(|number| number.parse().unwrap()).collect()
}

fn matches(pattern: &[&str], version: &[&str]) -> bool {
    match (pattern, version) {
        ([], []) | (["+"], [_, ..]) => true,
        ([wanted, pattern @ ..], [found, version @ ..]) => {
            (*wanted == "*" || wanted == found) && matches(pattern, version)
        }
        _ => false,
    }
}
