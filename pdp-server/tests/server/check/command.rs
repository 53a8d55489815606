//! Paths, output and exit status.

use std::collections::BTreeSet;

use super::author::{permit, policy, rule};
use super::{APP, check, expect, expect_all};
use crate::process::{pdp_server, refusal};
use crate::shared;
use crate::world::{BROKEN_POLICY, World};

#[test]
fn a_finding_has_its_place_its_line_and_its_fix() {
    let text = policy("", &rule("all", "Permit", "", "").replace('\n', "\r\n\t"));
    let wanted = "\
./open.xml:2:2: warning[open-to-everyone]: rule 'all' permits everyone: it can match whoever the subject is
    2 | <Rule RuleId=\"all\" Effect=\"Permit\"><Target></Target></Rule></Policy>
      | ^
  fix: unless that is meant, add an AnyOf with a subject match in each AllOf

checked 1 file: 0 errors, 1 warning
";
    let utf16 = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.clone().into_bytes(), format!("\u{FEFF}{text}").into_bytes(), utf16] {
        let world = World::empty();
        world.write("open.xml", bytes);
        assert_eq!(check(world.root(), &["."]).output, wanted);
    }
}

#[test]
fn a_column_is_that_of_the_file_although_placeholders_before_it_are_replaced() {
    let text = permit("rolecode=blå;org=[ORG]&app=[APP];action= read").replace('\n', "");
    let (before, _) = text.rsplit_once("<AttributeValue").unwrap();
    let checked = expect(APP, &text, &["whitespace"]);
    checked.says(&format!("policy.xml:1:{}: ", before.chars().count() + 1));
    let lines: Vec<_> = checked.output.lines().collect();
    let pointed_at: String = lines[1].chars().skip(lines[2].len() - 1).collect();
    assert!(pointed_at.starts_with("<AttributeValue") && lines[1].chars().count() < 170);
}

#[test]
fn errors_give_1_and_warnings_do_only_when_denied() {
    let world = World::empty();
    world.write("good.xml", permit("group=a"));
    world.write("open.xml", permit(""));
    world.write("broken.xml", BROKEN_POLICY);
    world.write("latin.xml", b"<Policy>\n\xE5</Policy>");
    let run = |arguments: &[&str]| check(world.root(), arguments);
    assert_eq!(run(&["--deny-warnings", "good.xml"]).status, 0);
    assert_eq!(run(&["open.xml"]).status, 0);
    assert_eq!(run(&["--deny-warnings", "open.xml"]).status, 1);
    assert_eq!(run(&["--deny-warnings", "--allow", "open-to-everyone", "open.xml"]).status, 0);
    assert_eq!(run(&["broken.xml"]).says("broken.xml:3:1: error[invalid-policy]").status, 1);
    assert_eq!(run(&["latin.xml"]).says("latin.xml:2:1: error[invalid-policy]").status, 1);
    run(&[".", "open.xml"]).says("checked 4 files: 2 errors, 1 warning\n");
}

#[test]
fn nothing_to_check_gives_2() {
    let world = World::empty();
    world.write("good.xml", permit("group=a"));
    world.write("notes/README.md", "");
    world.write("hollow/pip/README.md", "");
    let complaint = |arguments: &[&str]| {
        refusal(pdp_server(&["check", "good.xml"]).args(arguments).current_dir(world.root()))
    };
    assert!(complaint(&["absent.xml"]).contains("cannot read absent.xml"));
    assert!(complaint(&["notes"]).contains("no policy and no table in notes"));
    assert!(complaint(&["hollow"]).contains("no policy and no table in hollow"));
    assert!(complaint(&["--allow", "invalid-policy"]).contains("open-to-everyone"));
    assert!(refusal(&mut pdp_server(&["check"])).contains("PATH"));
}

#[test]
fn a_folder_gives_its_policies_and_not_the_xml_beside_them() {
    let misspelt = permit("group=a").replace("<Policy ", "<Polcy ").replace("</Policy", "</Polcy");
    let request =
        r#"<!-- <Policy> --><x:Request xmlns:x="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17"/>"#;
    let files = [
        ("a/b/OPEN.XML", &*permit("")),
        ("misspelt.xml", &misspelt),
        ("request.xml", request),
        ("pom.xml", "<project/>"),
        (".git/old.xml", BROKEN_POLICY),
    ];
    expect_all(&files, &["open-to-everyone", "invalid-policy"]).says("checked 2 files");
}

#[cfg(unix)]
#[test]
fn a_link_back_is_not_followed_and_a_dangling_one_is_an_error() {
    let world = World::empty();
    world.write("a/good.xml", permit("group=a"));
    std::os::unix::fs::symlink("..", world.path("a/up")).unwrap();
    std::os::unix::fs::symlink("gone", world.path("link.xml")).unwrap();
    let checked = check(world.root(), &["."]);
    checked.says("link.xml: error[invalid-policy]: cannot be read").says("checked 2 files");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let checked =
        expect("odd.xml", "<Policy>\u{1B}[2J\u{9B}\u{202E}</Policy>", &["invalid-policy"]);
    assert!(!checked.output.contains(['\u{1B}', '\u{9B}', '\u{202E}']));
}

#[test]
#[ignore = "needs PDP_SHARED_DIR"]
fn the_real_policies_get_the_findings_that_their_readme_counts() {
    let checked = check(&shared::path("suites/real-policies"), &["."]);
    let files = |wanted: &str| {
        let own = checked.findings().into_iter().filter(|(_, code)| *code == wanted);
        let stems = own.map(|(path, _)| path.rsplit('/').next().unwrap().trim_end_matches(".xml"));
        Vec::from_iter(BTreeSet::from_iter(stems))
    };
    assert_eq!(
        files("altinn-several-anyof"),
        [
            "app-template-2019",
            "dibk-nabovarsel",
            "tdd-contributer-restriction",
            "tdd-permissive-app"
        ]
    );
    assert_eq!(
        files("invalid-policy"),
        ["broken-delegation-app4", "broken-delegation-generic-access-resource"]
    );
    assert_eq!(files("open-to-everyone"), ["workflow-engine-failure", "workflow-engine-pipeline"]);
    let counts = ["repeated-id", "combining-id", "placeholder"].map(|code| files(code).len());
    // 17 files have [ORG] and [APP], and one more has [RULE_ID].
    assert_eq!(counts, [6, 8, 18]);
    let others = checked.codes().into_iter().filter(|code| code.starts_with("altinn-"));
    assert_eq!(BTreeSet::from_iter(others), BTreeSet::from(["altinn-several-anyof"]));
    assert_eq!(checked.says("checked 69 files: 2 errors").status, 1);
}
