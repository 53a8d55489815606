//! The tables for plain XACML: `attributes` and `hierarchy`.

use hashbrown::HashMap;

use super::index::insert_new;
use super::table::{FromRows, RowError};
use crate::directory::rows::{AttributeRow, HierarchyRow};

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
