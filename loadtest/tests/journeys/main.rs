//! `pdp-loadtest journeys` as a process, against the real server and the simulator.
#![cfg(test)]

mod faults;
mod options;
mod proxy;
mod runs;
mod site;
