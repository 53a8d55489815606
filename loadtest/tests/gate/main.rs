//! `pdp-loadtest gate` as a process, with the binaries that `cargo test --workspace` builds.
#![cfg(test)]

mod deployed;
mod endings;
mod refusals;
mod site;
mod verdicts;
