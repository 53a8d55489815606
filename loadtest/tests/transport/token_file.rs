//! `--token-file` and `--api-key-file`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use jsonwebtoken::jwk::JwkSet;
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde_json::{Value, json};

use crate::harness::*;
use crate::mock::*;

#[test]
#[cfg(unix)]
fn a_rewrite_a_rename_and_a_swapped_link_are_all_seen() {
    use std::os::unix::fs::symlink;
    let (mock, folder) = (Mock::start(), Folder::new());
    // The layout of a secret that Kubernetes mounts.
    for version in ["v1", "v2"] {
        fs::create_dir(folder.path(version)).unwrap();
        folder.write(&format!("{version}/token"), version);
    }
    symlink("v1", folder.path("..data")).unwrap();
    symlink("..data/token", folder.path("token")).unwrap();
    folder.write("key", "old-key\nspare-key");
    let _running =
        folder.spawn(&mock.url, &format!("{LONG} --token-file token --api-key-file key"));
    mock.await_token("v1");

    symlink("v2", folder.path("..new")).unwrap();
    fs::rename(folder.path("..new"), folder.path("..data")).unwrap();
    mock.await_token("v2");
    folder.write("token", "v3");
    mock.await_token("v3");
    folder.write("next", "v4");
    fs::rename(folder.path("next"), folder.path("token")).unwrap();
    mock.await_token("v4");

    folder.write("key", "new-key\nspare-key");
    wait_until("the new key", || {
        let seen = mock.take();
        let keys = Vec::from_iter(seen.iter().map(|it| header(it, "ocp-apim-subscription-key")));
        assert!(!keys.contains(&"spare-key"));
        keys.contains(&"new-key")
    });
}

#[test]
fn a_missing_empty_or_half_written_file_keeps_the_old_token_and_warns_once() {
    let (mock, folder) = (Mock::start(), Folder::new());
    let (old, new) = (jwt(1000), jwt(2000));
    folder.write("token", &old);
    let running = folder.spawn(&mock.url, &format!("{LONG} --token-file token"));
    mock.await_token(&old);
    fs::remove_file(folder.path("token")).unwrap();
    running.await_text("token: it is gone");
    for length in [0, 25, new.len() - 3] {
        folder.write("token", new.get(..length).unwrap());
        std::thread::sleep(std::time::Duration::from_millis(400));
    }
    folder.write("token", &new);
    let before = mock.await_token(&new);
    assert!(!before.is_empty() && before.iter().all(|it| *it == old), "{before:?}");
    assert_eq!(running.printed().matches("WARN").count(), 1, "{}", running.printed());
}

#[test]
fn a_file_with_fewer_tokens_is_used_once_it_stays_so() {
    let (mock, folder) = (Mock::start(), Folder::new());
    folder.write("token", "a\nb\n");
    let running = folder.spawn(&mock.url, &format!("{LONG} --token-file token"));
    mock.await_token("b");
    folder.write("token", "c\n");
    running.await_text("it has fewer tokens");
    mock.take();
    assert!(!mock.await_token("c").is_empty());
}

#[test]
fn each_request_keeps_its_token_and_every_token_is_used() {
    let (mock, folder) = (Mock::start(), Folder::new());
    let line = |row| json!({"request": {"Request": {"Row": row}}, "expect": "Permit"}).to_string();
    folder.write("requests", [0, 1, 2].map(line).join("\n"));
    for (tokens, expected) in [
        ("\u{feff}# users\r\na\r\n\r\nBearer b\r\nnot a token\r\n", ["a", "b", "a"]),
        ("a\nb\nc\nd\ne\nf\ng", ["adg", "be", "cf"]),
    ] {
        folder.write("token", tokens);
        let ran = folder.run(&mock.url, "--rate 300 --duration 500ms --token-file token");
        ran.assert_clean();
        assert_eq!(ran.printed.contains("token:5: lines that are not"), tokens.contains("not a"));
        let mut used = BTreeMap::<_, BTreeSet<_>>::new();
        for seen in mock.take() {
            used.entry(seen.body().clone()).or_default().insert(token(&seen));
        }
        assert_eq!(Vec::from_iter(used.into_values().map(String::from_iter)), expected);
    }
}

#[test]
fn an_expired_token_is_warned_of() {
    let (mock, folder) = (Mock::start(), Folder::new());
    for seconds in [-60, 600] {
        folder.write("token", format!("{}\n{}", jwt(900), jwt(seconds)));
        let ran = folder.run(&mock.url, &format!("{SHORT} --token-file token"));
        assert_eq!(ran.printed.contains("already expired"), seconds < 0, "{}", ran.printed);
    }
}

#[test]
fn credentials_writes_a_valid_token_for_each_user() {
    let folder = Folder::new();
    let output = folder.command("credentials --out . --tokens 25").output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let read = |name| fs::read_to_string(folder.path(name)).unwrap();
    let keys: JwkSet = serde_json::from_str(&read("jwks.json")).unwrap();
    let key = DecodingKey::from_jwk(&keys.keys[0]).unwrap();
    let subject = |token| {
        let token = jsonwebtoken::decode::<Value>(token, &key, &Validation::new(Algorithm::RS256));
        let token = token.unwrap();
        assert_eq!(token.header.kid, keys.keys[0].common.key_id);
        token.claims["sub"].as_str().unwrap().to_owned()
    };
    let tokens = read("token");
    assert!(tokens.lines().map(subject).eq((1..=25).map(|user| format!("user-{user}"))));
}
