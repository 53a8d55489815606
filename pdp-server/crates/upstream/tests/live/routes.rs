//! The routes that answer from facts without a decision, and answers that only Altinn gives.

use pdp_context::live;
use pdp_loadtest::upstreams::{Call, Fault};
use pdp_server::{Authentication, KeySource, TokenSettings};
use serde_json::{Value, json};

use crate::canned::Canned;
use crate::client::{Client, Reply};
use crate::question::may;
use crate::rig::Rig;
use crate::{signer, world};

const ISSUER: &str = "https://issuer.invalid/";
const PARTIES: &str = "/authorization/api/v1/parties?userId=1";

fn rig() -> Rig {
    Rig::with(|plan| {
        plan.own.write("jwks.json", signer::key_set());
        let keys = KeySource::File(plan.own.path().join("jwks.json"));
        plan.server.authentication = Authentication::Tokens(TokenSettings::new(keys, ISSUER));
        // User 1 manages 61, but not its main unit.
        let subunit =
            json!({ "partyId": 61, "type": "organization", "mainUnit": 60, "name": "Shop" });
        plan.data.table(
            "parties",
            [world::organization(51), world::organization(52), world::organization(62), subunit],
        );
    })
}

fn token(user: i64) -> String {
    signer::token(json!({ "iss": ISSUER, "urn:altinn:userid": user.to_string() }))
}

fn roles(client: &Client, party: i64) -> Reply {
    client.get(&format!("/authorization/api/v1/roles?coveredByUserId=1&offeredByPartyId={party}"))
}

fn validate(client: &Client, party: i64) -> Reply {
    client.get(&format!("/authorization/api/v1/parties/{party}/validate?userId=1"))
}

fn access_list(rig: &Rig, party: i64, action: &str) -> Reply {
    let body = json!({
        "subject": { "type": "urn:altinn:organization:identifier-no", "value": world::org_number(party) },
        "resource": { "type": "urn:altinn:resource", "value": "licensed" },
        "action": { "type": "urn:oasis:names:tc:xacml:1.0:action:action-id", "value": action },
    });
    let client =
        rig.client.with("PlatformAccessToken", signer::token(json!({ "iss": "platform" })));
    client.post("/authorization/api/v1/accesslist/accessmanagement/authorization", &body)
}

#[test]
fn roles_come_from_access_management() {
    let rig = rig();
    let client = rig.client.bearing(&token(1));
    assert_eq!(roles(&client, 51).json(), json!([{ "type": "altinn", "value": "dagl" }]));
    assert_eq!([52, 999].map(|party| roles(&client, party).status), [404; 2]);
}

#[test]
fn parties_are_asked_for_each_time_with_the_callers_token() {
    let rig = rig();
    let parties = rig.client.bearing(&token(1)).get(PARTIES).json();
    let each =
        |member| parties.as_array().unwrap().iter().map(|it| it[member].clone()).collect::<Value>();
    assert_eq!(each("partyId"), json!([11, 51, 60, 71, 81]));
    assert_eq!(each("partyTypeName"), json!([1, 2, 2, 1, 2]));
    assert_eq!(each("onlyHierarchyElementWithNoAccess"), json!([false, false, true, false, false]));
    assert_eq!(parties[1]["orgNumber"], world::org_number(51));
    assert_eq!(parties[2]["childParties"][0]["name"], "Shop");

    let by_cookie = rig.client.with("cookie", format!("AltinnStudioRuntime={}", token(1)));
    assert_eq!(by_cookie.get(PARTIES).json(), parties);
    assert_eq!(rig.client.bearing(&token(2)).get(PARTIES).status, 403);
    assert_eq!(rig.upstreams.counts(), [(Call::AuthorizedParties, 2)].into());
}

#[test]
fn a_party_is_validated_by_access_management() {
    let rig = rig();
    let client = rig.client.bearing(&token(1));
    for (party, is_valid) in
        [(51, true), (61, true), (81, true), (60, false), (52, false), (999, false)]
    {
        assert_eq!(validate(&client, party).json(), is_valid, "{party}");
    }
    rig.change("roles", []);
    assert_eq!(validate(&client, 51).json(), false);
}

#[test]
fn the_access_list_route_asks_the_registry() {
    let rig = rig();
    assert_eq!(access_list(&rig, 51, "read").json()["result"], "Authorized");
    for (party, action) in [(51, "write"), (62, "read"), (999, "read")] {
        assert_eq!(access_list(&rig, party, action).json()["result"], "NotAuthorized");
    }
}

#[test]
fn a_failure_is_a_server_error_and_never_an_empty_answer() {
    for fault in Fault::ALL.into_iter().filter(|fault| *fault != Fault::Hang) {
        let rig = rig();
        let client = rig.client.bearing(&token(1));
        rig.upstreams.set_all(fault.into());
        for reply in [
            roles(&client, 51),
            client.get(PARTIES),
            validate(&client, 51),
            access_list(&rig, 51, "read"),
        ] {
            assert!(reply.status >= 500, "{fault:?}: {reply:?}");
        }
    }
}

#[test]
fn only_a_last_revocation_ends_a_delegation_and_names_have_any_case() {
    for (change, decision) in [(1, "Permit"), (2, "Permit"), (3, "NotApplicable")] {
        let row = json!({ "DelegationChangeType": change, "CoveredByUserId": 1, "blobStoragePolicyPath": "all.xml" });
        let service = Canned::start(&json!([row]));
        let rig = Rig::with(|plan| {
            plan.upstream.overrides =
                vec![(live::Service::AccessManagement, service.url.parse().unwrap())];
            plan.data.resource("reports", &world::only_for("urn:altinn:org", "ttd"));
        });
        assert_eq!(rig.ask(&may(1, "reports", 81)), decision);
    }
}

#[test]
fn a_role_counts_in_its_other_form_too() {
    let policy = world::only_for("urn:altinn:external-role:ccr", "daglig-leder");
    let rig = Rig::with(|plan| plan.data.resource("modern", &policy));
    assert_eq!(
        rig.ask_all(&[may(1, "modern", 51), may(2, "modern", 51)]),
        ["Permit", "NotApplicable"]
    );
}
