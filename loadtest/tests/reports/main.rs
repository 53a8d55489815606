//! Budgets, verdicts, reports and merging, on runs made from known samples.
#![cfg(test)]

mod budgets;
mod formats;
mod merging;
mod released;
mod runs;
