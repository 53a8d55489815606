//! `--help` and `completions`.

use std::process::Command;

fn printed(arguments: &[&str]) -> String {
    let output =
        Command::new(env!("CARGO_BIN_EXE_pdp-conformance")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_subcommand_has_an_example() {
    assert!(printed(&["--help"]).contains("\nExample"));
    for name in "run diff completions".split(' ') {
        let help = printed(&[name, "--help"]);
        let (_, examples) = help.split_once("\nExample").expect(name);
        assert!(examples.contains(&format!("pdp-conformance {name}")), "{help}");
    }
}

#[test]
fn completions_know_the_flags_in_every_shell() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = printed(&["completions", shell]);
        assert!(script.contains("pdp-conformance") && script.contains("no-json-runs"), "{shell}");
    }
}
