//! Which tokens `/authorize` accepts.

use jsonwebtoken::{Algorithm, EncodingKey};
use rsa::pkcs1::{DecodeRsaPrivateKey, EncodeRsaPublicKey};
use rsa::pkcs8::{EncodePublicKey, LineEnding};
use serde_json::json;

use super::call::Call;
use super::signer::{FIRST, ISSUER, SCOPE, SECOND, Signer, changed, claims, now, part};
use super::site::Site;
use crate::client::eventually;

#[test]
fn no_token_is_401_with_a_challenge() {
    let site = Site::new();
    let call = Call::authorize(site.address);
    for header in ["", "Bearer", "Bearer ", "Basic YTpi", &FIRST.good_token()] {
        call.header("authorization", header).send().refuses(401, "needs a bearer token");
    }
    let answer = call.send();
    answer.refuses(401, "needs a bearer token");
    assert_eq!(answer.headers["www-authenticate"], "Bearer");
}

#[test]
fn a_token_with_a_flawed_claim_is_401() {
    let site = Site::new();
    site.authorize(&FIRST.good_token()).permits();
    for (changes, cause) in [
        (json!({ "exp": now() - 11 }), "has expired"),
        (json!({ "exp": null }), "no usable exp"),
        (json!({ "exp": "never" }), "no usable exp"),
        (json!({ "exp": -1 }), "no usable exp"),
        (json!({ "nbf": now() + 600 }), "not valid yet"),
        (json!({ "nbf": "now" }), "well-formed"),
        (json!({ "iss": "https://other.invalid/" }), "another issuer"),
        (json!({ "iss": ISSUER.trim_end_matches('/') }), "another issuer"),
        (json!({ "iss": [ISSUER] }), "another issuer"),
        (json!({ "iss": null }), "another issuer"),
        (json!({ "padding": "x".repeat(20_000) }), "too long"),
    ] {
        let answer = site.authorize(&FIRST.token(changes));
        answer.refuses(401, cause);
        assert_eq!(answer.headers["www-authenticate"], r#"Bearer error="invalid_token""#);
    }
}

#[test]
fn clocks_may_differ_a_little() {
    let site = Site::new();
    site.authorize(&FIRST.token(json!({ "nbf": now() + 10 }))).permits();
    site.authorize(&FIRST.token(json!({ "exp": now() - 1 }))).permits();
    site.authorize(&FIRST.token(json!({ "exp": u64::MAX }))).permits();
}

#[test]
fn a_cached_token_stops_working_when_it_expires() {
    let site = Site::new();
    let expiry = now() - 5;
    let token = FIRST.token(json!({ "exp": expiry }));
    site.authorize(&token).permits();
    eventually("the token expires", || {
        let (asked, answer) = (now(), site.authorize(&token));
        assert!(answer.status == 401 || asked <= expiry + 10, "{answer:?}");
        answer.status == 401
    });
    site.authorize(&token).refuses(401, "has expired");
}

#[test]
fn a_token_that_the_key_did_not_sign_is_401() {
    let site = Site::new();
    let good = FIRST.good_token();
    site.authorize(&good).permits();
    site.authorize(&SECOND.good_token()).refuses(401, "unknown key");
    site.authorize(&SECOND.named(Some("first")).good_token()).refuses(401, "wrong signature");
    site.authorize(&SECOND.named(None).good_token()).refuses(401, "wrong signature");

    // The signature of a cached token, under other claims.
    let [header, _, signature] = good.split('.').collect::<Vec<_>>().try_into().unwrap();
    let other = part(&claims(json!({ "urn:altinn:userid": "1" })));
    site.authorize(&format!("{header}.{other}.{signature}")).refuses(401, "wrong signature");
    site.authorize(&format!("{header}.{other}.")).refuses(401, "wrong signature");
    for junk in ["x", "..", "a.b.c", &format!("{good}.")] {
        site.authorize(junk).refuses(401, "well-formed");
    }
}

#[test]
fn alg_none_is_401() {
    let site = Site::new();
    for none in ["none", "None", "NONE", ""] {
        let header = part(&json!({ "alg": none, "kid": "first" }));
        let token = format!("{header}.{}.", part(&claims(json!({}))));
        site.authorize(&token).refuses(401, "accepted algorithm");
    }
}

#[test]
fn hs256_signed_with_the_public_key_is_401() {
    let site = Site::new();
    let private = rsa::PrivateKey::from_pkcs1_der(FIRST.key.as_bytes()).unwrap();
    let public = private.to_public_key();
    for secret in [
        public.to_public_key_pem(LineEnding::LF).unwrap().into_bytes(),
        public.to_pkcs1_der().unwrap().into_vec(),
        FIRST.public_bytes("n"),
    ] {
        let mut forger = FIRST.using(Algorithm::HS256);
        forger.key = EncodingKey::from_secret(&secret).unwrap();
        site.authorize(&forger.good_token()).refuses(401, "algorithm that is not accepted");
    }
}

#[test]
fn the_key_decides_which_algorithms_count() {
    let curves = [("a", Algorithm::ES256), ("b", Algorithm::ES384), ("c", Algorithm::EdDSA)];
    let [p256, p384, edwards] = curves.map(|(id, algorithm)| Signer::curve(id, algorithm));
    let pinned = changed(SECOND.jwk(), json!({ "alg": "RS256" }));
    let site = Site::with_keys(&[pinned, FIRST.jwk(), p256.jwk(), p384.jwk(), edwards.jwk()]);
    for good in
        [&p256, &p384, &edwards, &SECOND, &FIRST.using(Algorithm::PS512), &FIRST.named(None)]
    {
        site.authorize(&good.good_token()).permits();
    }
    for bad in [SECOND.using(Algorithm::PS256), p256.named(Some("first")), p384.named(Some("a"))] {
        site.authorize(&bad.good_token()).refuses(401, "algorithm that is not accepted");
    }
}

#[test]
fn each_algorithm_verifies_the_signed_message_and_no_other() {
    use Algorithm::{ES256, ES384, EdDSA, PS256, PS384, PS512, RS256, RS384, RS512};
    let curves = [("a", ES256), ("b", ES384), ("c", EdDSA)].map(|(id, it)| Signer::curve(id, it));
    let site = Site::with_keys(&[FIRST.jwk(), curves[0].jwk(), curves[1].jwk(), curves[2].jwk()]);
    let rsa = [RS256, RS384, RS512, PS256, PS384, PS512].map(|it| FIRST.using(it));
    for signer in rsa.iter().chain(&curves) {
        let (good, other) = (signer.good_token(), signer.token(json!({ "sub": "other" })));
        site.authorize(&good).permits();
        let (message, signature) =
            (other.rsplit_once('.').unwrap().0, good.rsplit_once('.').unwrap().1);
        site.authorize(&format!("{message}.{signature}")).refuses(401, "wrong signature");
    }
}

#[test]
fn a_scope_must_match_exactly() {
    let site = Site::new();
    for changes in [
        json!({ "scope": format!("openid {SCOPE} profile") }),
        json!({ "scope": "altinn:authorization/authorize.admin" }),
        json!({ "scope": "altinn:authorization:pdp" }),
        json!({ "scope": "openid", "urn:altinn:scope": SCOPE }),
        json!({ "scope": ["openid", 7, SCOPE] }),
        json!({ "scope": "openid", "urn:altinn:scope": [SCOPE] }),
        json!({ "scope": null, "scp": format!("openid {SCOPE}") }),
        json!({ "scope": null, "scp": ["openid", SCOPE] }),
    ] {
        site.authorize(&FIRST.token(changes)).permits();
    }
    for changes in [
        json!({ "scope": format!("{SCOPE}.read") }),
        json!({ "scope": format!("x{SCOPE}") }),
        json!({ "scope": format!("{SCOPE},openid") }),
        json!({ "scope": SCOPE.to_uppercase() }),
        json!({ "scope": "altinn:authorization pdp:admin" }),
        json!({ "scope": null }),
        json!({ "scope": [format!("{SCOPE}.read"), [SCOPE]] }),
        json!({ "scope": { SCOPE: true } }),
        json!({ "scope": "openid", "scp": SCOPE }),
        json!({ "urn:altinn:scope": "openid" }),
        json!({ "urn:altinn:scope": 7 }),
    ] {
        let token = FIRST.token(changes);
        // The second answer comes from the cache.
        site.authorize(&token).refuses(403, "lacks the scope");
        site.authorize(&token).refuses(403, "lacks the scope");
    }
}

#[test]
fn the_audience_counts_only_when_one_is_set() {
    Site::new().authorize(&FIRST.token(json!({ "aud": "other" }))).permits();
    let site = Site::with(|_, _, tokens| tokens.audience = Some("pdp".into()));
    for audience in [json!("pdp"), json!(["other", "pdp"])] {
        site.authorize(&FIRST.token(json!({ "aud": audience }))).permits();
    }
    for audience in [json!("other"), json!([]), json!(null), json!(1)] {
        site.authorize(&FIRST.token(json!({ "aud": audience }))).refuses(401, "another audience");
    }
}

#[test]
fn the_first_place_that_holds_a_token_decides() {
    let site = Site::with(|_, _, tokens| tokens.cookie = "Mine".into());
    let (call, good) = (Call::authorize(site.address), FIRST.good_token());
    let cookie = |text: String| call.header("cookie", &text);
    call.header("authorization", &format!("bearer  {good}")).send().permits();
    cookie(format!("a=b; .ALTINNTOKEN={good} ; c=d")).send().permits();
    cookie("a=b".into()).header("cookie", &format!("Mine={good}")).send().permits();
    cookie(format!("Mine=bad; .ALTINNTOKEN={good}")).send().permits();
    cookie(format!("Mine={good}; .ALTINNTOKEN=bad")).send().refuses(401, "well-formed");
    cookie(format!("Mine={good}")).bearer("bad").send().refuses(401, "well-formed");
    for name in ["AltinnStudioRuntime", "NotMine", "MineToo"] {
        cookie(format!("{name}={good}")).send().refuses(401, "needs a bearer token");
    }
    let usual = Site::new();
    let cookie = format!("AltinnStudioRuntime={good}");
    Call::authorize(usual.address).header("cookie", &cookie).send().permits();
}

#[test]
fn what_is_not_used_may_have_any_type() {
    let headers = "typ cty jku jwk x5u x5c x5t x5t#S256 enc zip url nonce b64 other";
    for odd in [json!("text"), json!(7), json!(true), json!([1, {}]), json!({ "kty": 1 })] {
        let all = |names: &str| names.split(' ').map(|name| (name, odd.clone())).collect();
        let site = Site::with_keys(&[changed(FIRST.jwk(), all("x5c x5t x5u crv x y other"))]);
        let token = FIRST.token_with_header(all(headers), all("sub aud iat jti azp scp other"));
        site.authorize(&token).permits();
    }
}

#[test]
fn an_extension_that_must_be_understood_is_401() {
    let site = Site::new();
    let ask = |members| site.authorize(&FIRST.token_with_header(members, json!({})));
    ask(json!({ "crit": ["b64"], "b64": true })).permits();
    for members in [
        json!({ "crit": ["x"], "x": 1 }),
        json!({ "crit": [] }),
        json!({ "crit": ["b64"] }),
        json!({ "crit": ["b64", "x"], "b64": true }),
        json!({ "b64": false }),
    ] {
        ask(members).refuses(401, "not understood");
    }
    ask(json!({ "crit": "x" })).refuses(401, "well-formed");
}
