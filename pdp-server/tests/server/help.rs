//! `--help` and `completions`.

use std::process::Command;

fn printed(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_pdp-server")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_subcommand_has_an_example() {
    assert!(printed(&["--help"]).contains("\nExample"));
    for name in "serve eval check seal completions".split(' ') {
        let help = printed(&[name, "--help"]);
        let (_, examples) = help.split_once("\nExample").expect(name);
        assert!(examples.contains(&format!("pdp-server {name}")), "{help}");
    }
}

#[test]
fn completions_know_the_flags_in_every_shell() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = printed(&["completions", shell]);
        assert!(script.contains("pdp-server") && script.contains("deny-warnings"), "{shell}");
    }
}

#[test]
fn the_bash_script_has_a_branch_for_each_subcommand_that_it_recognizes() {
    let script = printed(&["completions", "bash"]);
    let lines: Vec<_> = script.lines().map(str::trim).collect();
    let state = |line: &&str| Some(line.strip_prefix("cmd=\"pdp")?.strip_suffix('"')?.to_owned());
    let states: Vec<_> = lines.iter().filter_map(state).collect();
    assert!(states.iter().any(|state| state.ends_with("_serve")), "{states:?}");
    for state in states {
        assert!(lines.contains(&format!("pdp{state})").as_str()), "{state}");
    }
}
