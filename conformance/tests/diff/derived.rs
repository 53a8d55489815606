//! Requests derived from policies and facts.

use crate::world::{OPEN_POLICY, World, diff};

fn lines(old: &World, new: &World) -> Vec<String> {
    let run = diff(old.root(), new.root(), &[]);
    assert_eq!(run.code, 1, "{}", run.text);
    run.lines()
}

/// An `AnyOf` with one alternative for each value of a subject's role.
fn any_of(function: &str, roles: &[&str]) -> String {
    let alternative = |role| {
        format!(
            r#"<AllOf><Match MatchId="urn:oasis:names:tc:xacml:{function}">
              <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">{role}</AttributeValue>
              <AttributeDesignator AttributeId="urn:altinn:rolecode" MustBePresent="false"
                Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
                DataType="http://www.w3.org/2001/XMLSchema#string"/></Match></AllOf>"#
        )
    };
    format!("<AnyOf>{}</AnyOf>", roles.iter().map(alternative).collect::<String>())
}

fn roles(roles: &[&str]) -> String {
    any_of("1.0:function:string-equal", roles)
}

/// A world with one policy, of rules given by effect and target.
fn world_with(file: &str, rules: &[(&str, String)]) -> World {
    let rule = |(effect, target): &(&str, String)| {
        format!(r#"<Rule RuleId="r" Effect="{effect}"><Target>{target}</Target></Rule>"#)
    };
    let policy = format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
          RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
          <Target/>{}</Policy>"#,
        rules.iter().map(rule).collect::<String>()
    );
    let world = World::empty();
    world.write(file, policy);
    world
}

fn news(rules: &[(&str, String)]) -> World {
    world_with("policies/resources/news/policy.xml", rules)
}

#[test]
fn equal_worlds_do_not_differ_and_the_flow_accepts_every_request() {
    let run = diff(World::demo().root(), World::demo().root(), &[]);
    assert_eq!(run.code, 0, "{}", run.text);
    assert_eq!(run.json["undecided"], 0);
    assert!(run.json["same"].as_u64().unwrap() > 50, "{}", run.text);
}

#[test]
fn a_changed_role_names_the_role_and_its_holders() {
    let new = World::changed(OPEN_POLICY, ">REGN<", ">REVI<");
    let run = diff(World::demo().root(), new.root(), &[]);
    let expected = [
        "gained ttdintegrasjonstest1 rolecode=REVI read",
        "lost ttdintegrasjonstest1 rolecode=REGN read",
        "lost ttdintegrasjonstest1 userid=2003 read partyid=52000001",
    ];
    assert_eq!(run.lines(), expected);
    let text =
        "ttdintegrasjonstest1\n  gains access: NotApplicable -> Permit\n    rolecode=REVI  read\n";
    assert!(run.text.contains(text), "{}", run.text);
}

#[test]
fn a_lowered_authentication_level_is_a_difference() {
    let run = diff(World::demo().root(), World::changed(OPEN_POLICY, ">3<", ">2<").root(), &[]);
    assert_eq!(run.code, 1);
    assert!(run.lines().iter().all(|line| line.starts_with("obligations ttdintegrasjonstest1")));
    assert!(run.text.contains("| authentication level lowered from 3 to 2\n"), "{}", run.text);
}

