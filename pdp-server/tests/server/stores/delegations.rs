//! Delegation policies, read on demand.

use std::num::NonZeroUsize;

use pdp_context::live::PolicyBlobs;
use pdp_context::store::Store;

use super::mock::{Fault, KINDS, Mock};
use crate::client::Client;
use crate::process::{Process, serve_data};
use crate::question::{APP, FISHERY, OLA, on_resource};
use crate::world::World;

/// What the fishery has delegated to Ola.
pub(super) const TO_OLA: &str = "ttd/building-permit/52000001/u2002/delegationpolicy.xml";

/// Takes Ola's delegation policy out of the data directory, where his row stays.
pub(super) fn take_olas_policy(world: &World) -> String {
    let file = format!("policies/delegations/{TO_OLA}");
    let policy = world.read(&file);
    std::fs::remove_file(world.path(&file)).unwrap();
    policy
}

pub(super) fn ask_for_ola(client: Client) -> String {
    client.decide(on_resource(OLA, "read", APP, FISHERY))
}

pub(super) fn get(
    store: &Store,
    path: &str,
    version: Option<&str>,
) -> Result<Option<String>, String> {
    let runtime = pdp_server::transport::runtime(NonZeroUsize::MIN).unwrap();
    let blob = runtime.block_on(store.get(path, version)).map_err(|error| error.to_string())?;
    Ok(blob.map(|bytes| String::from_utf8(bytes).unwrap()))
}

#[test]
fn a_blob_is_read_by_path_and_version() {
    for kind in KINDS {
        let mock = Mock::start(kind);
        let store = mock.store();
        let first = mock.put(TO_OLA, "first");
        mock.put(TO_OLA, "second");
        for (version, content) in [
            (Some(&*first), Some("first")),
            (None, Some("second")),
            (Some(""), Some("second")),
            (Some("9&x"), None),
        ] {
            assert_eq!(get(&store, TO_OLA, version).unwrap().as_deref(), content);
        }
        assert_eq!(get(&store, "absent.xml", None), Ok(None));
        let problem = get(&store, TO_OLA, Some(&format!("0{first}"))).unwrap_err();
        assert!(problem.contains("another version"), "{problem}");

        mock.put("large.xml", vec![b' '; pdp_xacml::MAX_POLICY_BYTES + 1]);
        assert!(get(&store, "large.xml", None).unwrap_err().contains("larger than"));
        for (fault, cause) in
            [(Fault::NoContainer, "404"), (Fault::HidesAbsence, "403"), (Fault::HangsUp, "reached")]
        {
            mock.state().fault = Some(fault);
            let problem = get(&store, "absent.xml", None).unwrap_err();
            assert!(problem.contains(cause), "{problem}");
        }
    }
}

#[test]
fn a_path_is_text_and_stays_below_the_prefix() {
    for kind in KINDS {
        let mock = Mock::start(kind);
        let (store, long) = (mock.store(), "x".repeat(70_000));
        for path in ["../x", "a/../../x", "/x", "x/", "", "a//x", "..\\x", "./x", "a\nb", &long] {
            assert_eq!(get(&store, path, None), Ok(None), "{path}");
        }
        assert_eq!(get(&store, "x", Some(&long)), Ok(None));
        assert_eq!(mock.state().calls, [""; 0]);
        for path in ["%2e%2e/x", "..%2Fx", "a?versionid=1#b", "urn:a b+c/blåbær", "http:/[a]|^`{}"]
        {
            mock.put(path, path);
            assert_eq!(get(&store, path, None).unwrap().as_deref(), Some(path));
        }
    }
}

#[test]
fn a_decision_reads_the_one_policy_that_it_needs() {
    let (mock, world) = (Mock::start(KINDS[0]), World::demo());
    mock.put(TO_OLA, take_olas_policy(&world));
    let mut command = serve_data(world.root());
    command.args(["--delegation-store", mock.url(), "--delegation-store-option", &mock.options()]);
    let mut server = Process::spawn(&mut command);
    let client = server.client();
    assert_eq!(mock.state().calls, [""; 0]);
    assert_eq!([ask_for_ola(client), ask_for_ola(client)], ["Permit"; 2]);
    assert_eq!(mock.state().calls, [format!("GET pre/{TO_OLA}")]);
}
