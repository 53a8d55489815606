//! Builds one table from its file.

use std::fmt::Display;
use std::io::BufRead;
use std::sync::Arc;

use pdp_flow::LoadError;

use super::placeholders::WithoutPlaceholders;
use crate::rows::{Row, RowReader};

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

    /// Sees each line first, and tells whether it has added its row without parsing it.
    fn add_unparsed(&mut self, _line: &str) -> bool {
        false
    }

    fn add(&mut self, row: Self::Row) -> Result<(), RowError>;

    /// Builds the indexes that need every row.
    fn finish(&mut self) -> Result<(), RowError> {
        Ok(())
    }
}

pub(super) fn build<T: FromRows>(input: impl BufRead) -> Result<Arc<T>, LoadError> {
    let mut table = T::default();
    let mut rows = RowReader::<T::Row, _>::new(input);
    let (mut left_out, mut first) = (0_usize, None);
    while let Some(row) = rows.read(|line| table.add_unparsed(line))? {
        match row.without_placeholders() {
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
