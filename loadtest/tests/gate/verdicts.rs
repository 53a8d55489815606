//! Whole runs of the ci profile.

use std::fs;

use crate::site::{Site, expect};

#[test]
fn a_healthy_server_passes_whatever_the_variables_say() {
    let site = Site::with_world();
    let mut gate = site.loadtest("gate --profile ci --world world --out out --commit abc123");
    gate.env("PDP_NO_AUTH", "true").env("PDP_TOKEN_FILE", "missing").env("PDP_UPSTREAM", "bad");
    let said = expect(gate.output().unwrap(), 0);

    let names = ["conformance", "mix", "cold", "journeys", "uploads"];
    assert_eq!(site.steps(), names.map(|name| format!("{name} pass")));
    for name in names {
        for extension in ["json", "xml", "log"] {
            assert!(!site.read(&format!("out/{name}.{extension}")).is_empty());
        }
    }
    let summary = site.read("out/summary.md");
    assert!(summary.starts_with("# Gate: pass\n\nProfile ci, commit abc123.\n"), "{summary}");
    assert!(
        summary.contains("\n## journeys\n") && said.contains("Not checked:\n- Speed"),
        "{said}"
    );
    assert!(site.read("out/journeys.json").contains("right/revoke"));
    assert!(site.read("out/index.html").contains("abc123"));
    site.assert_no_temporary_files();
}

#[test]
fn a_wrong_decision_a_broken_budget_and_a_lost_server_fail_and_say_why() {
    let site = Site::with_world();
    fs::remove_file(site.path("world/pip/roles.jsonl")).unwrap();
    fs::write(site.path("budgets.toml"), r#"budgets = ["p50<1us"]"#).unwrap();
    // The script ends as soon as the uploads begin, and takes its server with it.
    site.replace(
        "pdp-server",
        r#"[ -e out/server-uploads.log ] || exec "$real" "$@"
        "$real" "$@" & until [ -e out/uploads.log ]; do sleep 0.02; done; kill -9 $!; exit 7"#,
    );
    let said = site.gate("--profile ci --world world --budgets budgets.toml --binaries bin", 1);

    for text in [said, site.read("out/summary.md"), site.read("out/gate.json")] {
        for reason in ["expected Permit, got NotApplicable", "p50<1us", "It ended by itself"] {
            assert!(text.contains(reason), "{reason}: {text}");
        }
    }
    let steps = site.steps();
    for step in ["conformance pass", "mix fail", "server-uploads fail"] {
        assert!(steps.iter().any(|it| it == step), "{steps:?}");
    }
}
