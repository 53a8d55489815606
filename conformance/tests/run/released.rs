//! A suite and a data directory of the first release.

use crate::site::Site;

const SUITE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../compat/v1/suite");

// Each table and each policy of the directory decides at least one case.
#[test]
fn the_suite_passes_on_every_table_and_kind_of_policy() {
    Site::new(&[]).run(&[SUITE]).ends(0, "20 passed, 0 failed, 0 skipped");
}
