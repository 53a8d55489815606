//! What the services write where they have nobody, and the users that Profile misses.

use pdp_loadtest::upstreams::Call;
use serde_json::json;

use crate::client::eventually;
use crate::question::{Question, may};
use crate::rig::Rig;
use crate::world;

const NIL: &str = "00000000-0000-0000-0000-000000000000";

fn number(party: i64) -> String {
    format!("010190{party:05}")
}

#[test]
fn people_without_a_user_do_not_share_rights() {
    let rig = Rig::with(|plan| {
        let person = |id| json!({ "partyId": id, "type": "person", "personId": number(id) });
        let own = |id| json!({ "holder": { "partyId": id }, "partyId": id, "roles": ["dagl"], "accessPackages": ["tax"] });
        plan.data.table("parties", [21, 22].map(person));
        plan.data.table("roles", [21, 22].map(own));
    });
    let asks = |who, resource, whose| {
        let subject = Question::by("person:identifier-no", number(who));
        rig.ask(&subject.about("resource", resource).about("partyid", whose))
    };
    for (who, other) in [(21, 22), (22, 21), (21, 22)] {
        assert_eq!(asks(who, "tax", who), "Permit");
        assert_eq!(asks(who, "tax", other), "NotApplicable");
        assert_eq!(asks(who, "reports", other), "NotApplicable");
        assert_eq!(rig.ask(&may(0, "tax", who)), "NotApplicable");
        assert_eq!(rig.ask(&may(0, "reports", who)), "NotApplicable");
    }
    assert_eq!(rig.upstreams.count(Call::Delegations), 0);
}

#[test]
fn a_placeholder_in_an_answer_is_a_failure() {
    let by_number = Question::by("userid", 1)
        .about("resource", "reports")
        .about("organization:identifier-no", world::org_number(51));
    let instance = Question::by("userid", 1).about("instance-id", world::instance(1));
    for (question, real, spoilt) in [
        (may(1, "not-for-managers", 51), world::uuid(51), NIL),
        (by_number, r#""partyId":51"#.into(), r#""partyId":0"#),
        (may(1, "not-for-managers", 51), r#""partyId":11"#.into(), r#""partyId":0"#),
        (instance.clone(), "locked".into(), ""),
        (instance, "ttd/form".into(), "/"),
        (may(1, "reports", 51), r#""identifier":"reports""#.into(), r#""identifier":"Reports""#),
    ] {
        let rig = Rig::proxied(|_| {});
        rig.proxy().script(move |_, (status, body)| (status, body.replace(&real, spoilt)));
        assert_eq!(rig.ask(&question), "Indeterminate", "{spoilt}");
    }
}

#[test]
fn a_placeholder_in_a_delegation_is_not_given_to_the_subject() {
    let rig = Rig::proxied(|plan| {
        plan.own.write("policies/delegations/all.xml", world::only_for("urn:altinn:partyid", "0"));
    });
    rig.proxy().script(|_, (status, body)| {
        (status, body.replace(r#""coveredbypartyid":null"#, r#""coveredbypartyid":0"#))
    });
    assert_eq!(rig.ask(&may(1, "reports", 81)), "NotApplicable");
}

fn rig_without_profile() -> Rig {
    let rig = Rig::proxied(|plan| {
        let person = json!({ "partyId": 11, "type": "person", "partyUuid": world::uuid(11) });
        plan.data.table("parties", [person]);
    });
    rig.proxy().answer("/profile/", 404, "");
    rig
}

#[test]
fn roles_follow_the_party_uuid_when_profile_misses_the_user() {
    let rig = rig_without_profile();
    let with_uuid = |resource| may(1, resource, 51).and_by("party:uuid", world::uuid(11));
    assert_eq!(rig.ask(&with_uuid("reports")), "Permit");
    assert_eq!(rig.ask(&with_uuid("not-for-managers")), "Deny");
    assert_eq!(rig.ask(&may(1, "reports", 51)), "NotApplicable");

    rig.change("roles", []);
    rig.invalidate(&json!({ "userId": 1 }));
    assert_eq!(rig.ask(&with_uuid("reports")), "NotApplicable");
}

#[test]
fn a_user_that_profile_misses_passes_no_deny_and_is_soon_asked_for_again() {
    let rig = rig_without_profile();
    assert_eq!(rig.ask(&may(1, "not-for-managers", 51)), "Indeterminate");
    assert_eq!(rig.ask(&may(1, "not-for-heirs", 71)), "Indeterminate");
    assert_eq!(rig.ask(&may(1, "reports", 81)), "Permit", "no rule there refuses a role");

    rig.proxy().pass_all();
    eventually("the user is found", || rig.ask(&may(1, "reports", 51)) == "Permit");
}

#[test]
fn a_party_that_register_misses_passes_no_deny() {
    let rig = Rig::proxied(|_| {});
    rig.proxy().answer("partylist", 200, "[]");
    let by_uuid = Question::by("party:uuid", world::uuid(51)).about("resource", "not-for-banks");
    assert_eq!(rig.ask_all(&[may(1, "not-for-managers", 51), by_uuid]), ["Indeterminate"; 2]);
    assert_eq!(rig.ask(&may(1, "reports", 51)), "NotApplicable");
}
