//! Replicas that follow a policy store.

use std::thread;
use std::time::Duration;

use pdp_server::{Config, PolicyStoreConfig, Server, Source};
use serde_json::json;

use super::mock::{Fault, KINDS, Kind, Mock};
use super::{admits, metric, policy, upload};
use crate::client::{Client, eventually};
use crate::question::{APP, FISHERY, KARI, OPEN_RESOURCE, on_resource};
use crate::world::{BROKEN_POLICY, OPEN_POLICY, World, serve};

const OFTEN: Duration = Duration::from_millis(20);
/// So that only `/admin/reload` syncs.
const NEVER: Duration = Duration::from_secs(3600);
const SYNC_AGE: &str = "pdp_policy_store_sync_age_seconds";

fn config(mock: &Mock, interval: Duration) -> Config {
    let policy_store = Some(PolicyStoreConfig { store: mock.store(), interval });
    Config { policy_store, ..Config::on_free_port() }
}

fn replica(mock: &Mock, interval: Duration) -> (Server, Client) {
    serve(&config(mock, interval), Source::Demo)
}

/// Apps `a`, `b` and `c`, which take two pages to list.
fn with_three_apps(kind: Kind) -> Mock {
    let mock = Mock::start(kind);
    for app in ["a", "b", "c"] {
        mock.put(&format!("acme/{app}/policy.xml"), policy("dagl"));
    }
    mock
}

fn reads(mock: &Mock) -> Vec<String> {
    mock.state().calls.drain(..).filter(|call| call != "LIST").collect()
}

#[test]
fn an_upload_counts_at_once_here_and_after_a_poll_elsewhere() {
    for kind in KINDS {
        let mock = Mock::start(kind);
        let [(_a, here), (_b, elsewhere)] = [replica(&mock, NEVER), replica(&mock, OFTEN)];
        for role in ["dagl", "regn"] {
            assert_eq!(upload(here, "blåbær", &policy(role)).status, 200);
            assert_eq!(admits(here, "blåbær"), role);
            eventually("the other replica has it", || admits(elsewhere, "blåbær") == role);
        }
        upload(here, "blåbær", BROKEN_POLICY).problem(400);
        assert_eq!(mock.state().blobs["pre/acme/blåbær/policy.xml"].len(), 2);

        mock.state().blobs.clear();
        eventually("the deletion counts", || admits(elsewhere, "blåbær") == "no policy");
    }
}

#[test]
fn only_what_changed_is_read_and_other_files_never_are() {
    for kind in KINDS {
        let mock = with_three_apps(kind);
        for other in ["policy.xml", "acme/policy.xml", "acme/a/text.json", "acme/a/b/policy.xml"] {
            mock.put(other, BROKEN_POLICY);
        }
        let (_server, client) = replica(&mock, NEVER);
        assert_eq!(reads(&mock).len(), 3);
        let unchanged = json!({"changed": false, "policies": 3 + 8, "problems": []});
        assert_eq!(client.reload(), unchanged);
        assert_eq!(reads(&mock), [""; 0]);

        mock.put("acme/b/policy.xml", policy("dagl"));
        assert_eq!(client.reload(), unchanged, "the same bytes under a new ETag");
        mock.put("acme/c/policy.xml", policy("regn"));
        assert_eq!(client.reload()["changed"], true);
        assert_eq!(reads(&mock), ["GET pre/acme/b/policy.xml", "GET pre/acme/c/policy.xml"]);
        assert_eq!(["a", "b", "c"].map(|app| admits(client, app)), ["dagl", "dagl", "regn"]);
    }
}

#[test]
fn apps_come_from_the_store_alone_and_the_rest_from_the_directory() {
    let (mock, world) = (with_three_apps(Kind::Azure), World::demo());
    world.write("policies/apps/acme/a/policy.xml", policy("regn"));
    world.write("policies/apps/acme/b/policy.xml", BROKEN_POLICY);
    let (_server, client) = serve(&config(&mock, NEVER), Source::Directory(world.root().into()));
    let ask = |resource| client.decide(on_resource(KARI, "read", resource, FISHERY));
    assert_eq!([ask(APP), ask(OPEN_RESOURCE)], ["Indeterminate", "Permit"]);
    assert_eq!(client.reload()["problems"], json!([]));

    // A store that hangs does not hold up the directory.
    mock.state().hold = Some("LIST".into());
    let reload = thread::spawn(move || client.reload());
    eventually("the listing hangs", || mock.state().is_holding);
    world.write(OPEN_POLICY, policy("regn"));
    eventually("the directory's change counts", || ask(OPEN_RESOURCE) == "NotApplicable");
    assert_eq!(admits(client, "a"), "dagl");
    mock.state().is_holding = false;
    assert_eq!(reload.join().unwrap()["problems"], json!([]));
}

