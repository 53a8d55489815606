//! The suite in the binary.

use crate::site::Site;

#[test]
fn the_built_in_suite_passes_whole_and_is_the_suite_folder() {
    let site = Site::new(&[]);
    let built_in = site.run(&[]);
    built_in.exits(0).says(" passed, 0 failed, 0 skipped\n");
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/suite");
    site.run(&[folder]).ends(0, built_in.stdout.lines().last().unwrap());
}

#[test]
fn no_case_run_is_a_failure() {
    let site = Site::new(&[]);
    site.run(&["."]).ends(1, "0 passed, 0 failed, 0 skipped").says("No case was run");
    site.run(&["--filter", "no such case"]).ends(1, "0 passed, 0 failed, 0 skipped");
    site.run(&["absent"]).refuses("absent: ");
}
