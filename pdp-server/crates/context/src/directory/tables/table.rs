//! Builds one table from its file.

use std::fmt::Display;
use std::io::BufRead;
use std::sync::Arc;

use super::placeholders::WithoutPlaceholders;
use super::{Tables, access_lists, delegations, instances, parties, plain, registry, roles, users};
use crate::LoadError;
use crate::directory::rows::{Row, RowReader};

/// Why a well-formed row cannot join its table.
#[derive(Debug, thiserror::Error)]
pub(super) enum RowError {
    #[error("{field} `{value}` is already used earlier in the table")]
    Duplicate { field: &'static str, value: String },
    #[error("the table has too many rows")]
    Full,
}

impl RowError {
    pub(super) fn duplicate(field: &'static str, value: impl Display) -> Self {
        Self::Duplicate { field, value: value.to_string() }
    }
}

/// A table that grows row by row. One that has refused a row is thrown away.
pub(super) trait FromRows: Default {
    type Row: Row + WithoutPlaceholders;

    fn add(&mut self, row: Self::Row) -> Result<(), RowError>;

    /// Builds the indexes that need every row.
    fn finish(&mut self) -> Result<(), RowError> {
        Ok(())
    }
}

fn build<T: FromRows>(input: impl BufRead) -> Result<Arc<T>, LoadError> {
    let mut table = T::default();
    let mut rows = RowReader::<T::Row, _>::new(input);
    let (mut left_out, mut first) = (0_usize, None);
    while let Some(row) = rows.next() {
        match row?.without_placeholders() {
            Some(row) => table.add(row).map_err(|cause| rows.error(cause))?,
            None => {
                left_out += 1;
                first = first.or_else(|| rows.error("").line);
            }
        }
    }
    if let Some(first_line) = first {
        tracing::warn!(
            path = T::Row::PATH,
            rows = left_out,
            first_line,
            "rows are left out, because an id that they need is 0, empty or the nil uuid"
        );
    }
    table.finish().map_err(|cause| rows.error(cause))?;
    Ok(Arc::new(table))
}

macro_rules! tables {
    ($($variant:ident($table:ty) => $field:ident,)*) => {
        /// Any one table.
        #[derive(Debug, Clone)]
        pub(in crate::directory) struct Table(Any);

        #[derive(Debug, Clone)]
        enum Any {
            $($variant(Arc<$table>),)*
        }

        impl Table {
            /// Reads the table that belongs at `path`, if one does.
            pub(in crate::directory) fn read(
                path: &str,
                input: impl BufRead,
            ) -> Option<Result<Self, LoadError>> {
                $(if path == <$table as FromRows>::Row::PATH {
                    return Some(build(input).map(|table| Self(Any::$variant(table))));
                })*
                None
            }

            pub(in crate::directory) fn install(&self, tables: &mut Tables) {
                match &self.0 {
                    $(Any::$variant(table) => tables.$field = Arc::clone(table),)*
                }
            }
        }
    };
}

tables! {
    Parties(parties::Parties) => parties,
    Users(users::Users) => users,
    Roles(roles::Roles) => roles,
    Instances(instances::Instances) => instances,
    Delegations(delegations::Delegations) => delegations,
    Resources(registry::Resources) => resources,
    AccessLists(access_lists::AccessLists) => access_lists,
    Systems(registry::Systems) => systems,
    ServiceOwners(registry::ServiceOwners) => service_owners,
    Attributes(plain::Attributes) => attributes,
    Hierarchy(plain::Hierarchy) => hierarchy,
}