#[test]
fn a_broken_policy_keeps_its_last_good_version_and_is_named() {
    let mock = with_three_apps(Kind::S3);
    let (_server, client) = replica(&mock, NEVER);
    mock.put("acme/a/policy.xml", BROKEN_POLICY);
    mock.put("acme/b/policy.xml", vec![b' '; pdp_xacml::MAX_POLICY_BYTES + 1]);
    mock.put("acme/new/policy.xml", BROKEN_POLICY);
    let problems = client.reload()["problems"].clone();
    assert_eq!(
        (&problems[0]["file"], &problems[0]["line"]),
        (&json!("acme/a/policy.xml"), &json!(3))
    );
    assert!(problems[1]["cause"].as_str().unwrap().starts_with("larger than"));
    assert_eq!(["a", "b", "new"].map(|app| admits(client, app)), ["dagl", "dagl", "no policy"]);
    assert_eq!(metric(client, "pdp_failing_files"), 3.0);

    reads(&mock);
    assert_eq!(client.reload()["problems"], problems);
    assert_eq!(reads(&mock), [""; 0]);
    mock.put("acme/a/policy.xml", policy("regn"));
    assert_eq!(client.reload()["problems"].as_array().unwrap().len(), 2);
    assert_eq!(admits(client, "a"), "regn");
}

#[test]
fn a_failing_store_changes_nothing_and_needs_no_restart() {
    use Fault::*;
    for kind in KINDS {
        for fault in [HangsUp, Refuses, Rubbish, NoContainer, SecondPageFails, ReadsFail] {
            let mock = with_three_apps(kind);
            let (_server, client) = replica(&mock, NEVER);
            mock.state().fault = Some(fault);
            mock.put("acme/c/policy.xml", policy("regn"));
            let before = metric(client, SYNC_AGE);
            let report = client.reload();
            assert_eq!(report["changed"], false, "{kind:?} {fault:?}");
            assert_eq!(report["problems"][0]["file"], mock.url(), "{kind:?} {fault:?}");
            assert!(metric(client, SYNC_AGE) > before);
            assert_eq!(["a", "b", "c"].map(|app| admits(client, app)), ["dagl"; 3]);
            assert_eq!(client.get("/ready").status, 200);
            if fault != SecondPageFails {
                upload(client, "d", &policy("regn")).problem(500);
            }

            mock.state().fault = None;
            assert_eq!(client.reload()["problems"], json!([]));
            assert_eq!(["a", "b", "c"].map(|app| admits(client, app)), ["dagl", "dagl", "regn"]);
        }
    }
}

#[test]
fn a_good_sync_resets_the_age() {
    let mock = with_three_apps(Kind::Azure);
    let (_server, client) = replica(&mock, OFTEN);
    mock.state().fault = Some(Fault::HangsUp);
    eventually("the outage shows", || metric(client, "pdp_failing_files") == 1.0);
    eventually("the age grows", || metric(client, SYNC_AGE) > 0.5);
    mock.state().fault = None;
    eventually("the age falls", || metric(client, SYNC_AGE) < 0.5);
    eventually("the outage is over", || metric(client, "pdp_failing_files") == 0.0);
}

#[test]
fn a_deletion_takes_both_the_listing_and_the_blob() {
    let mock = with_three_apps(Kind::S3);
    let (_server, client) = replica(&mock, NEVER);
    mock.state().fault = Some(Fault::ListsNothing);
    assert_eq!(client.reload()["changed"], false);
    mock.state().fault = Some(Fault::HidesAbsence);
    mock.state().blobs.remove("pre/acme/b/policy.xml");
    assert_eq!(client.reload()["problems"], json!([]));
    assert_eq!(["a", "b"].map(|app| admits(client, app)), ["dagl", "no policy"]);
}

#[test]
fn a_store_that_cannot_be_read_at_start_means_not_ready() {
    use Fault::*;
    for kind in KINDS {
        let mock = with_three_apps(kind);
        let server = Server::listen(&config(&mock, OFTEN)).unwrap();
        let client = Client::new(server.address());
        mock.state().fault = Some(HangsUp);
        let loading = thread::spawn(move || server.load(Source::Demo).map(|()| server));
        for fault in [HangsUp, Refuses, Rubbish, NoContainer, SecondPageFails, ReadsFail] {
            mock.state().fault = Some(fault);
            mock.state().calls.clear();
            let listings = || mock.state().calls.iter().filter(|call| *call == "LIST").count();
            eventually("it has tried again", || listings() > 4 || loading.is_finished());
            assert!(!loading.is_finished(), "{kind:?} {fault:?}");
            assert_eq!([client.get("/health").status, client.get("/ready").status], [200, 503]);
        }
        mock.state().fault = None;
        let _server = loading.join().unwrap().unwrap();
        assert_eq!((client.get("/ready").status, admits(client, "c")), (200, "dagl"));
    }
}

#[test]
fn a_poll_that_began_before_an_upload_does_not_undo_it() {
    let mock = Mock::start(Kind::Azure);
    let (_server, client) = replica(&mock, NEVER);
    // First a listing from before the app existed, and then a read of its old version.
    for (held, role) in [("LIST", "dagl"), ("GET pre/acme/a/policy.xml", "regn")] {
        mock.state().hold = Some(held.into());
        let poll = thread::spawn(move || client.reload());
        eventually("the poll has its answer made", || mock.state().is_holding);
        mock.state().calls.clear();
        let uploading = thread::spawn(move || upload(client, "a", &policy(role)).status);
        eventually("the upload is stored", || !mock.state().calls.is_empty());
        if held == "LIST" {
            eventually("the upload overtakes the poll", || uploading.is_finished());
        } else {
            // Room for it to overtake, which it must not be able to do.
            thread::sleep(Duration::from_millis(200));
        }
        mock.state().is_holding = false;
        poll.join().unwrap();
        assert_eq!((uploading.join().unwrap(), admits(client, "a")), (200, role));
        mock.put("acme/a/policy.xml", policy(role) + " ");
    }
}
