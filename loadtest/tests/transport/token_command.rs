//! `--token-command`.
#![cfg(unix)]

use crate::harness::*;
use crate::mock::*;

#[test]
fn a_jwt_is_renewed_by_its_expiry() {
    let (mock, folder) = (Mock::start(), Folder::new());
    let (first, second) = (jwt(3), jwt(3000));
    folder.write("the token", &first);
    let _running = folder.spawn(&mock.url, &format!(r#"{LONG} --token-command "cat 'the token'""#));
    mock.await_token(&first);
    folder.write("the token", &second);
    assert!(mock.await_token(&second).iter().all(|it| *it == first));
}

#[test]
fn a_token_with_time_left_is_fetched_once_and_the_command_wins_over_the_variable() {
    let (mock, folder) = (Mock::start(), Folder::new());
    folder.write("fetch", format!("echo run >>runs; echo {}", jwt(3000)));
    let mut command =
        folder.run_command(&mock.url, "--rate 20 --duration 1s --token-command 'sh fetch'");
    let output = command.env("PDP_TOKEN_FILE", "missing").output().unwrap();
    assert!(!mock.take().is_empty(), "{output:?}");
    assert_eq!(std::fs::read_to_string(folder.path("runs")).unwrap(), "run\n");
}

#[test]
fn a_failed_renewal_keeps_the_old_tokens_and_is_tried_again() {
    let (mock, folder) = (Mock::start(), Folder::new());
    folder.write("tokens", "a\nb\n");
    let flags = format!("{LONG} --token-command 'cat tokens' --token-refresh 100ms");
    let running = folder.spawn(&mock.url, &flags);
    mock.await_token("b");
    std::fs::remove_file(folder.path("tokens")).unwrap();
    running.await_text("cat failed");
    mock.take();
    mock.await_token("a");
    folder.write("tokens", "c\n");
    mock.await_token("c");
    assert_eq!(running.printed().matches("WARN").count(), 1, "{}", running.printed());
}

#[test]
fn a_command_that_gives_no_token_stops_the_run_before_the_load() {
    let (mock, folder) = (Mock::start(), Folder::new());
    folder.write("fail", "echo s3cret; echo login needed for s3cret >&2; exit 7");
    folder.write("json", r#"{"access_token":"s3cret"}"#);
    for (command, cause) in [
        ("'sh fail s3cret'", "sh failed (exit status: 7): login needed for ***"),
        ("./missing", "./missing cannot be run"),
        ("true", "true printed no token"),
        ("'echo two s3cret'", "printed line 1, but a token"),
        ("'cat json'", "printed JSON"),
        ("'cat json | jq'", "use sh -c"),
        ("''", "it is empty"),
        ("'sleep 60' --token-timeout 100ms", "sleep did not end within 100ms"),
        ("true --token-file json", "cannot be used with --token-file"),
    ] {
        let ran = folder.run(&mock.url, &format!("--token-command {command}"));
        ran.assert_unusable(cause);
        assert!(!ran.printed.contains("s3cret"), "{}", ran.printed);
    }
    assert!(mock.take().is_empty());
}