#[test]
fn changes_to_facts_show_in_both_directions() {
    let key_role = r#"52000004, "roles": ["dagl"], "keyRole": true"#;
    for (table, from, to, expected) in [
        ("roles", r#"["regn"]"#, "[]", "ttdintegrasjonstest1 userid=2003 read partyid=52000001"),
        ("roles", "formuesfullmakt", "x", "ttd-harbour-guide userid=2004 cancel partyid=51000002"),
        (
            "roles",
            key_role,
            r#"52000004, "roles": ["dagl"]"#,
            "app_ttd_building-permit userid=2004 read partyid=52000001",
        ),
        (
            "delegations",
            "2002}",
            "2009}",
            "app_ttd_building-permit userid=2002 read partyid=52000002",
        ),
        (
            "delegations",
            "2004}",
            "2009}",
            "app_ttd_building-permit userid=2004 sign partyid=52000001 resource:instance-id=\
             urn:altinn:instance-id:52000001/a11ce000-0000-4000-8000-000000000002",
        ),
        ("access-lists", "[52000004]", "[]", "ttd-fishing-quota userid=2004 read partyid=52000004"),
        (
            "access-lists",
            "[52000001]",
            "[]",
            "ttd-harbour-guide organization:identifier-no=312824450 subscribe",
        ),
        (
            "resources",
            r#""ttdintegrasjonstest1""#,
            r#""ttdintegrasjonstest1", "accessListRequired": true"#,
            "ttdintegrasjonstest1 rolecode=LEDE write partyid=52000001",
        ),
    ] {
        let (demo, changed) =
            (World::demo(), World::changed(&format!("pip/{table}.jsonl"), from, to));
        let (forth, back) = (lines(&demo, &changed), lines(&changed, &demo));
        assert!(forth.contains(&format!("lost {expected}")), "{expected}: {forth:#?}");
        assert!(back.contains(&format!("gained {expected}")), "{expected}: {back:#?}");
    }
}

#[test]
fn a_new_deny_rule_shows_whom_it_shuts_out() {
    let old = news(&[("Permit", roles(&["a"]))]);
    let new = news(&[("Permit", roles(&["a"])), ("Deny", roles(&["b"]))]);
    assert_eq!(lines(&old, &new), ["lost news rolecode=a rolecode=b", "other news rolecode=b"]);
}

#[test]
fn one_of_several_any_of_is_asked_alone() {
    let both = news(&[("Permit", roles(&["a"]) + &roles(&["b"]))]);
    let either = news(&[("Permit", roles(&["a", "b"]))]);
    let run = diff(either.root(), both.root(), &["--derive-from", both.root()]);
    assert_eq!(run.lines(), ["lost news rolecode=a", "lost news rolecode=b"]);
}

#[test]
fn a_match_that_stops_ignoring_case_is_found() {
    let old = news(&[("Permit", any_of("3.0:function:string-equal-ignore-case", &["DAGL"]))]);
    assert_eq!(lines(&old, &news(&[("Permit", roles(&["DAGL"]))])), ["lost news rolecode=dagl"]);
}

#[test]
fn a_root_rule_that_opens_to_everyone_is_found() {
    let root = |target| world_with("policies/root/main.xml", &[("Permit", target)]);
    let gained = lines(&root(roles(&["a"])), &root(String::new()));
    assert_eq!(gained, ["gained (no resource id) urn:pdp:diff:subject=anyone"]);
}

#[test]
fn a_policy_that_breaks_is_named_and_loses_its_users() {
    let run =
        diff(World::demo().root(), World::changed(OPEN_POLICY, "Permit", "Allow").root(), &[]);
    assert!(run.lines().contains(&"lost ttdintegrasjonstest1 rolecode=DAGL write".into()));
    assert!(run.json["notes"][0].as_str().unwrap().contains(OPEN_POLICY), "{}", run.text);
}

#[test]
fn reaching_the_cap_is_reported_and_inconclusive() {
    let target = (0..30).map(|n| roles(&[&format!("a{n}"), &format!("b{n}")])).collect();
    let world = news(&[("Permit", target)]);
    let run = diff(world.root(), world.root(), &["--max-requests", "20"]);
    assert_eq!((run.code, &run.json["requests"]), (3, &20.into()), "{}", run.text);
    assert!(run.text.contains("the cap of 20 derived requests was reached"), "{}", run.text);
}

#[test]
fn unusable_directories_and_an_empty_comparison_exit_2() {
    let (demo, empty, tables) = (World::demo(), World::empty(), World::empty());
    tables.write("pip/users.jsonl", "");
    let broken = World::changed("pip/roles.jsonl", "holder", "holdr");
    for (old, new, cause) in [
        (demo.root(), "no-such-folder", "no-such-folder"),
        (demo.root(), empty.root(), "is no data directory"),
        (broken.root(), demo.root(), "pip/roles.jsonl:1"),
        (tables.root(), tables.root(), "Nothing compared"),
    ] {
        let run = diff(old, new, &[]);
        assert!(run.code == 2 && run.text.contains(cause), "{cause}: {run:?}");
    }
}
