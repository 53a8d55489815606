//! What the tables answer, for given rows.
#![cfg(test)]

mod facts;
mod parties;
mod placeholders;

use pdp_tables::{Table, Tables};

fn tables(files: &[(&str, &str)]) -> Tables {
    let mut tables = Tables::default();
    for (path, text) in files {
        Table::read(path, text.as_bytes()).unwrap().unwrap().install(&mut tables);
    }
    tables
}
