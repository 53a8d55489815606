//! `pdp-loadtest run` as a process, against servers whose timing and answers the tests set.
#![cfg(test)]

mod answers;
mod harness;
mod help;
mod released;
mod shapes;
mod stopping;
mod timing;
mod worlds;
