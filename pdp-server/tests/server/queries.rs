//! Parties, roles, the listings of a policy, and the access-list check.

use serde_json::{Value, json};

use crate::client::{Answer, Client, JSON, XML};
use crate::world::{BROKEN_POLICY, World, serve_demo};

const API: &str = "/authorization/api/v1";
const ACTION_ID: &str = "urn:oasis:names:tc:xacml:1.0:action:action-id";
const ORG_NUMBER: &str = "urn:altinn:organization:identifier-no";

#[test]
fn parties_have_altinns_shape() {
    let (_server, client) = serve_demo();
    let party = |id: u32, name, number| {
        json!({
            "partyId": id, "partyUuid": format!("de300000-0000-4000-8000-0000{id}"),
            "partyTypeName": 2, "orgNumber": number, "ssn": null, "unitType": null, "name": name,
            "isDeleted": false, "onlyHierarchyElementWithNoAccess": false, "person": null,
            "organization": null, "childParties": null,
        })
    };
    let mut ola = party(51000002, "Ola Vik", "");
    (ola["partyTypeName"], ola["ssn"]) = (json!(1), json!("02848510087"));
    let mut fishery = party(52000001, "Nordlys Fiske AS", "312824450");
    fishery["childParties"] = json!([party(52000002, "Nordlys Fiske AS avd. Kaia", "310000027")]);
    assert_eq!(client.get(&format!("{API}/Parties/?USERID=2002")).json(), json!([ola, fishery]));
}

#[test]
fn a_party_is_valid_if_it_is_listed() {
    let (_server, client) = serve_demo();
    for (party, is_valid) in [(51000002, true), (52000002, true), (52000003, false), (7, false)] {
        let answer = client.get(&format!("{API}/parties/{party}/validate?userid=2002"));
        assert_eq!(answer.json(), is_valid, "{party}");
    }
}

