//! Each service answers as Altinn's does.

use pdp_loadtest::upstreams::Config;
use serde_json::{Value, json};

use super::{start, start_with};
use crate::signer;
use crate::world::{self, Directory, SYSTEM_USER, uuid};

const LOOKUP: &str = "/register/api/v1/parties/lookup";
const LIST: &str = "/register/api/v1/parties/partylist?fetchSubUnits=false";
const USER: &str = "/profile/api/v1/internal/user";
const ACCESS: &str = "/accessmanagement/api/v1";
const REGISTRY: &str = "/resourceregistry/api/v1";
/// Numbers with right check digits that no party has.
const NO_ORGANIZATION: &str = "312824450";
const NO_PERSON: &str = "13896998948";

#[test]
fn storage_knows_an_instance_only_under_its_owner() {
    let (data, id) = (Directory::empty(), uuid(7));
    data.table("instances", [
        json!({ "instanceId": format!("1/{id}"), "appId": "a/b", "task": "t", "dataIds": [uuid(8)] }),
        json!({ "instanceId": format!("2/{id}"), "appId": "a/b", "endEvent": "e" }),
        json!({ "instanceId": format!("3/{id}"), "appId": "a/b" }),
    ]);
    let (_upstreams, client) = start(&data);
    let info =
        |owner| client.get(&format!("/Storage/API/v1/instances/{owner}/{id}/process/AuthInfo"));
    assert_eq!(info(1).json()["process"]["currentTask"]["elementId"], "t");
    assert_eq!(info(2).json()["process"], json!({ "currentTask": null, "endEvent": "e" }));
    assert_eq!(info(3).json(), json!({ "appId": "a/b" }));
    assert_eq!(info(4).status, 404);
    let exists = |n| {
        client
            .get(&format!("/storage/api/v1/instances/2/{id}/dataelementexists/{}", uuid(n)))
            .json()
    };
    assert_eq!([exists(8), exists(9)], [true, false]);
}

#[test]
fn register_and_profile_each_have_their_own_not_found() {
    let data = world::upstream();
    let (_upstreams, client) = start(&data);
    let party = client.post(LOOKUP, &json!({ "ORGNO": world::org_number(51) })).json();
    assert_eq!([&party["partyId"], &party["partyTypeName"]], [51, 2]);
    assert_eq!(client.post(LIST, &json!([51, 999, 51])).json(), json!([party]));
    let by_uuid = "/register/api/v1/parties/partylistbyuuid";
    assert_eq!(client.post(by_uuid, &json!([uuid(51)])).json(), json!([party]));
    assert_eq!(client.post(by_uuid, &json!([uuid(999)])).json(), json!([]));

    let user = client.post(USER, &json!({ "UserId": 1 })).json();
    assert_eq!([&user["party"]["partyId"], &user["party"]["partyTypeName"]], [11, 1]);
    assert_eq!(client.post(USER, &json!({ "ssn": user["party"]["ssn"] })).json(), user);
    for (path, body, status) in [
        (LOOKUP, json!({ "orgNo": NO_ORGANIZATION }), 404),
        (LOOKUP, json!({ "ssn": NO_PERSON }), 404),
        (LOOKUP, json!({ "orgNo": "312824451" }), 400),
        (LOOKUP, json!({ "ssn": "1389699894ø" }), 400),
        (LOOKUP, json!({ "orgNo": NO_ORGANIZATION, "ssn": NO_PERSON }), 400),
        (LOOKUP, json!({}), 400),
        (LIST, json!([999]), 404),
        (LIST, json!({}), 400),
        (USER, json!({ "userId": 9 }), 404),
        (USER, json!({ "ssn": NO_PERSON }), 404),
        (USER, json!({}), 400),
    ] {
        assert_eq!(client.post(path, &body).status, status, "{path} {body}");
    }
    assert_eq!(
        [LOOKUP, "/register/api/v1/parties", "/"].map(|it| client.get(it).status),
        [405, 404, 404]
    );
}

#[test]
fn what_the_directory_leaves_out_is_derived_and_stays_the_same() {
    let data = Directory::empty();
    data.table("roles", [world::manager(7, 500)]);
    let (upstreams, client) = start(&data);
    let derived = || {
        [
            client.post(USER, &json!({ "userId": 7 })).json()["party"].take(),
            client.post(LIST, &json!([500])).json()[0].take(),
        ]
    };
    let [person, organization] = derived();
    assert_eq!(client.post(LOOKUP, &json!({ "ssn": person["ssn"] })).json(), person);
    assert_eq!(
        client.post(LOOKUP, &json!({ "orgNo": organization["orgNumber"] })).json(),
        organization
    );
    let [to, from] = [&person, &organization].map(|it| it["partyUuid"].as_str().unwrap());
    let held = client
        .get(&format!("{ACCESS}/policyinformation/roles-and-accesspackages?to={to}&from={from}"));
    assert_eq!(held.json()["roles"][0], "urn:altinn:rolecode:dagl");

    data.table("roles", (1..1000).map(|n| world::manager(n, n)));
    upstreams.reload().unwrap();
    assert_eq!(derived(), [person.clone(), organization.clone()]);
    // Once nobody has them, the numbers are unknown but still valid.
    data.table("roles", []);
    upstreams.reload().unwrap();
    for body in [json!({ "ssn": person["ssn"] }), json!({ "orgNo": organization["orgNumber"] })] {
        assert_eq!(client.post(LOOKUP, &body).status, 404);
    }
}

