//! `pdp-loadtest credentials` as a process. `scripts/gate` puts its output to a real server.
#![cfg(test)]

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use jsonwebtoken::jwk::JwkSet;
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde_json::Value;

fn credentials(out: &Path) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
    command.args(["credentials", "--out"]).arg(out).output().unwrap()
}

#[test]
fn the_key_set_verifies_a_private_token_that_lasts_a_day() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("new folder");
    let output = credentials(&out);
    assert!(output.status.success(), "{output:?}");

    let read = |name| fs::read_to_string(out.join(name)).unwrap().trim().to_owned();
    let keys: JwkSet = serde_json::from_str(&read("jwks.json")).unwrap();
    let key = DecodingKey::from_jwk(&keys.keys[0]).unwrap();
    let token = jsonwebtoken::decode(read("token"), &key, &Validation::new(Algorithm::RS256));
    let claims: Value = token.unwrap().claims;
    assert_eq!(claims["scope"], "altinn:authorization/authorize pdp:admin");
    assert_eq!(claims["urn:altinn:app"], "studio.designer");
    let left = claims["exp"].as_u64().unwrap() - jsonwebtoken::get_current_timestamp();
    assert!((86_000..=86_400).contains(&left), "{left}");

    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(!printed.contains(&read("token")) && !printed.contains(&read("api-key")));
    #[cfg(unix)]
    for name in [".", "jwks.json", "token", "api-key"] {
        use std::os::unix::fs::MetadataExt;
        assert_eq!(out.join(name).metadata().unwrap().mode() & 0o077, 0, "{name}");
    }
}

#[test]
fn nothing_is_written_where_credentials_exist() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("api-key"), "mine").unwrap();
    let output = credentials(folder.path());
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("api-key: it exists"));
    assert_eq!(fs::read_to_string(folder.path().join("api-key")).unwrap(), "mine");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_token_may_have_its_scheme_and_a_bad_one_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("requests"), r#"{"\u001b[2J": 1}"#).unwrap();
    for (token, complaint) in [
        ("two words", "token: a token or an API key is one word"),
        // The requests are read once the token has passed.
        ("Bearer t0ken\r\n", r"requests:1: unknown field `\u{1b}[2J`"),
    ] {
        fs::write(folder.path().join("token"), token).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
        command.args(["run", "--url=http://127.0.0.1:0", "--requests=requests"]);
        let output = command.arg("--token-file=token").current_dir(&folder).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && said.contains(complaint), "{said}");
    }
}
