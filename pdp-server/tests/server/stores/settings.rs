//! The stores' flags and credentials.

use std::process::Command;

use super::mock::{Fault, KINDS, Kind, Mock};
use super::{SECRET, metric, policy, upload};
use crate::client::eventually;
use crate::process::{Process, pdp_server, refusal};
use crate::world::World;

/// Both the store and the machine's identity are the mock, whatever else is set.
fn serve(mock: &Mock, flag: &str, url: &str, options: &str) -> Command {
    let options =
        format!("endpoint={0}\nidentity_endpoint={0}/identity\n{options}", mock.endpoint());
    pdp_server(&["serve", "--no-auth", flag, url, &format!("{flag}-option"), &options])
}

#[test]
fn the_machines_identity_is_used_only_when_allowed() {
    let world = World::empty();
    for (kind, account) in
        [(Kind::Azure, "account_name=tester"), (Kind::S3, "access_key_id=tester")]
    {
        let mock = Mock::start(kind);
        for flag in ["--policy-store", "--delegation-store"] {
            let mut command = serve(&mock, flag, mock.url(), account);
            let complaint = refusal(command.env("PDP_DATA", world.root()));
            assert!(
                complaint.contains(&format!("{flag}: there are no credentials")),
                "{complaint}"
            );
        }
        assert_eq!(mock.state().calls, [""; 0]);

        let mut command = serve(&mock, "--policy-store", mock.url(), "machine_identity=true");
        let _server = Process::spawn(command.env("AZURE_STORAGE_ACCOUNT_NAME", "tester"));
        eventually("it asks who it is", || !mock.state().calls.is_empty());
        assert!(mock.state().calls[0].contains(" /identity"));
    }
}

#[test]
fn unusable_settings_exit_2_and_repeat_no_secret() {
    let mock = Mock::start(Kind::Azure);
    let with_secret = format!("az://box?sig={SECRET}");
    for (url, option, cause) in [
        ("ftp://box", "", "the URL must be"),
        ("az:///pre", "", "the URL must be"),
        ("az://box/a//b", "", "the URL must be"),
        (&with_secret, "", "give credentials as options"),
        ("az://box", "acount_key=x", "`acount_key` is not an option"),
        ("az://box", "region=x", "`region` is not an option"),
        ("az://box", SECRET, "KEY=VALUE"),
        ("az://box", &format!("{SECRET}=="), "is not an option"),
        ("az://box", &format!("account_key={SECRET}!"), "account_key must be Base64"),
        ("az://box", &format!("sas_token={SECRET} x"), "sas_token must be"),
        ("az://box", "account_name=a/b", "account_name must be"),
        ("az://box", "endpoint=mailto:x", "endpoint must be"),
        ("az://box", "machine_identity=yes", "true or false"),
        ("az://box", "machine_identity=true", "cannot be combined"),
    ] {
        let options = format!("{}\n{option}", mock.options());
        let complaint = refusal(&mut serve(&mock, "--policy-store", url, &options));
        assert!(complaint.contains(cause) && !complaint.contains(SECRET), "{complaint}");
    }
    for (arguments, cause) in [
        (&["--demo"][..], "takes no store"),
        (&["--policy-store-interval", "0s"], "from 10ms"),
        (&["--policy-store-options-file", "absent.conf"], "absent.conf"),
        (&["--delegation-store-option", "region=x"], "but not --delegation-store"),
    ] {
        let mut command = serve(&mock, "--policy-store", mock.url(), &mock.options());
        let complaint = refusal(command.args(arguments));
        assert!(complaint.contains(cause), "{complaint}");
    }
    assert_eq!(mock.state().calls, [""; 0]);
}

/// Building a store calls nobody, so the address is only text here.
#[test]
fn plain_http_off_loopback_must_be_allowed() {
    use pdp_context::store::{Options, SettingsError, Store};
    let mut options = Options::default();
    for option in ["endpoint=http://store.invalid", "access_key_id=a", "secret_access_key=b"] {
        options.set(option).unwrap();
    }
    let build = |options: &Options| Store::new("s3://box", options, |_| None).err();
    assert_eq!(build(&options), Some(SettingsError::PlainHttp));
    options.set("allow_http=true").unwrap();
    assert_eq!(build(&options), None);
}

#[test]
fn credentials_come_from_the_environment_unless_the_options_have_some() {
    let world = World::empty();
    world
        .write("options", "\u{feff}# Ours\r\naccess_key_id = filed\r\n\r\nsecret_access_key=b\r\n");
    for (file, key, has_token) in [(None, "inherited", true), (Some("options"), "filed", false)] {
        let mock = Mock::start(Kind::S3);
        let mut command = serve(&mock, "--policy-store", mock.url(), "");
        command.envs(file.map(|file| ("PDP_POLICY_STORE_OPTIONS_FILE", world.path(file))));
        command.env("AWS_ACCESS_KEY_ID", "inherited").env("AWS_SECRET_ACCESS_KEY", SECRET);
        // With no data directory.
        Process::spawn(command.env("AWS_SESSION_TOKEN", "session")).client();
        let head = &mock.state().heads[0];
        assert!(head.contains(&format!("Credential={key}/")), "{head}");
        assert_eq!(head.contains("x-amz-security-token: session"), has_token);
    }
}

#[test]
fn no_secret_is_logged_or_answered_though_the_store_quotes_it() {
    for kind in KINDS {
        let mock = Mock::start(kind);
        let options = match kind {
            Kind::Azure => format!("account_name=tester\nsas_token=sv=1&sig={SECRET}"),
            Kind::S3 => format!("{}\nsession_token={SECRET}", mock.options()),
        };
        let mut command = serve(&mock, "--policy-store", mock.url(), &options);
        let mut server = Process::spawn(command.env("PDP_LOG", "trace"));
        let client = server.client();
        assert!(mock.state().heads[0].contains(SECRET));
        let mut said = format!("{:?}", mock.store());
        for fault in [Fault::HangsUp, Fault::Refuses] {
            mock.state().fault = Some(fault);
            said += &client.reload().to_string();
            said += &upload(client, "a", &policy("dagl")).problem(500);
        }
        assert_eq!(metric(client, "pdp_failing_files"), 1.0);
        assert!(server.stderr().contains("the store answered 403"), "{}", server.stderr());
        said += &server.stderr();
        assert!(!said.contains(SECRET), "{said}");
    }
}
