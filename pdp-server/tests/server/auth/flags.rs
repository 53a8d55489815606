//! The flags of `serve` that say who may call.

use serde_json::json;

use super::call::{API_KEY, Call};
use super::signer::{FIRST, ISSUER, SECOND, key_set};
use crate::client::DECISION;
use crate::process::{Process, pdp_server, refusal};
use crate::world::{World, policy};

#[test]
fn unclear_or_unusable_settings_exit_2() {
    let secrets = World::empty();
    secrets.write("good", key_set(&[FIRST.jwk()]));
    secrets.write("keyless", key_set(&[]));
    secrets.write("broken", "{\n\"keys\": nope");
    secrets.write("blank", "\n# none yet\n");
    secrets.write("spaced", "one\ntwo words\n");
    for (arguments, cause) in [
        ("--no-auth --jwks good --issuer i", "--no-auth and --jwks contradict"),
        ("--no-auth --audience a", "--no-auth and --audience contradict"),
        ("--jwks good --oidc http://127.0.0.1:0 --issuer i", "--jwks and --oidc contradict"),
        ("--jwks good", "needs --issuer"),
        ("--jwks good --issuer=", "must not be blank"),
        ("--jwks good --issuer i,", "must not be blank"),
        ("--issuer i", "needs --jwks FILE or --oidc URL"),
        ("--platform-jwks good", "needs --jwks FILE or --oidc URL"),
        ("--jwks good --issuer i --oidc-refresh 5", "needs --oidc"),
        ("--jwks good --issuer i --token-cookie a=b", "name for a cookie"),
        ("--jwks absent --issuer i", "absent: "),
        ("--jwks keyless --issuer i", "keyless: no key"),
        ("--jwks broken --issuer i", "line 2"),
        ("--jwks good --issuer i --platform-jwks broken", "broken: not a JSON Web Key Set"),
        ("--oidc nowhere --issuer i", "the OIDC URL"),
        ("--api-key-file blank", "blank: holds no API key"),
        ("--api-key-file spaced", "spaced:2"),
        ("--tls-cert good", "--tls-key"),
        ("--decision-listen 127.0.0.1:0 --no-decision-route", "contradict"),
        ("--decision-listen 0.0.0.0:0", "loopback only"),
    ] {
        let mut command = pdp_server(&["serve", "--demo"]);
        let complaint = refusal(command.args(arguments.split(' ')).current_dir(secrets.root()));
        assert!(complaint.contains(cause), "{arguments}: {complaint}");
    }
    let keys_alone = ["serve", "--data", &secrets.path(""), "--api-key-file", "good"];
    assert!(refusal(&mut pdp_server(&keys_alone)).contains("say who may call"));
}

#[test]
fn variables_secure_the_demo_and_no_secret_is_logged_or_echoed() {
    let secrets = World::empty();
    secrets.write("jwks", key_set(&[FIRST.jwk()]));
    secrets.write("keys", "right-secret");
    let mut command = pdp_server(&["serve", "--demo"]);
    let mut server = Process::spawn(command.current_dir(secrets.root()).envs([
        ("PDP_NO_AUTH", "false"),
        ("PDP_JWKS", "jwks"),
        ("PDP_PLATFORM_JWKS", "jwks"),
        ("PDP_ISSUER", ISSUER),
        ("PDP_AUDIENCE", "pdp"),
        ("PDP_TOKEN_COOKIE", "Mine"),
        ("PDP_API_KEY_FILE", "keys"),
        ("PDP_NO_DECISION_ROUTE", "true"),
        ("PDP_LOG", "trace"),
    ]));
    let address = server.line_after("listening on http://").parse().unwrap();
    let tokens = [FIRST.token(json!({ "aud": "pdp" })), FIRST.good_token(), SECOND.good_token()];
    let call = Call::authorize(address).header(API_KEY, "right-secret");
    let answers = [
        call.header("cookie", &format!("Mine={}", tokens[0])),
        call.clone(),
        call.bearer(&tokens[1]),
        call.bearer(&tokens[2]),
        Call::authorize(address).header(API_KEY, "wrong-secret").bearer(&tokens[0]),
        Call::ask(address, DECISION),
    ]
    .map(|call| call.send());
    assert_eq!(answers.each_ref().map(|answer| answer.status), [200, 401, 401, 401, 401, 404]);

    let said = format!("{answers:?}{}{}", server.stdout(), server.stderr());
    for secret in tokens.iter().flat_map(|token| token.split('.')).chain(["-secret"]) {
        assert!(!said.contains(secret), "{secret} is in {said}");
    }
}

#[test]
fn one_server_takes_studios_uploads_and_everyone_elses_tokens() {
    let secrets = World::empty();
    secrets.write("jwks", key_set(&[FIRST.jwk()]));
    let both = format!("{ISSUER}, studio");
    for (flags, variable) in
        [(&["--issuer", ISSUER, "--issuer", "studio"][..], "other"), (&[], &both)]
    {
        let mut command = pdp_server(&["serve", "--demo", "--jwks", &secrets.path("jwks")]);
        let mut server = Process::spawn(command.args(flags).env("PDP_ISSUER", variable));
        let address = server.line_after("listening on http://").parse().unwrap();
        Call::authorize(address).bearer(&FIRST.good_token()).send().permits();
        let studio = FIRST.token(json!({ "iss": "studio", "urn:altinn:app": "studio.designer" }));
        let path = "/authorization/api/v1/policies?org=ttd&app=new";
        assert_eq!(Call::post(address, path, &policy("dagl")).bearer(&studio).send().status, 200);
        for issuer in ["other", "", &both, &format!("{ISSUER}\nstudio")] {
            let call = Call::authorize(address).bearer(&FIRST.token(json!({ "iss": issuer })));
            call.send().refuses(401, "another issuer");
        }
    }
}
