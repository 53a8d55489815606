//! `pdp-loadtest run` on each kind of source, against the real server.
#![cfg(test)]

mod bare;
mod decision_log;
mod derived;
mod foreign;
mod harness;
mod suites;
mod tables;
