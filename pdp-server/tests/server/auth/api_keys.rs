//! `Ocp-Apim-Subscription-Key`.

use super::call::{API_KEY, Call};
use super::signer::FIRST;
use super::site::Site;
use crate::client::{AUTHORIZE, DECISION, eventually};
use crate::process::{Process, pdp_server};
use crate::world::World;

#[test]
fn every_decision_route_demands_a_key_from_the_file() {
    let site = Site::with(|secrets, config, _| {
        secrets.write("keys", "\u{feff}one-key\r\n\r\n#retired\r\n  other-key \r\n");
        config.api_key_file = Some(secrets.path("keys").into());
    });
    let token = FIRST.good_token();
    for path in [AUTHORIZE, DECISION, "/pdp"] {
        let call = Call::ask(site.address, path).bearer(&token);
        call.send().refuses(401, API_KEY);
        for wrong in ["", "one-ke", "one-keys", "ONE-KEY", "#retired"] {
            call.header(API_KEY, wrong).send().refuses(401, API_KEY);
        }
        call.header(API_KEY, "one-key").send().permits();
        call.header(API_KEY, "other-key").send().permits();
    }
    Call::authorize(site.address).header(API_KEY, "one-key").send().refuses(401, "bearer token");
    assert_eq!(Call::get(site.address, "/health").send().status, 200);
}

#[test]
fn keys_count_without_tokens_too_and_follow_their_file() {
    let secrets = World::empty();
    secrets.write("keys", "old-key");
    let arguments = ["serve", "--demo", "--no-auth", "--api-key-file", &secrets.path("keys")];
    let mut server = Process::spawn(&mut pdp_server(&arguments));
    let call = Call::authorize(server.line_after("listening on http://").parse().unwrap());
    call.send().refuses(401, API_KEY);
    call.header(API_KEY, "old-key").send().permits();

    secrets.write("keys", "new-key");
    eventually("the new key counts", || call.header(API_KEY, "new-key").send().status == 200);
    call.header(API_KEY, "old-key").send().refuses(401, API_KEY);

    secrets.write("keys", "two words");
    eventually("the broken file is reported", || server.stderr().contains("without spaces"));
    call.header(API_KEY, "new-key").send().permits();

    secrets.write("keys", "#new-key");
    eventually("the last key is revoked", || call.header(API_KEY, "new-key").send().status == 401);
    call.header(API_KEY, "").send().refuses(401, API_KEY);
}
