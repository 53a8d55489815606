//! The caches and the clients, in a server that stands in front of simulated upstreams.
#![cfg(test)]

mod bad_records;
mod caching;
mod canned;
mod client;
mod conformance;
mod credentials;
mod invalidation;
mod outages;
mod placeholders;
mod properties;
mod proxy;
mod question;
mod rig;
mod routes;
mod sharing;
mod signer;
mod world;
