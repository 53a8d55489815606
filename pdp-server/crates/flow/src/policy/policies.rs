//! The policies in force, by what they are for.

use std::sync::Arc;

use compact_str::CompactString;
use hashbrown::Equivalent;
use pdp_xacml::Library;

use super::linked::LinkedLibrary;
use super::map::PolicyMap;
use super::{Mentions, PolicyFile, StoredPolicy, folder};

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
    library: Arc<LinkedLibrary>,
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
        &self.library.library
    }

    /// The facts that `policy`, or a policy that it refers to, reads.
    #[inline]
    pub(crate) fn mentions(&self, policy: &StoredPolicy) -> Mentions {
        match policy.has_references {
            false => policy.mentions,
            true => policy.mentions.or(self.library.mentions_behind(policy.policy())),
        }
    }

    /// The org, app and policy of every app, in no order.
    pub fn apps(&self) -> impl Iterator<Item = (&str, &str, &PolicyFile)> {
        self.apps.iter().map(|((org, app), file)| (&**org, &**app, file))
    }

    /// The id and policy of every registry resource, in no order.
    pub fn resources(&self) -> impl Iterator<Item = (&str, &PolicyFile)> {
        self.resources.iter().map(|(id, file)| (&**id, file))
    }

    /// Puts the apps' policies of `other` in the place of all its own.
    #[doc(hidden)]
    pub fn take_apps_from(&mut self, other: &Self) {
        self.apps = other.apps.clone();
    }

    /// Whether `path`, relative to a data directory, is among the apps' policies.
    #[doc(hidden)]
    pub fn is_for_apps(path: &str) -> bool {
        folder::is_within(path, folder::APPS)
    }
}

/// How the loaders fill it.
#[doc(hidden)]
impl Policies {
    pub fn insert_app(&mut self, org: &str, app: &str, file: PolicyFile) {
        self.apps.insert((org.into(), app.into()), file);
    }

    pub fn insert_resource(&mut self, id: &str, file: PolicyFile) {
        self.resources.insert(id.into(), file);
    }

    pub fn insert_delegation(&mut self, path: &str, file: PolicyFile) {
        self.delegations.insert(path.into(), file);
    }

    pub fn clear_apps(&mut self) {
        self.apps = PolicyMap::default();
    }

    pub fn clear_resources(&mut self) {
        self.resources = PolicyMap::default();
    }

    pub fn clear_delegations(&mut self) {
        self.delegations = PolicyMap::default();
    }

    pub fn set_roots(&mut self, roots: Arc<[PolicyFile]>) {
        self.roots = roots;
    }

    pub fn set_library(&mut self, library: Library) {
        self.library = Arc::new(LinkedLibrary::new(library));
    }
}
