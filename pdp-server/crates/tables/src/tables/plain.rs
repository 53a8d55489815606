//! The tables for plain XACML: `attributes` and `hierarchy`.

use std::slice;

use hashbrown::HashMap;
use pdp_flow::pip::Supplied;
use pdp_xacml::{Attribute, AttributeValue, Category, Individual};

use super::index::insert_new;
use super::table::{FromRows, RowError};
use crate::rows::{AttributeRow, HierarchyRow};

#[derive(Debug, Default)]
pub(super) struct Attributes(Vec<AttributeRow>);

impl Attributes {
    pub(super) fn rows(&self) -> &[AttributeRow] {
        &self.0
    }
}

impl FromRows for Attributes {
    type Row = AttributeRow;

    fn add(&mut self, row: AttributeRow) -> Result<(), RowError> {
        self.0.push(row);
        Ok(())
    }
}

#[derive(Debug, Default)]
pub(super) struct Hierarchy(HashMap<Box<str>, Vec<Box<str>>>);

impl Hierarchy {
    pub(super) fn get(&self, parent: &str) -> Option<&[Box<str>]> {
        self.0.get(parent).map(Vec::as_slice)
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = (&str, &[Box<str>])> {
        self.0.iter().map(|(parent, children)| (&**parent, children.as_slice()))
    }
}

impl FromRows for Hierarchy {
    type Row = HierarchyRow;

    fn add(&mut self, row: HierarchyRow) -> Result<(), RowError> {
        insert_new(&mut self.0, "parent", row.parent, row.children)
    }
}

/// What `rows`, and each of the `vanished` rows, have for `request`.
pub(super) fn supply<'a>(
    rows: &'a [AttributeRow],
    vanished: &'a [AttributeRow],
    request: &Individual<'a>,
) -> Supplied<'a> {
    let vanished = vanished.iter().map(|row| lacking(slice::from_ref(row), request));
    Supplied {
        vanished: vanished.filter(|row| !row.is_empty()).collect(),
        certain: lacking(rows, request),
    }
}

/// What `rows` have that the request lacks. Every row is judged on the request as it came, so their
/// order in the table does not matter.
fn lacking<'a>(rows: &'a [AttributeRow], request: &Individual<'a>) -> &'a [Attribute<'a>] {
    let category =
        |name| Category::from_short_name(name).unwrap_or_else(|| Category::from_id(name));
    let arena = request.arena();
    let mut supplied = arena.vec(0);
    for row in rows {
        // Past the limit, the evaluation that follows ends as Indeterminate.
        if !arena.spend(1 + request.attributes().len() / 4) {
            return &[];
        }
        let applies = row.when.as_ref().is_none_or(|when| {
            request.values(category(&when.category), &when.id).any(|value| *value == *when.value)
        });
        if applies && request.values(category(&row.category), &row.id).next().is_none() {
            let values = row.values.iter().map(|text| AttributeValue::new(row.data_type, text));
            supplied.extend(values.map(|v| Attribute::new(category(&row.category), &row.id, v)));
        }
    }
    supplied.into_bump_slice()
}
