//! The findings that a running server should tell of, for what its loads change.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use hashbrown::{HashMap, HashSet};
use pdp_directory::inventory::ChangedFiles;
use pdp_directory::inventory::{Entry, Inventory, Purpose, is_in_library};
use pdp_directory::rows::{DelegationRow, ResourceRow, Row};
use pdp_xacml::Library;

use crate::{Code, Diagnostic, data};

/// What loads, but lets in or keeps out others than its author meant. The loader itself reports
/// what does not load.
const BEARS_ON_ACCESS: &[Code] = &[
    Code::NeverMatches,
    Code::UnreachableRule,
    Code::OpenToEveryone,
    Code::MatchTypes,
    Code::Placeholder,
    Code::Whitespace,
    Code::InvalidXPath,
    Code::UnresolvedReference,
    Code::ReferenceCycle,
    Code::MissingDelegationPolicy,
];

/// Checks a data directory as it changes, one file at a time, and gives each finding that bears on
/// access once for as long as it stands.
#[derive(Debug)]
pub struct AccessReview {
    root: PathBuf,
    inventory: Inventory,
    library: Library,
    unchecked: BTreeSet<Box<str>>,
    /// The hashes of the findings that stand, by file.
    given: HashMap<Box<str>, HashSet<u64>>,
    hasher: RandomState,
}

impl AccessReview {
    /// A review of the data directory at `root`, with nothing to check yet.
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self {
            root: root.into(),
            inventory: Inventory::new(),
            library: Library::default(),
            unchecked: BTreeSet::new(),
            given: HashMap::new(),
            hasher: RandomState::new(),
        }
    }

    /// Queues `changes`, and the files whose findings depend on them.
    pub fn add(&mut self, changes: ChangedFiles) {
        let mut has_new_library = false;
        for (path, entry) in changes.0 {
            has_new_library |= is_in_library(&path);
            let (purpose, is_gone) = (Purpose::of(&path), entry.is_none());
            // Programs write the delegation policies, by the hundred thousand, each for one holder.
            if purpose != Some(Purpose::Delegation) {
                self.unchecked.insert(path.clone());
            }
            let table = match purpose {
                Some(Purpose::Resource(_)) => Some(ResourceRow::PATH),
                Some(Purpose::Delegation) => Some(DelegationRow::PATH),
                _ => None,
            };
            let table = table.filter(|table| is_gone || self.given.contains_key(*table));
            self.unchecked.extend(table.map(Box::from));
            match entry {
                Some(entry) => self.inventory.insert(path, entry),
                None => self.inventory.remove(&path),
            };
        }
        if has_new_library {
            self.library = data::library(&self.inventory);
            let referring = self.inventory.iter().filter(|(_, entry)| {
                matches!(entry, Entry::Policy(it) if !it.policy().references().is_empty())
            });
            self.unchecked.extend(referring.map(|(path, _)| path.clone()));
        }
    }

    /// Checks one queued file, and gives its new findings. `None` if no file is queued.
    pub fn check_next(&mut self) -> Option<Vec<Diagnostic>> {
        // A misspelt restriction lets people in, so that table does not wait for the rest.
        let path = self.unchecked.take(ResourceRow::PATH).or_else(|| self.unchecked.pop_first())?;
        let mut found =
            data::check_file(&self.root, &path, &self.inventory, &self.library, Vec::new());
        found.retain(|it| BEARS_ON_ACCESS.contains(&it.code));
        // The position is left out, since an edit further up moves it.
        let hash = |it: &Diagnostic| self.hasher.hash_one((it.code, &it.message));
        let earlier = self.given.remove(&path).unwrap_or_default();
        if !found.is_empty() {
            self.given.insert(path, found.iter().map(hash).collect());
        }
        found.retain(|it| !earlier.contains(&hash(it)));
        Some(found)
    }
}
