//! `pdp-server check`, run on files.

mod altinn;
mod author;
mod command;
mod directory;
mod lints;

use std::path::Path;

use crate::process::{Process, pdp_server};
use crate::world::World;

const APP: &str = "policies/apps/ttd/permit/policy.xml";
const RESOURCE: &str = "policies/resources/quota/policy.xml";
const ROOT: &str = "policies/root/main.xml";

struct Checked {
    status: i32,
    output: String,
}

impl Checked {
    /// The file, without its position, and the code of each finding.
    fn findings(&self) -> Vec<(&str, &str)> {
        let heads = self.output.split("\n\n").filter(|block| !block.starts_with("checked "));
        heads
            .map(|block| {
                let (place, rest) = block.split_once(": ").unwrap();
                let code = rest.split(['[', ']']).nth(1).unwrap();
                (place.split(':').next().unwrap().trim_start_matches("./"), code)
            })
            .collect()
    }

    fn codes(&self) -> Vec<&str> {
        self.findings().into_iter().map(|(_, code)| code).collect()
    }

    #[track_caller]
    fn says(&self, text: &str) -> &Self {
        assert!(self.output.contains(text), "{text:?} is not in:\n{}", self.output);
        self
    }
}

fn check(folder: &Path, arguments: &[&str]) -> Checked {
    let mut process = Process::spawn(pdp_server(&["check"]).args(arguments).current_dir(folder));
    let status = process.exit_code().unwrap();
    assert_eq!(process.stderr(), "");
    Checked { status, output: process.stdout() }
}

/// Checks a folder that holds these files, which must give exactly these codes.
#[track_caller]
fn expect_all(files: &[(&str, &str)], codes: &[&str]) -> Checked {
    let world = World::empty();
    files.iter().for_each(|(path, text)| world.write(path, text));
    let checked = check(world.root(), &["."]);
    assert_eq!(checked.codes(), codes, "{}", checked.output);
    checked
}

#[track_caller]
fn expect(path: &str, text: &str, codes: &[&str]) -> Checked {
    expect_all(&[(path, text)], codes)
}
