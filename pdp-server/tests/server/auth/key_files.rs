//! The JWKS file: what may be in it, and what happens when it changes.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::json;

use super::call::Call;
use super::signer::{FIRST, ISSUER, SECOND, changed, key_set};
use super::site::{JWKS, Site};
use crate::client::eventually;
use crate::process::{Process, pdp_server};
use crate::world::World;

#[test]
fn a_cached_token_stops_working_when_its_key_is_withdrawn_or_replaced() {
    let token = FIRST.good_token();
    for (keys, cause) in [
        (vec![SECOND.jwk()], "unknown key"),
        (vec![], "unknown key"),
        (vec![SECOND.named(Some("first")).jwk()], "wrong signature"),
    ] {
        let site = Site::new();
        site.authorize(&token).permits();
        site.authorize(&token).permits();
        site.secrets.write(JWKS, key_set(&keys));
        eventually("the token is refused", || site.authorize(&token).status != 200);
        site.authorize(&token).refuses(401, cause);
    }
}

#[test]
fn a_new_key_counts_at_once_and_a_withdrawal_after_a_reload() {
    let site = Site::new();
    let (old, new) = (FIRST.good_token(), SECOND.token(json!({ "scope": "pdp:admin" })));
    let reload = Call::post(site.address, "/admin/reload", "").bearer(&new);
    site.secrets.write(JWKS, key_set(&[FIRST.jwk(), SECOND.jwk()]));
    assert_eq!(reload.send().status, 200);
    site.authorize(&old).permits();

    site.secrets.write(JWKS, key_set(&[SECOND.jwk()]));
    assert_eq!(reload.send().status, 200);
    site.authorize(&old).refuses(401, "unknown key");
}

#[test]
fn unusable_keys_are_skipped_and_a_broken_file_changes_nothing() {
    let mut short = SECOND.public_bytes("n");
    short.drain(1..129);
    let unusable = [
        json!({ "use": "enc" }),
        json!({ "key_ops": ["encrypt"] }),
        json!({ "alg": "HS256" }),
        json!({ "kty": "oct", "k": "c2VjcmV0" }),
        json!({ "n": URL_SAFE_NO_PAD.encode(short) }),
        json!({ "n": "?" }),
        json!({ "e": "AQ" }),
        json!({ "kid": 7 }),
    ];
    let mut keys = unusable.clone().map(|changes| changed(SECOND.jwk(), changes)).to_vec();
    keys.push(FIRST.altinn_jwk());
    let text = format!("\u{feff}{}", key_set(&keys));
    let secrets = World::empty();
    secrets.write(JWKS, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());

    let arguments = ["serve", "--demo", "--jwks", &secrets.path(JWKS), "--issuer", ISSUER];
    let mut server = Process::spawn(&mut pdp_server(&arguments));
    let call = Call::authorize(server.line_after("listening on http://").parse().unwrap());
    call.bearer(&FIRST.good_token()).send().permits();
    call.bearer(&SECOND.good_token()).send().refuses(401, "unknown key");
    assert_eq!(server.stderr().matches("skipping key").count(), unusable.len());

    secrets.write(JWKS, "{\"keys\": [");
    eventually("the file is reported", || server.stderr().contains("last good token keys"));
    call.bearer(&FIRST.token(json!({ "jti": "not cached" }))).send().permits();
}
