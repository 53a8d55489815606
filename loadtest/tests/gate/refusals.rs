//! Arguments that the gate refuses before it touches a file.

use std::fs;

use crate::site::Site;

#[test]
fn bad_arguments_are_named() {
    let site = Site::new();
    for (words, cause) in [
        ("--profile weekly", "weekly"),
        ("--profile ci --history history", "takes no --history"),
        ("--profile ci --baseline-binary old", "takes no --baseline-binary"),
        ("--baseline-binary old", "old is not a file"),
        ("--budgets none.toml", "none.toml is not a file"),
        ("--suite none", "no suite at none"),
        ("--world tmp", "tmp is not a world"),
        ("--token-file token", "--url"),
        ("--url http://127.0.0.1:0", "--world"),
        ("--url http://127.0.0.1:0 --world tmp", "neither a world nor a data directory"),
        ("--url http://127.0.0.1:0 --world tmp --history history", "cannot be measured"),
        ("--url http://me:secret@127.0.0.1:0 --world tmp", "no password"),
    ] {
        let said = site.gate(words, 2);
        assert!(said.contains(cause) && !said.contains("secret"), "{words}: {said}");
        assert!(!site.path("out").exists() && !site.path("history").exists(), "{words}");
    }
}

#[test]
fn a_folder_with_other_files_is_left_alone() {
    let site = Site::new();
    fs::create_dir(site.path("out")).unwrap();
    fs::write(site.path("out/index.html"), "mine").unwrap();
    assert!(site.gate("--profile ci", 2).contains("holds other files than the gate's"));
    assert_eq!(site.read("out/index.html"), "mine");
}
