//! The policies of a data directory, by what they are for.

use std::sync::Arc;

use hashbrown::HashMap;
use pdp_xacml::Library;

use super::file::{Content, Files, starting_with};
use super::layout::{self, Kind};
use crate::PolicyFile;

type ByName = HashMap<Box<str>, PolicyFile>;

/// Every policy of `policies/`. A file that has never loaded is here as its error.
///
/// Each kind is shared on its own, so a new app policy leaves the delegations' index as it is.
#[derive(Debug, Clone, Default)]
pub struct Policies {
    apps: Arc<HashMap<Box<str>, ByName>>,
    resources: Arc<ByName>,
    delegations: Arc<ByName>,
    roots: Arc<[PolicyFile]>,
    library: Arc<Library>,
}

impl Policies {
    /// The policy of an app.
    pub fn app(&self, org: &str, app: &str) -> Option<&PolicyFile> {
        self.apps.get(org)?.get(app)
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
        self.apps
            .iter()
            .flat_map(|(org, apps)| apps.iter().map(move |(app, file)| (&**org, &**app, file)))
    }

    /// The id and policy of every registry resource, in no order.
    pub fn resources(&self) -> impl Iterator<Item = (&str, &PolicyFile)> {
        self.resources.iter().map(|(id, file)| (&**id, file))
    }

    pub(super) fn rebuild(&mut self, kind: Kind, files: &Files) {
        let policies = in_force(kind, files);
        match kind {
            Kind::App => {
                let mut apps = HashMap::<_, ByName>::new();
                for (path, file) in policies {
                    if let Some((org, app)) = layout::app(path) {
                        apps.entry(org.into()).or_default().insert(app.into(), file);
                    }
                }
                self.apps = Arc::new(apps);
            }
            Kind::Resource => self.resources = by_name(policies, layout::resource),
            Kind::Delegation => {
                self.delegations = by_name(policies, |path| layout::below(path, kind.folder()));
            }
            Kind::Root => self.roots = policies.map(|(_, file)| file).collect(),
            Kind::Library => {
                let files: Vec<_> = policies.map(|(_, file)| file).collect();
                let loaded = files.iter().flatten().map(|stored| Arc::clone(stored.policy()));
                self.library = Arc::new(Library::new(loaded, files.iter().any(Result::is_err)));
            }
        }
    }
}

fn by_name<'a>(
    policies: impl Iterator<Item = (&'a str, PolicyFile)>,
    name: impl Fn(&'a str) -> Option<&'a str>,
) -> Arc<ByName> {
    Arc::new(policies.filter_map(|(path, file)| Some((name(path)?.into(), file))).collect())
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
