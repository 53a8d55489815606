//! The model and the engine agree.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use pdp_loadtest::upstreams::{self, Upstreams};
use pdp_loadtest::workload::{Route, Workload};
use pdp_loadtest::world::{Plan, generate};
use pdp_server::{Config, Server, Source, UpstreamConfig};
use tempfile::TempDir;

fn world(seed: u64, scale: f64) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    generate(folder.path(), &Plan { seed, scale, ..Plan::default() }).unwrap();
    folder
}

fn differences(world: &Path, config: &Config, scenario: &str) -> Vec<String> {
    let server = Server::start(config, Source::Directory(world.into())).unwrap();
    let agent = ureq::Agent::new_with_config(ureq::Agent::config_builder().proxy(None).build());
    let workload = Workload::of_world(world, &[scenario.into()]).unwrap();
    let differences = workload.entries().iter().filter_map(|entry| {
        let route = if entry.route == Route::Decision { "decision" } else { "authorize" };
        let url = format!("http://{}/authorization/api/v1/{route}", server.address());
        let mut answer =
            agent.post(url).content_type("application/json").send(&*entry.body).unwrap();
        let difference = entry.expect.difference(&answer.body_mut().read_to_vec().unwrap())?;
        Some(format!("{difference}: {:.600}", entry.body))
    });
    differences.collect()
}

#[test]
fn every_line_gets_its_answer() {
    for seed in [1, 2] {
        let wrong = differences(world(seed, 1.0).path(), &Config::on_free_port(), "mix");
        assert_eq!(wrong.first(), None, "seed {seed}: {} wrong", wrong.len());
    }
}

#[test]
fn the_answers_hold_through_the_upstreams() {
    let world = world(3, 0.3);
    let upstreams = Upstreams::start(upstreams::Config::new(world.path())).unwrap();
    let mut upstream = UpstreamConfig::new(upstreams.url().parse().unwrap());
    // A busy machine must not pass for an outage.
    upstream.timeout = Duration::from_secs(20);
    let mut config = Config::on_free_port();
    config.cache.entries = 1 << 15;
    config.upstream = Some(upstream);
    let wrong = differences(world.path(), &config, "mix");
    assert_eq!(wrong.first(), None, "{} wrong", wrong.len());
}

#[test]
fn a_world_without_a_table_gives_differences() {
    for (table, scenario) in
        [("roles", "save-form"), ("delegations", "delegated"), ("resources", "refused")]
    {
        let world = world(1, 0.1);
        std::fs::remove_file(world.path().join(format!("pip/{table}.jsonl"))).unwrap();
        assert!(
            !differences(world.path(), &Config::on_free_port(), scenario).is_empty(),
            "{table}"
        );
    }
}

#[test]
fn the_mix_is_mostly_singles_and_inboxes_have_mixed_answers() {
    let workload = Workload::of_world(world(1, 1.0).path(), &[]).unwrap();
    let results = |turn| &workload.entries()[workload.pick(turn)].expect.0;
    let count = |size| (0..200_000).filter(|&turn| results(turn).len() == size).count();
    assert!((850..1150).contains(&count(100)) && (2..25).contains(&count(2_000)));
    for entry in workload.entries().iter().filter(|it| it.expect.0.len() > 1) {
        let decisions = BTreeSet::from_iter(entry.expect.0.iter().map(|it| &*it.decision));
        assert!(decisions.contains("Permit") && decisions.contains("NotApplicable"));
    }
}
