//! `pdp-conformance diff`, run as a process on directories and servers.

#![cfg(test)]

mod derived;
mod given;
mod released;
mod servers;
mod world;
