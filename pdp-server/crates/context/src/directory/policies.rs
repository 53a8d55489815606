//! The policies of a data directory, by what they are for.

use std::sync::Arc;

use compact_str::CompactString;
use hashbrown::Equivalent;
use pdp_xacml::Library;

use super::file::{Content, Files, starting_with};
use super::layout::{self, Kind};
use super::policy_map::PolicyMap;
use crate::PolicyFile;

/// An org and an app. Short names are inline, so that comparing one follows no pointer.
type App = (CompactString, CompactString);

/// Hashes like [`App`].
#[derive(Hash)]
struct BorrowedApp<'a>(&'a str, &'a str);

impl Equivalent<App> for BorrowedApp<'_> {
    fn equivalent(&self, (org, app): &App) -> bool {
        (self.0, self.1) == (org.as_str(), app.as_str())
    }
}

/// Every policy of `policies/`. A file that has never loaded is here as its error.
///
/// Two versions share nearly all of their indexes, so one new policy costs little among many.
#[derive(Debug, Clone, Default)]
pub struct Policies {
    apps: PolicyMap<App>,
    resources: PolicyMap<CompactString>,
    delegations: PolicyMap<Arc<str>>,
    roots: Arc<[PolicyFile]>,
    library: Arc<Library>,
}

impl Policies {
    /// The policy of an app.
    pub fn app(&self, org: &str, app: &str) -> Option<&PolicyFile> {
        self.apps.get(&BorrowedApp(org, app))
    }

    /// The policy of a registry resource.
    pub fn resource(&self, id: &str) -> Option<&PolicyFile> {
        self.resources.get(id)
    }

    /// The policy at `path` below `policies/delegations/`.
    pub fn delegation(&self, path: &str) -> Option<&PolicyFile> {
        self.delegations.get(path)
    }

    /// The root policies for plain XACML, sorted by path.
    pub fn roots(&self) -> &[PolicyFile] {
        &self.roots
    }

    /// The policies that references can reach.
    pub fn library(&self) -> &Library {
        &self.library
    }

    /// The org, app and policy of every app, in no order.
    pub fn apps(&self) -> impl Iterator<Item = (&str, &str, &PolicyFile)> {
        self.apps.iter().map(|((org, app), file)| (&**org, &**app, file))
    }

    /// The id and policy of every registry resource, in no order.
    pub fn resources(&self) -> impl Iterator<Item = (&str, &PolicyFile)> {
        self.resources.iter().map(|(id, file)| (&**id, file))
    }

    /// These policies, each under its org and app, and no others.
    #[cfg(feature = "stores")]
    pub(crate) fn of_apps<'a>(
        apps: impl Iterator<Item = ((&'a str, &'a str), PolicyFile)>,
    ) -> Self {
        let mut policies = Self::default();
        for ((org, app), file) in apps {
            policies.apps.insert((org.into(), app.into()), file);
        }
        policies
    }

    /// Puts the apps' policies of `other` in the place of all its own.
    pub fn take_apps_from(&mut self, other: &Self) {
        self.apps = other.apps.clone();
    }

    /// Whether `path`, relative to a data directory, is among the apps' policies.
    pub fn is_for_apps(path: &str) -> bool {
        Kind::of(path) == Some(Kind::App)
    }

    /// Adds or replaces one policy. Answers `false` for a kind that must be rebuilt instead.
    pub(super) fn put(&mut self, path: &str, file: PolicyFile) -> bool {
        if let Some((org, app)) = layout::app(path) {
            self.apps.insert((org.into(), app.into()), file);
        } else if let Some(id) = layout::resource(path) {
            self.resources.insert(id.into(), file);
        } else if let Some(path) = layout::below(path, Kind::Delegation.folder()) {
            self.delegations.insert(path.into(), file);
        } else {
            return false;
        }
        true
    }

    pub(super) fn rebuild(&mut self, kind: Kind, files: &Files) {
        let policies = in_force(kind, files);
        match kind {
            Kind::App => self.apps = PolicyMap::default(),
            Kind::Resource => self.resources = PolicyMap::default(),
            Kind::Delegation => self.delegations = PolicyMap::default(),
            Kind::Root => return self.roots = policies.map(|(_, file)| file).collect(),
            Kind::Library => return self.library = Arc::new(library(files)),
        }
        for (path, file) in policies {
            self.put(path, file);
        }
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
