//! Budgets, verdicts, reports and merging, on runs made from known samples.
#![cfg(test)]

mod budgets;
mod formats;
mod gate_page;
mod merging;
mod plots;
mod provenance;
mod released;
mod runs;
