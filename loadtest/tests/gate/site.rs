//! An empty folder to run the gate in.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const LOADTEST: &str = env!("CARGO_BIN_EXE_pdp-loadtest");

pub(crate) struct Site(TempDir);

impl Site {
    pub(crate) fn new() -> Self {
        let site = Self(tempfile::tempdir().unwrap());
        fs::create_dir(site.path("tmp")).unwrap();
        site
    }

    /// With a world in the folder `world`.
    pub(crate) fn with_world() -> Self {
        let site = Self::new();
        let made = site.loadtest("world --out world --scale 0.1").output().unwrap();
        assert!(made.status.success(), "{made:?}");
        site
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn loadtest(&self, words: &str) -> Command {
        let mut command = Command::new(LOADTEST);
        command.args(words.split(' ')).current_dir(self.0.path()).env("TMPDIR", self.path("tmp"));
        command
    }

    /// Runs `gate --out out WORDS`, demands that exit status, and gives what it printed.
    pub(crate) fn gate(&self, words: &str, status: i32) -> String {
        expect(self.loadtest(&format!("gate --out out {words}")).output().unwrap(), status)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    /// Each step of `gate.json`, as `NAME STATUS`.
    pub(crate) fn steps(&self) -> Vec<String> {
        let outcome: Value = serde_json::from_str(&self.read("out/gate.json")).unwrap();
        let show = |it: &Value| format!("{} {}", it["name"], it["status"]).replace('"', "");
        outcome["steps"].as_array().unwrap().iter().map(show).collect()
    }

    /// Fills the folder `bin` with the real commands, apart from one that is a shell script.
    pub(crate) fn replace(&self, program: &str, script: &str) {
        fs::create_dir(self.path("bin")).unwrap();
        for name in ["pdp-server", "pdp-conformance"].into_iter().filter(|it| *it != program) {
            symlink(built(name), self.path("bin").join(name)).unwrap();
        }
        let (path, real) = (self.path("bin").join(program), built(program));
        let head =
            format!("real='{}'\n[ \"$1\" != --version ] || exec \"$real\" \"$1\"", real.display());
        fs::write(&path, format!("#!/bin/sh\n{head}\n{script}\n")).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub(crate) fn assert_no_temporary_files(&self) {
        assert_eq!(fs::read_dir(self.path("tmp")).unwrap().count(), 0);
    }
}

pub(crate) fn expect(output: Output, status: i32) -> String {
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{said}");
    said
}

fn built(name: &str) -> PathBuf {
    let path = Path::new(LOADTEST).with_file_name(name);
    assert!(path.exists(), "{name} is not built: run `cargo test --workspace`");
    path
}
