//! A data directory, indexed for the questions that the services answer.

mod files;
mod numbers;
mod parties;
mod registry;
mod rights;

use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use hashbrown::{HashMap, HashSet};
use pdp_context::directory::rows::InstanceRow;
use pdp_context::pip::PartyKind;
use pdp_context::{InstanceId, LoadError};
use uuid::Uuid;

pub(super) use self::files::RESOURCE_POLICIES;
use self::files::{TableFiles, unique};
pub(super) use self::numbers::NumberKind;
pub(super) use self::parties::{Parties, Party};
use self::registry::Registry;
pub(super) use self::rights::Held;
use self::rights::Rights;

pub(super) struct World {
    pub(super) facts: Arc<Facts>,
    /// The policy of each registry resource, as it is in its file.
    pub(super) policies: HashMap<Box<str>, Bytes>,
}

pub(super) struct Facts {
    /// A hash of the table files that these facts were read from.
    digest: u128,
    pub(super) parties: Parties,
    pub(super) rights: Rights,
    pub(super) registry: Registry,
    pub(super) instances: HashMap<InstanceId, InstanceRow>,
    pub(super) data_elements: HashSet<Uuid>,
}

impl World {
    /// Parses the tables only if they differ from those of `last`.
    pub(super) fn load(root: &Path, last: Option<&Self>) -> Result<Self, LoadError> {
        // Resolved once, so that a link swapped meanwhile does not mix two directories.
        let root = files::resolve(root)?;
        let tables = TableFiles::read(&root)?;
        let facts = match last.filter(|last| last.facts.digest == tables.digest()) {
            Some(last) => Arc::clone(&last.facts),
            None => Arc::new(Facts::parse(tables)?),
        };
        Ok(Self { facts, policies: files::resource_policies(&root)? })
    }
}

impl Facts {
    fn parse(mut tables: TableFiles) -> Result<Self, LoadError> {
        let mut parties = Parties::parse(&mut tables)?;
        let rights = Rights::parse(&mut tables)?;
        let registry = Registry::parse(&mut tables)?;
        let (mut instances, mut data_elements) = (HashMap::new(), HashSet::new());
        tables.each(|row: InstanceRow| {
            data_elements.extend(&row.data_ids);
            unique(&mut instances, "instanceId", row.instance_id, row)
        })?;

        let others = instances.keys().map(|id| id.owner).chain(registry.members());
        let organizations = rights.parties().chain(others).map(|id| (id, PartyKind::Organization));
        let deceased = rights.estates().map(|id| (id, PartyKind::Person));
        parties.complete(rights.users(), deceased.chain(organizations));
        Ok(Self { digest: tables.digest(), parties, rights, registry, instances, data_elements })
    }
}
