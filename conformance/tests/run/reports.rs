//! `--junit` and `--json`.

use serde_json::{Value, json};

use crate::fake;
use crate::site::{PERMIT_ALL, Site};

#[test]
fn all_three_reports_agree_and_keep_a_name_as_text() {
    let case = |name, rest| format!("[[case]]\nname = \"{name}\"\naction = 'read'\n{rest}\n");
    let site = Site::new(&[]);
    let cases = [
        case("good", "decision = 'Permit'".to_owned()),
        case(r#"<b> & \"\u001b\n"#, "decision = 'Deny'".to_owned()),
        case("own", format!("decision = 'Permit'\npolicy = '''{PERMIT_ALL}'''")),
    ];
    site.write("a.toml", cases.concat());
    let url = fake::serve(|_| Some(r#"{"response": [{"decision": "Permit"}]}"#.to_owned()));
    site.run(&[".", "--url", &url, "--junit", "out.xml", "--json", "out.json"])
        .ends(1, "1 passed, 1 failed, 1 skipped")
        .says(r#"FAILED a/<b> & "\u{1b}\n"#);

    let report: Value = serde_json::from_str(&site.read("out.json")).unwrap();
    let totals = ["verdict", "total", "passed", "failed", "skipped"].map(|key| &report[key]);
    assert_eq!(json!(totals), json!(["fail", 3, 1, 1, 1]));
    assert_eq!(report["cases"][1]["differences"], json!(["expected Deny, got Permit"]));

    let junit = site.read("out.xml");
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let find = |name| junit.descendants().find(|it| it.has_tag_name(name)).unwrap();
    let totals =
        ["tests", "failures", "skipped"].map(|key| find("testsuite").attribute(key).unwrap());
    assert_eq!(totals, ["3", "1", "1"]);
    assert_eq!(find("failure").parent().unwrap().attribute("name"), Some("<b> & \"\u{fffd}\n"));
    assert_eq!(find("skipped").attribute("message"), report["cases"][2]["reason"].as_str());

    site.run(&[".", "--json", "absent/out.json"]).refuses("cannot write absent/out.json");
}

#[test]
fn the_files_say_where_they_come_from() {
    let site = Site::new(&[]);
    site.write("a.toml", "[[case]]\nname = 'good'\naction = 'read'\ndecision = 'Permit'\n");
    let url = fake::serve(|_| Some(r#"{"response": [{"decision": "Permit"}]}"#.to_owned()));
    site.run(&[".", "--url", &url, "--junit", "out.xml", "--json", "out.json"])
        .ends(0, "1 passed, 0 failed, 0 skipped");

    let report: Value = serde_json::from_str(&site.read("out.json")).unwrap();
    let provenance = &report["provenance"];
    let command = format!("pdp-conformance run . --url {url} --junit out.xml --json out.json");
    assert_eq!((&provenance["command"], &provenance["servers"]), (&json!(command), &json!([url])));

    let junit = site.read("out.xml");
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let suite = junit.descendants().find(|it| it.has_tag_name("testsuite")).unwrap();
    let date = provenance["date"].as_str().unwrap();
    assert_eq!(format!("{}Z", suite.attribute("timestamp").unwrap()), date);
    let property = suite.descendants().find(|it| it.attribute("name") == Some("command")).unwrap();
    assert_eq!(property.attribute("value"), Some(command.as_str()));
}