#[test]
fn a_user_and_its_own_party_are_one_holder() {
    let data = world::upstream();
    data.table(
        "parties",
        [
            world::organization(51),
            json!({ "partyId": 11, "type": "person", "partyUuid": uuid(11) }),
        ],
    );
    data.table("roles", [
        json!({ "holder": { "userId": 1 }, "partyId": 51, "roles": ["REGN"], "accessPackages": ["tax"] }),
        json!({ "holder": { "partyId": 11 }, "partyId": 51, "accessPackages": ["tax"] }),
        json!({ "holder": { "systemUser": SYSTEM_USER }, "partyId": 51, "accessPackages": ["fish"] }),
    ]);
    let (_upstreams, client) = start(&data);
    let ask = |call: &str, to: &str| {
        client.get(&format!("{ACCESS}/policyinformation/{call}?to={to}&from={}", uuid(51)))
    };
    let packages = ["urn:altinn:accesspackage:tax"; 2];
    let held = json!({ "roles": ["urn:altinn:rolecode:REGN"], "accessPackages": packages });
    assert_eq!(ask("roles-and-accesspackages", &uuid(11)).json(), held);
    assert_eq!(
        ask("roles-and-accesspackages", &uuid(9)).json(),
        json!({ "roles": [], "accessPackages": [] })
    );
    assert_eq!(ask("accesspackages", SYSTEM_USER).json(), json!(["urn:altinn:accesspackage:fish"]));
    assert_eq!(ask("accesspackages", "11").status, 400);
}

#[test]
fn delegation_changes_have_main_units_and_key_roles_resolved() {
    let data = Directory::empty();
    let subunit = |id, of| json!({ "partyId": id, "partyUuid": uuid(id), "type": "organization", "mainUnit": of });
    data.table("parties", [subunit(51, 50), subunit(61, 60)]);
    data.table(
        "roles",
        [
            json!({ "holder": { "userId": 1 }, "partyId": 60, "keyRole": true }),
            world::manager(2, 60),
        ],
    );
    data.table("delegations", [
        json!({ "resource": "app_a_b", "offeredBy": 50, "holder": { "partyId": 61 }, "policy": "main.xml" }),
        json!({ "resource": "app_a_b", "offeredBy": 50, "holder": { "userId": 1 }, "policy": "one.xml", "instanceId": "i" }),
        json!({ "resource": "other", "offeredBy": 51, "holder": { "userId": 1 }, "policy": "other.xml" }),
    ]);
    let (_upstreams, client) = start(&data);
    let ask = |subject: &str, id: &str, party: &str| {
        let pair = |id, value| json!({ "Id": format!("urn:altinn:{id}"), "value": value });
        let body = json!({ "Subject": pair(subject, id), "PARTY": pair("partyid", party), "Resource": [pair("org", "a"), pair("app", "b")] });
        client.post(&format!("{ACCESS}/policyinformation/getdelegationchanges"), &body)
    };
    let inherited = json!([{
        "delegationchangetype": 1, "instanceid": null, "offeredbypartyid": 50,
        "coveredbyuserid": null, "coveredbypartyid": 61, "touuid": uuid(61), "touuidtype": 2,
        "blobstoragepolicypath": "main.xml", "blobstorageversionid": "",
    }]);
    assert_eq!(ask("userid", "1", "51").json(), inherited);
    assert_eq!(ask("partyid", "61", "51").json(), inherited);
    let own = ask("userid", "1", "50").json()[1].take();
    assert_eq!(
        json!([own["instanceid"], own["coveredbyuserid"], own["touuidtype"]]),
        json!(["i", 1, 1])
    );
    assert_eq!(ask("userid", "2", "51").json(), json!([]));
    assert_eq!([ask("org", "1", "51").status, ask("userid", "x", "51").status], [400; 2]);
}

#[test]
fn authorized_parties_are_those_of_the_tokens_user() {
    let data = world::upstream();
    let (_upstreams, anonymous) = start(&data);
    let user = |id: &str| anonymous.bearing(&signer::token(json!({ "urn:altinn:userid": id })));
    let (all, one) =
        (format!("{ACCESS}/authorizedparties"), format!("{ACCESS}/authorizedparty/52"));
    let parties = user("2").get(&all).json();
    let summary: Value =
        parties.as_array().unwrap().iter().map(|it| json!([it["partyId"], it["type"]])).collect();
    let [person, organization] = ["Person", "Organization"];
    assert_eq!(
        summary,
        json!([
            [12, person],
            [52, organization],
            [62, organization],
            [72, person],
            [82, organization]
        ])
    );
    assert_eq!(user("2").get(&one).json(), parties[1]);
    assert_eq!(user("9").get(&all).json(), json!([]));
    assert_eq!([user("1").get(&one).status, anonymous.get(&all).status], [400, 401]);
}

