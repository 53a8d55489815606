//! Puts the policy files of a data directory where requests look for them.

use std::sync::Arc;

use pdp_flow::{Policies, PolicyFile};
use pdp_xacml::Library;

use crate::file::{Content, Files, starting_with};
use crate::layout::{self, Kind};

/// Adds or replaces one policy. Answers `false` for a kind that must be rebuilt instead.
pub(crate) fn put(policies: &mut Policies, path: &str, file: PolicyFile) -> bool {
    if let Some((org, app)) = layout::app(path) {
        policies.insert_app(org, app, file);
    } else if let Some(id) = layout::resource(path) {
        policies.insert_resource(id, file);
    } else if let Some(path) = layout::below(path, Kind::Delegation.folder()) {
        policies.insert_delegation(path, file);
    } else {
        return false;
    }
    true
}

pub(crate) fn rebuild(policies: &mut Policies, kind: Kind, files: &Files) {
    match kind {
        Kind::App => policies.clear_apps(),
        Kind::Resource => policies.clear_resources(),
        Kind::Delegation => policies.clear_delegations(),
        Kind::Root => return policies.set_roots(in_force(kind, files).map(|it| it.1).collect()),
        Kind::Library => return policies.set_library(library(files)),
    }
    for (path, file) in in_force(kind, files) {
        put(policies, path, file);
    }
}

fn library(files: &Files) -> Library {
    let own = || in_force(Kind::Library, files);
    let loaded = own().filter_map(|(_, file)| Some(Arc::clone(file.ok()?.policy())));
    Library::with_refused(loaded, own().filter_map(|(path, _)| files.get(path)?.refused_policy()))
}

/// The last good version of each policy, or else its error. A folder that cannot be read counts as
/// a refused policy, unless its files are known from before.
fn in_force(kind: Kind, files: &Files) -> impl Iterator<Item = (&str, PolicyFile)> {
    starting_with(files, kind.folder())
        .filter(move |(path, _)| layout::is_within(path, kind.folder()))
        .filter_map(|(path, file)| match file.good.as_ref().map(|good| &good.content) {
            Some(Content::Policy(policy)) => Some((path, Ok(Arc::clone(policy)))),
            _ if starting_with(files, &format!("{path}/")).next().is_some() => None,
            _ => Some((path, Err(file.problem.clone()?))),
        })
}
