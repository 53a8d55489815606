//! Every file of a data directory as the loader sees it, however many of them are broken.

use std::io;
use std::path::Path;
use std::sync::Arc;

use pdp_flow::{LoadError, StoredPolicy};
use pdp_xacml::RefusedPolicy;

use crate::file::{Content, Tracked};
use crate::layout::{self, Kind, Place, TABLES};
use crate::{pass, seal};

/// What its path makes a policy for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose<'a> {
    App { org: &'a str, app: &'a str },
    Resource(&'a str),
    Delegation,
    Library,
    Root,
}

impl<'a> Purpose<'a> {
    /// `None` where no policy is looked for. The path is relative to the data directory.
    pub fn of(path: &'a str) -> Option<Self> {
        match Kind::of(path).filter(|_| Place::of(path) == Place::Policy)? {
            Kind::App => layout::app(path).map(|(org, app)| Self::App { org, app }),
            Kind::Resource => layout::resource(path).map(Self::Resource),
            Kind::Delegation => Some(Self::Delegation),
            Kind::Library => Some(Self::Library),
            Kind::Root => Some(Self::Root),
        }
    }
}

/// What became of a file.
#[derive(Debug)]
pub enum Entry {
    Table,
    Policy(Arc<StoredPolicy>),
    /// With what it would have held, were it a file of the library.
    Refused(Arc<LoadError>, RefusedPolicy),
    /// An XML file where no request would look for it.
    Stray,
}

impl Entry {
    pub(crate) fn of(file: &Tracked) -> Option<Self> {
        match (&file.problem, file.good.as_ref().map(|good| &good.content)) {
            (Some(problem), _) => {
                let heading = file.heading.as_deref().cloned().unwrap_or_default();
                Some(Self::Refused(Arc::clone(problem), heading))
            }
            (None, Some(Content::Policy(policy))) => Some(Self::Policy(Arc::clone(policy))),
            (None, Some(Content::Table(_))) => Some(Self::Table),
            (None, None) => None,
        }
    }
}

/// The files that loads have changed or dropped, for an `AccessReview`.
#[derive(Debug)]
pub struct ChangedFiles(pub Vec<(Box<str>, Option<Entry>)>);

impl ChangedFiles {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.0.len()
    }
}

/// The files by their relative paths.
pub type Inventory = std::collections::BTreeMap<Box<str>, Entry>;

pub fn take(root: &Path) -> io::Result<Inventory> {
    let changes = pass::regardless_of_seal(root)?;
    let read = changes.updated.into_iter().filter_map(|(path, it)| Some((path, Entry::of(&it)?)));
    Ok(read.chain(changes.strays.into_iter().map(|path| (path, Entry::Stray))).collect())
}

/// How the directory differs from its manifest, if it has one.
pub fn seal_mismatches(root: &Path) -> io::Result<Vec<LoadError>> {
    if seal::has_manifest(root) { seal::mismatches(root) } else { Ok(Vec::new()) }
}

/// Whether `folder` has any of the folders that a data directory is made of.
pub fn is_data_directory(folder: &Path) -> bool {
    let kinds = [Kind::App, Kind::Resource, Kind::Delegation, Kind::Library, Kind::Root];
    kinds.map(Kind::folder).into_iter().chain([TABLES]).any(|name| folder.join(name).is_dir())
}

/// Whether `path` is a file or a folder of the library.
pub fn is_in_library(path: &str) -> bool {
    Kind::of(path) == Some(Kind::Library)
}

/// The path of the policy that a delegation row names.
pub fn delegation_path(policy: &str) -> String {
    format!("{}/{policy}", Kind::Delegation.folder())
}

/// Whether the loader passes over a file or folder of this name.
pub fn is_hidden(name: &str) -> bool {
    layout::is_hidden(name)
}