#[test]
fn the_registry_knows_resources_policies_and_lists() {
    let data = world::upstream();
    let covered =
        json!([{ "id": "a", "actions": ["read"] }, { "id": "b" }, { "id": "c", "actions": [] }]);
    data.table(
        "access-lists",
        [json!({ "id": "ttd:banks", "members": [51], "resources": covered })],
    );
    data.resource("blå bær", "<Policy/>");
    let (_upstreams, client) = start(&data);
    let get = |path: &str| client.get(&format!("{REGISTRY}/{path}"));
    let licensed = get("resource/licensed").json();
    assert_eq!(
        [&licensed["accessListMode"], &licensed["hasCompetentAuthority"]["orgcode"]],
        ["Enabled", "ttd"]
    );
    assert_eq!(get("resource/reports").json()["accessListMode"], "Disabled");
    assert_eq!(get("resource/bl%C3%A5%20b%C3%A6r/policy").text, "<Policy/>");
    assert_eq!(
        ["resource/x", "resource/local-1/policy", "resource/..%2Fresources%2Freports/policy"]
            .map(|it| get(it).status),
        [404; 3]
    );

    let bank = format!("party=urn:altinn:party:uuid:{}", uuid(51));
    let memberships = |query: &str| get(&format!("access-lists/memberships?{query}"));
    let of = |id| {
        memberships(&format!("{bank}&resource=urn:altinn:resource:{id}")).json()["data"].take()
    };
    assert_eq!(of("a")[0]["actionFilters"], json!(["read"]));
    assert!(!of("b")[0].as_object().unwrap().contains_key("actionFilters"));
    assert_eq!([of("c"), of("d")], [json!([]), json!([])]);
    let by_number =
        format!("party=urn:altinn:organization:identifier-no:{}", world::org_number(51));
    assert_eq!(memberships(&by_number).json(), memberships(&bank).json());
    for query in [String::new(), format!("{bank}&{by_number}"), format!("{bank}&resource=a")] {
        assert_eq!(memberships(&query).status, 400, "{query}");
    }
    let lists = |party| {
        get(&format!("access-lists/get-by-member?party=urn:altinn:party:uuid:{}", uuid(party)))
    };
    assert_eq!(lists(51).json(), json!([{ "urn": "urn:altinn:access-list:ttd:banks" }]));
    assert_eq!((lists(61).json(), lists(999).status), (json!([]), 404));
}

#[test]
fn estate_roles_are_at_both_paths() {
    let data = world::upstream();
    let (_upstreams, client) = start(&data);
    let [heir, deceased] =
        [11, 71].map(|id| client.post(LIST, &json!([id])).json()[0]["ssn"].take());
    for path in ["/oed/api/v1/pip", "/api/v1/pip"] {
        let ask = |from: &Value, to: &Value| client.post(path, &json!({ "From": from, "to": to }));
        assert_eq!(
            ask(&deceased, &heir).json(),
            json!({ "roleAssignments": [{ "urn:digitaltdodsbo:rolecode": "heir" }] })
        );
        assert_eq!(ask(&heir, &deceased).json(), json!({ "roleAssignments": [] }));
        assert_eq!(ask(&json!("123"), &heir).status, 400);
    }
}

#[test]
fn credentials_are_demanded_where_altinn_demands_them() {
    let data = world::upstream();
    let (_upstreams, client) =
        start_with(Config { require_credentials: true, ..Config::new(data.path()) });
    let claims =
        |iss, exp: u64| json!({ "iss": iss, "urn:altinn:app": "authorization", "exp": exp });
    let good = signer::token(claims("platform", 1 << 40));
    for (token, status) in [
        (format!("Bearer {good}"), 401),
        (signer::token(claims("other", 1 << 40)), 401),
        (signer::token(claims("platform", 1)), 401),
        (good, 200),
    ] {
        assert_eq!(
            client.with("PlatformAccessToken", token).post(LIST, &json!([51])).status,
            status
        );
    }
    assert_eq!(client.post(LIST, &json!([51])).status, 401);
    assert_eq!(client.get(&format!("{REGISTRY}/access-lists/memberships")).status, 401);
    assert_eq!(client.post(USER, &json!({ "userId": 1 })).status, 200);

    let body = json!({ "from": NO_PERSON, "to": NO_PERSON });
    let scoped = |scope| client.bearing(&signer::token(json!({ "scope": scope })));
    let callers = [client.bearing("opaque"), scoped("a"), scoped("a altinn:dd:internal")];
    assert_eq!(callers.map(|it| it.post("/api/v1/pip", &body).status), [401, 403, 200]);
}
