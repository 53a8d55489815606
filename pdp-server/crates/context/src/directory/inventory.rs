//! Every file of a data directory as the loader sees it, however many of them are broken.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::file::{Content, Files};
use super::layout::{self, Kind, Place, TABLES};
use super::pass;
use super::trust::Trust;
use crate::{LoadError, StoredPolicy};

/// What its path makes a policy for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose<'a> {
    App { org: &'a str, app: &'a str },
    Resource(&'a str),
    Delegation,
    Library,
    Root,
}

impl<'a> Purpose<'a> {
    /// `None` where no policy is looked for. The path is relative to the data directory.
    pub(crate) fn of(path: &'a str) -> Option<Self> {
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
pub(crate) enum Entry {
    Table,
    Policy(Arc<StoredPolicy>),
    Refused(Arc<LoadError>),
    /// An XML file where no request would look for it.
    Stray,
}

/// The files by their relative paths.
pub(crate) type Inventory = std::collections::BTreeMap<Box<str>, Entry>;

pub(crate) fn take(root: &Path) -> io::Result<Inventory> {
    let changes = pass::changes(root, &Files::new(), &Trust::default())?;
    let read = changes.updated.into_iter().filter_map(|(path, file)| {
        let entry = match (file.problem, file.good.map(|good| good.content)) {
            (Some(problem), _) => Entry::Refused(problem),
            (None, Some(Content::Policy(policy))) => Entry::Policy(policy),
            (None, Some(Content::Table(_))) => Entry::Table,
            (None, None) => return None,
        };
        Some((path, entry))
    });
    Ok(read.chain(changes.strays.into_iter().map(|path| (path, Entry::Stray))).collect())
}

/// Whether `folder` has any of the folders that a data directory is made of.
pub(crate) fn is_data_directory(folder: &Path) -> bool {
    let kinds = [Kind::App, Kind::Resource, Kind::Delegation, Kind::Library, Kind::Root];
    kinds.map(Kind::folder).into_iter().chain([TABLES]).any(|name| folder.join(name).is_dir())
}

/// The path of the policy that a delegation row names.
pub(crate) fn delegation_path(policy: &str) -> String {
    format!("{}/{policy}", Kind::Delegation.folder())
}

/// Whether the loader passes over a file or folder of this name.
pub(crate) fn is_hidden(name: &str) -> bool {
    layout::is_hidden(name)
}
