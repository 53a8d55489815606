//! What each route demands, and where it is served.

use pdp_server::DecisionRoute;
use serde_json::json;

use super::call::Call;
use super::signer::{FIRST, SECOND, key_set};
use super::site::Site;
use crate::client::{Client, DECISION};
use crate::question::{FISHERY, KARI, LISTED_RESOURCE, OLA};
use crate::world::files_below;

const BASE: &str = "/authorization/api/v1";
const PLATFORM: &str = "PlatformAccessToken";

#[test]
fn some_routes_take_no_token() {
    let site = Site::new();
    let roles = format!("{BASE}/policies/roleswithaccess/ttd/building-permit");
    for path in ["/", "/health", "/ready", &roles] {
        assert_eq!(Call::get(site.address, path).send().status, 200, "{path}");
    }
    Call::ask(site.address, DECISION).send().permits();
}

#[test]
fn a_refusal_does_not_wait_for_the_body() {
    let site = Site::new();
    let answer = Client::new(site.address).wire().begin("content-length: 100").read();
    assert!(answer.starts_with("HTTP/1.1 401"), "{answer}");
}

#[test]
fn the_standard_route_and_the_operators_need_their_scopes() {
    let site = Site::new();
    let (asker, admin) = (FIRST.good_token(), FIRST.token(json!({ "scope": "pdp:admin" })));
    let standard = Call::ask(site.address, "/pdp");
    standard.send().refuses(401, "bearer token");
    standard.bearer(&admin).send().refuses(403, "scope");
    standard.bearer(&asker).send().permits();

    let reload = Call::post(site.address, "/admin/reload", "");
    reload.send().refuses(401, "bearer token");
    reload.bearer(&asker).send().refuses(403, "pdp:admin");
    assert_eq!(reload.bearer(&admin).send().status, 200);
}

#[test]
fn a_user_sees_only_their_own_parties_and_roles() {
    let site = Site::new();
    let of = |user| FIRST.token(json!({ "urn:altinn:userid": user, "scope": null }));
    let own = [of(json!(KARI)), of(json!(KARI.parse::<i64>().unwrap()))];
    let others = [of(json!(OLA)), of(json!(null)), of(json!([KARI]))];
    for path in [
        format!("{BASE}/parties?userId={KARI}"),
        format!("{BASE}/parties/{FISHERY}/validate?userId={KARI}"),
        format!("{BASE}/roles?coveredByUserId={KARI}&offeredByPartyId={FISHERY}"),
    ] {
        let call = Call::get(site.address, &path);
        call.send().refuses(401, "bearer token");
        own.iter().for_each(|token| assert_eq!(call.bearer(token).send().status, 200, "{path}"));
        others.iter().for_each(|token| call.bearer(token).send().refuses(403, "userid"));
    }
}

#[test]
fn an_upload_needs_the_designer_claim() {
    let site = Site::new();
    let policy = site.data.read("policies/apps/ttd/building-permit/policy.xml");
    let upload = Call::post(site.address, &format!("{BASE}/policies?org=ttd&app=new"), &policy);
    let from = |app| upload.bearer(&FIRST.token(json!({ "urn:altinn:app": app }))).send();
    let before = files_below(site.data.root());
    upload.send().refuses(401, "bearer token");
    for app in [json!(null), json!("studio"), json!("studio.designer2")] {
        from(app).refuses(403, "studio.designer");
    }
    assert_eq!(files_below(site.data.root()), before);
    assert_eq!(from(json!("studio.designer")).status, 200);
    assert_eq!(site.data.read("policies/apps/ttd/new/policy.xml"), policy);
}

fn access_list(site: &Site) -> Call {
    let question = json!({
        "subject": { "type": "urn:altinn:organization:identifier-no", "value": "312824450" },
        "resource": { "type": "urn:altinn:resource", "value": LISTED_RESOURCE },
    });
    let path = format!("{BASE}/accesslist/accessmanagement/authorization");
    Call::post(site.address, &path, &question.to_string())
}

#[test]
fn a_platform_token_and_a_bearer_token_do_not_stand_in_for_each_other() {
    let site = Site::new();
    let call = access_list(&site);
    let (bearer, platform) = (FIRST.good_token(), FIRST.token(json!({ "iss": "platform" })));
    // Each is in the cache before it is misused.
    site.authorize(&bearer).permits();
    assert_eq!(call.header(PLATFORM, &platform).send().status, 200);

    let odd =
        FIRST.token_with_header(json!({ "x5c": "AB" }), json!({ "iss": "platform", "sub": [1] }));
    assert_eq!(call.header(PLATFORM, &odd).send().status, 200);

    call.send().refuses(401, "PlatformAccessToken is missing");
    call.header(PLATFORM, &bearer).send().refuses(401, "another issuer");
    call.bearer(&bearer).send().refuses(403, "PlatformAccessToken is missing");
    call.bearer(&platform).send().refuses(401, "PlatformAccessToken is missing");
    site.authorize(&platform).refuses(401, "another issuer");
}

#[test]
fn platform_tokens_may_have_keys_of_their_own() {
    let site = Site::with(|secrets, _, tokens| {
        secrets.write("platform.json", key_set(&[SECOND.jwk()]));
        tokens.platform_jwks = Some(secrets.path("platform.json").into());
        tokens.audience = Some("pdp".into());
    });
    let (call, platform) = (access_list(&site), json!({ "iss": "platform" }));
    assert_eq!(call.header(PLATFORM, &SECOND.token(platform.clone())).send().status, 200);
    call.header(PLATFORM, &FIRST.token(platform)).send().refuses(401, "unknown key");
    site.authorize(&SECOND.token(json!({ "aud": "pdp" }))).refuses(401, "unknown key");
}

#[test]
fn the_decision_route_can_be_moved_or_switched_off() {
    let apart =
        Site::with(|_, config, _| config.decision_route = DecisionRoute::Apart(config.listen));
    let off = Site::with(|_, config, _| config.decision_route = DecisionRoute::Off);
    for site in [&apart, &off] {
        site.authorize(&FIRST.good_token()).permits();
        for path in [DECISION, &format!("{}/", DECISION.to_uppercase())] {
            Call::ask(site.address, path).send().refuses(404, "no route");
        }
    }
    let inner = apart.server.decision_address().unwrap();
    Call::ask(inner, DECISION).send().permits();
    assert_eq!(Call::get(inner, "/ready").send().status, 200);
    Call::authorize(inner).bearer(&FIRST.good_token()).send().refuses(404, "no route");
}
