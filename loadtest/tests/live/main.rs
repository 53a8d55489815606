//! The simulated upstreams, and the server in front of them, over real sockets.
#![cfg(test)]

mod caching;
mod canned;
mod client;
mod conformance;
mod credentials;
mod invalidation;
mod outages;
mod question;
mod rig;
mod routes;
mod sharing;
mod signer;
mod simulator;
mod world;
