//! The simulator by itself.

mod command;
mod contract;
mod steering;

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
