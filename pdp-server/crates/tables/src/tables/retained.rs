//! Restrictions that outlive their rows. A table that was written in place may lack its end, and in
//! four tables the absence of a row can grant access.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;
use pdp_flow::PartyId;

use super::Tables;
use crate::rows::AttributeRow;

/// How many of them a warning names.
const EXAMPLES: usize = 5;

/// The restrictions whose rows have vanished from a table that may be half written.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct RetainedRestrictions {
    pub(super) listed_resources: BTreeSet<Box<str>>,
    pub(super) secret_addresses: BTreeSet<PartyId>,
    pub(super) children: BTreeMap<Box<str>, Box<[Box<str>]>>,
    pub(super) attributes: Vec<AttributeRow>,
}

impl RetainedRestrictions {
    /// The restrictions of `old`, those that it has kept included, for which `new` has no row.
    pub fn between(old: &Tables, new: &Tables) -> Self {
        let Self { listed_resources, secret_addresses, children, attributes } = &*old.retained;
        let resources = old.resources.listed().chain(listed_resources.iter().map(|id| &**id));
        let parties = old.parties.with_secret_address().chain(secret_addresses.iter().copied());
        let parents = old.hierarchy.rows().chain(children.iter().map(|(id, it)| (&**id, &**it)));
        Self {
            listed_resources: resources
                .filter(|id| !new.resources.contains(id))
                .map(Box::from)
                .collect(),
            secret_addresses: parties.filter(|party| !new.parties.contains(*party)).collect(),
            children: parents
                .filter(|(id, children)| !children.is_empty() && new.hierarchy.get(id).is_none())
                .map(|(id, children)| (id.into(), children.into()))
                .collect(),
            attributes: vanished(old.attributes().iter().chain(attributes), new.attributes()),
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.listed_resources.extend(other.listed_resources.iter().cloned());
        self.secret_addresses.extend(&other.secret_addresses);
        self.children.extend(other.children.clone());
        self.attributes.extend_from_slice(&other.attributes);
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.listed_resources.len()
            + self.secret_addresses.len()
            + self.children.len()
            + self.attributes.len()
    }

    /// Tells the operator that the table at `path` has lost them.
    pub fn warn(&self, path: &str) {
        let texts = self.listed_resources.iter().chain(self.children.keys());
        let texts = texts.chain(self.attributes.iter().map(|row| &row.id)).map(|id| id.to_string());
        let ids = texts.chain(self.secret_addresses.iter().map(|party| party.0.to_string()));
        tracing::warn!(
            path,
            rows = self.count(),
            such_as = ?ids.take(EXAMPLES).collect::<Vec<_>>(),
            "the table was written in place and may be incomplete, so the restrictions of its \
             vanished rows still hold. If it is whole, call POST /admin/reload or replace it by rename"
        );
    }
}

/// The old rows that `new` neither has, edits nor empties. Rows with one key add up, so a change
/// counts as an edit only where the key has one row before and after.
fn vanished<'a>(
    old: impl Iterator<Item = &'a AttributeRow>,
    new: &'a [AttributeRow],
) -> Vec<AttributeRow> {
    let key = |row: &'a AttributeRow| {
        (&row.category, &row.id, row.when.as_ref().map(|it| (&it.category, &it.id, &it.value)))
    };
    let old: Vec<_> = old.filter(|row| !row.values.is_empty()).collect();
    let mut by_key = HashMap::<_, (usize, Vec<&AttributeRow>)>::new();
    old.iter().for_each(|row| by_key.entry(key(row)).or_default().0 += 1);
    new.iter().for_each(|row| by_key.entry(key(row)).or_default().1.push(row));
    let is_accounted_for = |row: &'a AttributeRow| {
        by_key.get(&key(row)).is_some_and(|(before, after)| {
            (*before, after.len()) == (1, 1)
                || after.iter().any(|&it| it == row || it.values.is_empty())
        })
    };
    old.into_iter().filter(|row| !is_accounted_for(row)).cloned().collect()
}
