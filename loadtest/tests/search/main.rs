//! `capacity` and `compare`: their reasoning on made-up figures, and the commands against mock servers.
#![cfg(test)]

mod capacity;
mod compare;
mod mock;
mod statistics;
