//! A decision log of the first release.

use crate::world::{World, diff};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../compat/v1/data");
const LOG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../compat/v1/decisions.jsonl");

#[test]
fn every_request_of_the_decision_log_is_asked_again() {
    let nothing = World::empty();
    nothing.write("pip/roles.jsonl", "");
    let run = diff(DATA, nothing.root(), &[LOG]);
    assert_eq!(run.code, 1, "{}", run.text);
    let counts = ["requests", "compared", "same", "unanswered"].map(|key| run.json[key].as_u64());
    assert_eq!(counts, [6, 7, 1, 0].map(Some), "{}", run.text);
    assert_eq!(
        run.lines(),
        [
            "lost app_acme_permits userid=8 read partyid=51",
            "lost instance 50/a11ce000-0000-4000-8000-000000000001 userid=7 read",
            "lost mall",
            "lost tax-data person:identifier-no=13896998948 read organization:identifier-no=312824450",
            "other instance 50/a11ce000-0000-4000-8000-000000000001 userid=11 read",
            "other tax-data userid=7 write partyid=50",
        ]
    );
}
