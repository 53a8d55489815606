//! Whole suites, with every fact fetched over HTTP.

use std::env;
use std::path::PathBuf;

use pdp_conformance::client::{Client, Credentials};
use pdp_conformance::runner::{self, JsonRuns, Verdict};
use pdp_conformance::suite::Suite;
use pdp_conformance::target;
use pdp_loadtest::upstreams::{Call, Fault, Service};
use serde_json::json;

use crate::client::WAIT_TIMEOUT;
use crate::rig::Rig;
use crate::world::Directory;

/// The server gets the files that begin with one of `own`, and the upstreams get all.
fn rig(suite: &Suite, own: &[&str]) -> Rig {
    Rig::with(|plan| {
        (plan.data, plan.own) = (Directory::empty(), Directory::empty());
        for (path, content) in suite.cases[0].setup.files() {
            plan.data.write(path, content);
            if own.iter().any(|prefix| path.starts_with(prefix)) {
                plan.own.write(path, content);
            }
        }
    })
}

/// The cases that do not pass, with why.
fn failures(suite: &Suite, rig: &Rig) -> Vec<String> {
    let url = format!("http://{}", rig.server.address());
    let client = Client::new(&url, &Credentials::default(), WAIT_TIMEOUT).unwrap();
    let run = runner::run(suite, &mut target::Server(client), JsonRuns::On).unwrap();
    assert_eq!(run.records.len(), suite.cases.len());
    let failed = run.records.iter().filter(|record| record.verdict != Verdict::Passed);
    failed.map(|it| format!("{}/{}: {:?}", it.case.group, it.case.name, it.verdict)).collect()
}

/// With cold caches for each case, and then with whatever the other cases have left in them.
fn passes_cold_and_warm(suite: &Suite, rig: &Rig) {
    let cold = suite.cases.iter().flat_map(|case| {
        rig.invalidate(&json!({}));
        failures(&Suite { name: String::new(), cases: vec![case.clone()] }, rig)
    });
    assert_eq!(cold.collect::<Vec<_>>(), [""; 0]);
    for _ in 0..2 {
        assert_eq!(failures(suite, rig), [""; 0]);
    }
    let called: Vec<_> = rig.upstreams.counts().into_keys().map(Call::service).collect();
    assert!(Service::ALL.iter().all(|service| called.contains(service)), "{called:?}");
}

#[test]
#[ignore = "needs PDP_SHARED_DIR"]
fn altinns_suite_passes_with_every_fact_fetched() {
    let shared = PathBuf::from(env::var_os("PDP_SHARED_DIR").expect("PDP_SHARED_DIR is set"));
    let suite = Suite::open(&shared.join("suites/altinn")).unwrap();
    assert_eq!(suite.cases.len(), 74);
    let rig = rig(&suite, &["policies/apps/", "policies/delegations/"]);
    passes_cold_and_warm(&suite, &rig);

    rig.upstreams.set_all(Fault::Down.into());
    rig.invalidate(&json!({}));
    assert!(failures(&suite, &rig).len() > 37, "most cases depend on the upstreams");
}

#[test]
fn the_built_in_cases_of_the_demo_world_pass_with_its_facts_fetched() {
    let mut suite = Suite::built_in().unwrap();
    suite.filter(&["altinn/".to_owned()]);
    suite.cases.retain(|case| !case.setup.has_own_files());
    assert!(suite.cases.len() > 50, "{}", suite.cases.len());
    // No service knows data elements, systems, service owners or secret addresses.
    let tables = ["pip/instances", "pip/systems", "pip/service-owners", "pip/parties"];
    let rig = rig(&suite, &[&tables[..], &["policies/apps/", "policies/delegations/"]].concat());
    passes_cold_and_warm(&suite, &rig);
    println!("{} cases", suite.cases.len());
}
