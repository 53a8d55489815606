//! The credentials that the server shows to each service.

use std::collections::HashMap;
use std::path::PathBuf;

use pdp_upstream::{Maskinporten, Service};
use serde_json::json;

use crate::canned::Canned;
use crate::question::{Question, may};
use crate::rig::{Plan, Rig};
use crate::{signer, world};

fn key_file(plan: &Plan) -> PathBuf {
    plan.own.write("key.pem", signer::pem());
    plan.own.path().join("key.pem")
}

#[test]
fn register_and_the_access_lists_get_a_platform_token() {
    let managed = |id, value: String| {
        Question::by("userid", 1).about("resource", "licensed").about(id, value)
    };
    let questions = [
        may(1, "licensed", 51),
        managed("party:uuid", world::uuid(51)),
        managed("organization:identifier-no", world::org_number(51)),
        Question::by("party:uuid", world::uuid(61)).about("resource", "not-for-banks"),
    ];
    for (has_key, decision) in [(true, "Permit"), (false, "Indeterminate")] {
        let rig = Rig::with(|plan| {
            plan.simulator.require_credentials = true;
            plan.upstream.platform_key = has_key.then(|| key_file(plan));
        });
        assert_eq!(rig.ask_all(&questions), [decision; 4]);
    }
}

#[test]
fn the_platform_token_is_signed_as_altinn_signs_it_and_goes_only_where_it_is_needed() {
    let party = json!({ "partyId": 11, "partyUuid": world::uuid(11), "partyTypeName": 1 });
    let profile = Canned::start(&json!({ "userId": 1, "party": party }));
    let register = Canned::start(&json!([]));
    let rig = Rig::with(|plan| {
        plan.upstream.platform_key = Some(key_file(plan));
        let services = [(Service::Register, &register), (Service::Profile, &profile)];
        plan.upstream.overrides =
            services.map(|(service, it)| (service, it.url.parse().unwrap())).into();
    });
    assert_eq!(rig.ask(&may(1, "reports", 51)), "NotApplicable");

    let request = register.requests().remove(0);
    assert_eq!(request.uri(), "/parties/partylist?fetchSubUnits=false");
    let token = request.headers()["PlatformAccessToken"].to_str().unwrap();
    let claims = signer::verified(token, "platform.altinn.no");
    assert_eq!([&claims["iss"], &claims["urn:altinn:app"]], ["platform", "authorization"]);
    assert_eq!(claims["exp"].as_u64().unwrap() - claims["nbf"].as_u64().unwrap(), 305);
    assert!(!profile.requests()[0].headers().contains_key("PlatformAccessToken"));
}

#[test]
fn the_estate_service_gets_one_token_from_maskinporten() {
    let questions = [may(1, "not-for-heirs", 71), may(2, "not-for-heirs", 72)];
    for (scope, decision) in [("altinn:dd:internal", "Deny"), ("another", "Indeterminate")] {
        let token = signer::token(json!({ "scope": scope }));
        let issuer = Canned::start(&json!({ "access_token": token, "expires_in": 600 }));
        let rig = Rig::with(|plan| {
            plan.simulator.require_credentials = true;
            plan.upstream.platform_key = Some(key_file(plan));
            plan.upstream.maskinporten = Some(Maskinporten {
                issuer: issuer.url.parse().unwrap(),
                client_id: "pdp".to_owned(),
                key_id: "test".to_owned(),
                key: key_file(plan),
            });
        });
        assert_eq!(rig.ask_all(&questions), [decision; 2]);

        let [request] = issuer.requests().try_into().unwrap();
        let form: HashMap<_, _> = form_urlencoded::parse(request.body()).collect();
        assert_eq!(request.uri(), "/token");
        assert_eq!(form["grant_type"], "urn:ietf:params:oauth:grant-type:jwt-bearer");
        let grant = signer::verified(&form["assertion"], &issuer.url);
        assert_eq!([&grant["iss"], &grant["scope"]], ["pdp", "altinn:dd:internal"]);
    }
}
