//! `pdp-loadtest capacity` against servers with known limits and faults.

#![cfg(test)]

mod blame;
mod holds;
mod mock;
mod samples;
