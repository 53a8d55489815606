//! Restrictions that outlive their rows. A table that was written in place may lack its end, and in
//! four tables the absence of a row can grant access.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::Tables;
use crate::PartyId;
use crate::directory::rows::AttributeRow;

/// How many of them a warning names.
const EXAMPLES: usize = 5;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(in crate::directory) struct Kept {
    pub(super) listed_resources: BTreeSet<Box<str>>,
    pub(super) secret_addresses: BTreeSet<PartyId>,
    pub(super) children: BTreeMap<Box<str>, Box<[Box<str>]>>,
    pub(super) attributes: Vec<AttributeRow>,
}

impl Kept {
    /// The restrictions of `old`, those that it has kept included, for which `new` has no row.
    pub(in crate::directory) fn between(old: &Tables, new: &Tables) -> Self {
        let Self { listed_resources, secret_addresses, children, attributes } = &*old.kept;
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

    pub(in crate::directory) fn len(&self) -> usize {
        self.listed_resources.len()
            + self.secret_addresses.len()
            + self.children.len()
            + self.attributes.len()
    }

    pub(in crate::directory) fn warn(&self, path: &str) {
        let texts = self.listed_resources.iter().chain(self.children.keys());
        let texts = texts.chain(self.attributes.iter().map(|row| &row.id)).map(|id| id.to_string());
        let ids = texts.chain(self.secret_addresses.iter().map(|party| party.0.to_string()));
        tracing::warn!(
            path,
            rows = self.len(),
            such_as = ?ids.take(EXAMPLES).collect::<Vec<_>>(),
            "the table was written in place and may be incomplete, so the restrictions of its \
             vanished rows still hold. If it is whole, call POST /admin/reload or replace it by rename"
        );
    }
}

/// Rows for the same attribute and requests add up, so each new one stands for one old one.
fn vanished<'a>(
    old: impl Iterator<Item = &'a AttributeRow>,
    new: &'a [AttributeRow],
) -> Vec<AttributeRow> {
    let key = |row: &'a AttributeRow| {
        (&row.category, &row.id, row.when.as_ref().map(|it| (&it.category, &it.id, &it.value)))
    };
    let mut unmatched = HashMap::<_, Vec<&AttributeRow>>::new();
    new.iter().for_each(|row| unmatched.entry(key(row)).or_default().push(row));
    // The unchanged rows pair off first, and any that is left is an edit.
    let mut changed: Vec<_> = old.collect();
    for must_be_equal in [true, false] {
        changed.retain(|&row| {
            let Some(rows) = unmatched.get_mut(&key(row)) else { return true };
            let place = rows.iter().position(|&it| !must_be_equal || it == row);
            place.map(|place| rows.swap_remove(place)).is_none()
        });
    }
    changed.into_iter().filter(|row| !row.values.is_empty()).cloned().collect()
}
