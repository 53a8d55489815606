//! Copies of the demo world to change, and runs of `diff` on them.

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const OPEN_POLICY: &str = "policies/resources/ttdintegrasjonstest1/policy.xml";

pub(crate) struct World(TempDir);

impl World {
    pub(crate) fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn demo() -> Self {
        let world = Self::empty();
        pdp_server::demo::files().for_each(|(path, content)| _ = world.write(&path, content));
        world
    }

    /// The demo world with the first `from` in one file replaced.
    pub(crate) fn changed(file: &str, from: &str, to: &str) -> Self {
        let world = Self::demo();
        let text = fs::read_to_string(world.0.path().join(file)).unwrap();
        assert!(text.contains(from), "{file} has no {from}");
        world.write(file, text.replacen(from, to, 1));
        world
    }

    /// Writes a file, and gives its full path.
    pub(crate) fn write(&self, file: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.0.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path.to_str().unwrap().to_owned()
    }

    pub(crate) fn root(&self) -> &str {
        self.0.path().to_str().unwrap()
    }
}

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) code: i32,
    /// Standard output, then standard error.
    pub(crate) text: String,
    pub(crate) json: Value,
}

pub(crate) fn diff(old: &str, new: &str, more: &[&str]) -> Run {
    let folder = TempDir::new().unwrap();
    let report = folder.path().join("report.json");
    let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-conformance"));
    command.args(["diff", "--old", old, "--new", new, "--json"]).arg(&report).args(more);
    let output = command.output().unwrap();
    Run {
        code: output.status.code().unwrap(),
        text: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        json: fs::read(report).map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap()),
    }
}

impl Run {
    /// Each difference as `kind resource subject action context`, sorted.
    pub(crate) fn lines(&self) -> Vec<String> {
        let line = |difference: &Value| {
            let fields = ["kind", "resource", "subject", "action", "context"];
            let words = fields.map(|field| difference[field].as_str().unwrap());
            words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
        };
        let differences = self.json["differences"].as_array();
        let mut lines: Vec<_> = differences.expect(&self.text).iter().map(line).collect();
        lines.sort();
        lines
    }
}
