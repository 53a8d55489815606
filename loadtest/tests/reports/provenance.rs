//! Every format says where it comes from, and gives no secret away.

use std::process::Command;

use pdp_conformance::provenance::mask_command_line;
use pdp_loadtest::world;
use pdp_server::{Config, Server, Source};
use serde_json::{Value, json};

#[test]
fn every_format_has_the_provenance_without_secrets() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path().join("world");
    world::generate(&data, &world::Plan::default()).unwrap();
    let server = Server::start(&Config::on_free_port(), Source::Directory(data.clone())).unwrap();
    let url = format!("http://{}", server.address());
    let before = jiff::Timestamp::now().as_second();
    let output = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"))
        .current_dir(&folder)
        .env("PDP_COMMIT", "4f2a9c1<b>")
        .env("HOME", folder.path())
        .args(["run", "--url", &url, "--world", data.to_str().unwrap(), "--scenario", "singles"])
        .args(["--rate", "20", "--duration", "300ms", "--warm-up", "0s", "--connections", "2"])
        .args(["--header", "X-Key: SECRET1", "--token-command=echo SECRET2"])
        .args(["--json", "r.json", "--junit", "r.xml", "--markdown", "r.md", "--html", "r.html"])
        .output()
        .unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let read = |name| std::fs::read_to_string(folder.path().join(name)).expect(&said);

    let provenance = &serde_json::from_str::<Value>(&read("r.json")).unwrap()["provenance"];
    let date = provenance["date"].as_str().unwrap();
    let seconds = date.parse::<jiff::Timestamp>().unwrap().as_second();
    assert!((before..=jiff::Timestamp::now().as_second()).contains(&seconds));
    assert_eq!(provenance["commit"], "4f2a9c1<b>");
    assert_eq!(provenance["servers"], json!([url]));
    assert!(provenance["machine"]["cores"].as_u64().unwrap() > 0);
    let command = provenance["command"].as_str().unwrap();
    assert!(command.starts_with(&format!("pdp-loadtest run --url {url} --world ~/world ")));
    assert!(command.contains("--header 'X-Key: ***' '--token-command=***'"), "{command}");

    let tool = format!("pdp-loadtest {}", env!("CARGO_PKG_VERSION"));
    let os = provenance["machine"]["os"].as_str().unwrap().split(['_', '(']).next().unwrap();
    for text in [said.clone(), read("r.xml"), read("r.md"), read("r.html")] {
        for fact in [date, &tool, "4f2a9c1", &url, os] {
            assert!(text.contains(fact), "no {fact} in {text}");
        }
        assert!(!text.contains("SECRET"), "{text}");
    }
    assert!(!read("r.json").contains("SECRET"));
    assert!(read("r.md").contains("- command: pdp-loadtest run --url"));
    assert!(read("r.html").contains("<dd>4f2a9c1&lt;b&gt;</dd>"));
    let junit = read("r.xml");
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let suite = junit.descendants().find(|it| it.has_tag_name("testsuite")).unwrap();
    assert_eq!(suite.attribute("timestamp"), date.strip_suffix('Z'));
    let property = suite.descendants().find(|it| it.attribute("name") == Some("command")).unwrap();
    assert_eq!(property.attribute("value"), Some(command));
}

#[test]
fn secrets_are_masked_however_they_are_given() {
    for (given, shown) in [
        ("--header='X-Key: a=b' --rate=5", "'--header=X-Key: ***' --rate=5"),
        ("--header user:password --header 'Bearer a: b'", "--header '***' --header '***'"),
        ("--token-command 'vault read x' -v", "--token-command '***' -v"),
        ("--dashboard-auth-token abc", "--dashboard-auth-token '***'"),
        ("--url https://me:p@s/s@host/pdp?sig=abc", "--url 'https://***@host/pdp?***'"),
        ("--url me:password@host", "--url '***@host'"),
        ("--baseline http://host?user=a@b&key=c", "--baseline 'http://***'"),
        ("--path /pdp?key=abc", "--path '/pdp?***'"),
        (
            "--server-arg=--upstream-url=a=http://u:p@h",
            "'--server-arg=--upstream-url=a=http://***@h'",
        ),
        (
            "--server-arg=--policy-store-option=key=abc",
            "'--server-arg=--policy-store-option=key=***'",
        ),
        (
            "--server-arg=--delegation-store-option --server-arg key=abc",
            "--server-arg=--delegation-store-option --server-arg 'key=***'",
        ),
        ("--budget 'p99<2ms for a' --token-file a@b", "--budget 'p99<2ms for a' --token-file a@b"),
    ] {
        assert_eq!(mask_command_line(shell_words::split(given).unwrap().into_iter()), shown);
    }
}
