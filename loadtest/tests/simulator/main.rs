//! The simulator by itself.
#![cfg(test)]

mod command;
mod contract;
mod steering;

#[allow(dead_code, reason = "the tests of pdp-upstream use the rest")]
#[path = "../../../pdp-server/crates/upstream/tests/live/client.rs"]
mod client;
#[allow(dead_code, reason = "the tests of pdp-upstream use the rest")]
#[path = "../../../pdp-server/crates/upstream/tests/live/signer.rs"]
mod signer;
#[allow(dead_code, reason = "the tests of pdp-upstream use the rest")]
#[path = "../../../pdp-server/crates/upstream/tests/live/world.rs"]
mod world;

use pdp_loadtest::upstreams::{Config, Upstreams};

use crate::client::Client;
use crate::world::Directory;

fn start(data: &Directory) -> (Upstreams, Client) {
    start_with(Config::new(data.path()))
}

fn start_with(config: Config) -> (Upstreams, Client) {
    let upstreams = Upstreams::start(config).unwrap();
    let client = Client::new(upstreams.url());
    (upstreams, client)
}
