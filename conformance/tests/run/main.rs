//! `pdp-conformance run`, as its users meet it: through files, sockets and processes.
#![cfg(test)]

mod fake;
mod site;

mod as_json;
mod built_in;
mod comparison;
#[cfg(unix)]
mod exec;
mod help;
mod layouts;
mod released;
mod reports;
mod servers;
mod shared;
