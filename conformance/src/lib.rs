//! Runs XACML 3.0 and Altinn test suites against any policy decision point.

pub mod answer;
pub mod client;
mod document;
pub mod names;