#[test]
fn roles_are_those_for_exactly_the_party() {
    let (_server, client) = serve_demo();
    let answer = client.get(&format!("{API}/roles?coveredbyuserid=2001&OfferedByPartyId=52000001"));
    assert_eq!(answer.body, r#"[{"type":"altinn","value":"dagl"}]"#);
}

#[test]
fn absent_and_unusable_ids_have_altinns_statuses() {
    let (_server, client) = serve_demo();
    for (path, status, cause) in [
        ("parties", 404, "absent or 0"),
        ("parties?userId=0", 404, "absent or 0"),
        ("parties?userId=9", 404, "no parties"),
        ("parties?userId=x", 400, "whole number"),
        ("parties?userId=2001&userid=2002", 400, "more than once"),
        ("parties/0/validate?userId=2001", 404, "partyId is 0"),
        ("parties/52000001/validate", 404, "absent or 0"),
        ("parties/1e3/validate?userId=2001", 400, "whole number"),
        ("roles?coveredByUserId=2001", 400, "both"),
        ("roles?coveredByUserId=0&offeredByPartyId=52000001", 400, "both"),
        ("roles?coveredByUserId=2001&offeredByPartyId=52000002", 404, "no roles"),
        ("policies/roleswithaccess/ttd/none", 404, "no policy"),
        ("policies/roleswithaccess/ttd/..%2Fttd%2Fbuilding-permit", 404, "no policy"),
    ] {
        let detail = client.get(&format!("{API}/{path}")).problem(status);
        assert!(detail.contains(cause), "{path}: {detail}");
    }
}

/// A rule for any of `subjects`.
fn rule(effect: &str, subjects: &[(&str, &str)], task: &str, action: &str) -> String {
    let is = |category: &str, id: &str, value: &str| {
        let string = "http://www.w3.org/2001/XMLSchema#string";
        format!(
            r#"<Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
              <AttributeValue DataType="{string}">{value}</AttributeValue>
              <AttributeDesignator AttributeId="{id}" Category="urn:oasis:names:tc:xacml:{category}"
                DataType="{string}" MustBePresent="false"/></Match>"#
        )
    };
    let subject = |(id, value): &(&str, &str)| is("1.0:subject-category:access-subject", id, value);
    let resource = |id, value| is("3.0:attribute-category:resource", id, value);
    let groups = [
        subjects.iter().map(subject).collect::<Vec<_>>().join("</AllOf><AllOf>"),
        resource("urn:altinn:app", "[APP]") + &resource("urn:altinn:task", task),
        is("3.0:attribute-category:action", ACTION_ID, action),
    ];
    let target = groups.map(|group| format!("<AnyOf><AllOf>{group}</AllOf></AnyOf>")).concat();
    format!(r#"<Rule RuleId="r" Effect="{effect}"><Target>{target}</Target></Rule>"#)
}

fn policy(rules: &[String]) -> String {
    format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
          RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
          <Target/>{}</Policy>"#,
        rules.concat()
    )
}

fn world_with_rules() -> World {
    let role = |code| ("urn:altinn:rolecode", code);
    let rules = [
        rule("Permit", &[role("regn"), role("dagl")], "fill", "write"),
        rule("Permit", &[role("dagl"), role("priv")], "fill", "write"),
        rule("Permit", &[role("dagl")], "sign", "read"),
        rule("Deny", &[role("banned")], "fill", "delete"),
        rule("Permit", &[("urn:altinn:org", "[ORG]")], "audit", "read"),
    ];
    let policy = policy(&rules);
    let set = format!(
        r#"<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicySetId="s" Version="1"
          PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides">
          <Target/>{policy}</PolicySet>"#
    );
    let world = World::demo();
    world.write("policies/apps/acme/form/policy.xml", policy);
    world.write("policies/apps/acme/set/policy.xml", set);
    world.write("policies/apps/acme/broken/policy.xml", BROKEN_POLICY);
    world
}

#[test]
fn roles_with_access_are_those_of_permit_rules() {
    let world = world_with_rules();
    let (_server, client) = world.serve();
    let roles = |app| client.get(&format!("{API}/policies/RolesWithAccess/acme/{app}"));
    assert_eq!(roles("form").json(), json!(["regn", "dagl", "priv"]));
    assert_eq!(roles("set").json(), json!(["regn", "dagl", "priv"]));
    assert!(roles("broken").problem(500).contains("does not load"));
}

fn app_id(org: &str, app: &str) -> Value {
    json!([{"id": "urn:altinn:org", "value": org}, {"id": "urn:altinn:app", "value": app}])
}

#[test]
fn policies_are_listed_by_resource_and_action_with_errors_in_their_items() {
    let world = world_with_rules();
    let (_server, client) = world.serve();
    let apps = [("acme", "form"), ("ttd", "building-permit"), ("acme", "none"), ("acme", "broken")];
    let mut asked = apps.map(|(org, app)| app_id(org, app)).to_vec();
    asked.push(json!([{"ID": "urn:altinn:org", "Value": "acme"}]));
    let path = format!("{API}/policies/getpolicies?language=nb");
    let items = client.post(&path, JSON, json!(asked).to_string()).json();

    let entry = |task: &str, action: &str, roles: &[&str]| {
        let grants = roles.iter().map(|role| json!({"roleTypeCode": role, "isDelegable": true}));
        json!({
            "description": null, "title": format!("form/{task}"),
            "actions": [{
                "match": {"id": ACTION_ID, "value": action}, "title": action, "description": null,
                "roleGrants": grants.collect::<Value>(),
            }],
            "resource": [
                {"id": "urn:altinn:app", "value": "form"}, {"id": "urn:altinn:task", "value": task},
            ],
        })
    };
    let listing =
        [entry("fill", "write", &["regn", "dagl", "priv"]), entry("sign", "read", &["dagl"])];
    assert_eq!(
        items[0],
        json!({"appId": asked[0], "resourcePolicies": listing, "minimumAuthenticationLevel": 0})
    );
    assert_eq!(items[1]["minimumAuthenticationLevel"], 2);
    for (item, cause) in [(2, "no policy"), (3, "does not load"), (4, "no urn:altinn:app")] {
        assert!(items[item]["errorResponse"].as_str().unwrap().contains(cause), "{}", items[item]);
        assert_eq!(items[item].get("resourcePolicies"), Some(&Value::Null));
    }
    assert_eq!(client.post(&path, JSON, "[]").json(), json!([]));
    assert!(client.post(&path, JSON, "[\n{}]").problem(400).contains("line 2"));
    client.post(&path, XML, "[]").problem(415);
}

#[test]
fn a_listing_is_bounded() {
    let world = World::empty();
    let long_role = "r".repeat(100_000);
    let rule = rule("Permit", &[("urn:altinn:rolecode", &long_role)], "fill", "read");
    world.write("policies/apps/acme/form/policy.xml", policy(&[rule]));
    let (_server, client) = world.serve();
    let ask = |count| {
        let asked = json!(vec![app_id("acme", "form"); count]).to_string();
        client.post(&format!("{API}/policies/GetPolicies"), JSON, asked)
    };
    assert_eq!(ask(2).status, 200);
    assert!(ask(200).problem(400).contains("fewer apps"));
    ask(10_000).problem(413);
}

fn ask_list(client: Client, question: &str) -> Answer {
    client.post(&format!("{API}/accesslist/accessmanagement/authorization"), JSON, question)
}

#[test]
fn the_access_list_check_echoes_the_question_with_its_result() {
    let (_server, client) = serve_demo();
    let fishery = ("urn:altinn:party:uuid", "de300000-0000-4000-8000-000052000001");
    let observer = (ORG_NUMBER, "310000248");
    for ((kind, party), resource, action, result) in [
        (fishery, "ttd-fishing-quota", None, "Authorized"),
        (fishery, "ttd-harbour-guide", Some("read"), "NotAuthorized"),
        (observer, "ttd-fishing-quota", Some("read"), "Authorized"),
        (observer, "ttd-fishing-quota", Some("write"), "NotAuthorized"),
        (observer, "ttd-fishing-quota", None, "NotAuthorized"),
        ((ORG_NUMBER, "999999999"), "ttd-fishing-quota", Some("read"), "NotAuthorized"),
    ] {
        let mut question = json!({
            "subject": {"type": kind, "value": party},
            "resource": {"type": "urn:altinn:resource", "value": resource},
            "action": action.map(|action| json!({"type": ACTION_ID, "value": action})),
        });
        let body = question.to_string().replace("\"subject", "\"Subject").replace("type", "TYPE");
        question["result"] = json!(result);
        assert_eq!(ask_list(client, &format!("\u{feff}{body}")).json(), question);
    }
}

#[test]
fn a_bad_access_list_question_is_refused_with_its_cause() {
    let (_server, client) = serve_demo();
    let resource = r#""resource": {"type": "urn:altinn:resource", "value": "r"}"#;
    let subject = |kind, value| format!(r#""subject": {{"type": "{kind}", "value": "{value}"}}"#);
    for (members, cause) in [
        (r#""action": null"#.into(), "missing field `subject`"),
        (subject("urn:altinn:userid", "1"), "the type of `subject`"),
        (subject("urn:altinn:party:uuid", "1"), "not a uuid"),
        (subject(ORG_NUMBER, " "), "blank"),
        (format!(r#"{}, "Resource": null"#, subject(ORG_NUMBER, "1")), "duplicate field"),
    ] {
        let detail = ask_list(client, &format!("{{{resource}, {members}}}")).problem(400);
        assert!(detail.contains(cause), "{detail}");
    }
}
