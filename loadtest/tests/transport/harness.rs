//! Runs the generator in a folder of its own.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Value, json};

pub(crate) const SHORT: &str = "--rate 100 --duration 100ms";
/// For a run that its test stops.
pub(crate) const LONG: &str = "--rate 50 --duration 60s";

/// A token that expires in `seconds`, with a signature that nobody checks.
pub(crate) fn jwt(seconds: i64) -> String {
    let expiry = jsonwebtoken::get_current_timestamp() as i64 + seconds;
    let [header, claims] = [json!({"alg": "RS256"}), json!({"exp": expiry})]
        .map(|part| URL_SAFE_NO_PAD.encode(part.to_string()));
    format!("{header}.{claims}.c2lnbmF0dXJlIG9mIHRoZSB0b2tlbg")
}

pub(crate) fn wait_until(what: &str, mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(40), "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// The generator's working folder. It starts with the file `requests`, which holds one request.
pub(crate) struct Folder(tempfile::TempDir);

pub(crate) struct Ran {
    pub(crate) code: i32,
    pub(crate) report: Value,
    pub(crate) printed: String,
}

/// A run in the background. Dropping this ends it.
pub(crate) struct Running(std::process::Child, PathBuf);

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("requests", r#"{"request": {"Request": {}}, "expect": "Permit"}"#);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
        command.args(shell_words::split(arguments).unwrap()).current_dir(&self.0);
        command.env_remove("PDP_TOKEN_FILE").env_remove("PDP_API_KEY_FILE");
        command
    }

    pub(crate) fn run_command(&self, url: &str, flags: &str) -> Command {
        let source = if flags.contains("--world") { "" } else { "--requests requests" };
        let fixed = "--warm-up 0s --connections 2 --threads 1 --json report.json";
        self.command(&format!("run --url {url} {source} {fixed} {flags}"))
    }

    pub(crate) fn run(&self, url: &str, flags: &str) -> Ran {
        drop(std::fs::remove_file(self.path("report.json")));
        let output = self.run_command(url, flags).output().unwrap();
        let report = std::fs::read(self.path("report.json")).unwrap_or_default();
        Ran {
            code: output.status.code().unwrap(),
            report: serde_json::from_slice(&report).unwrap_or_default(),
            printed: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        }
    }

    pub(crate) fn spawn(&self, url: &str, flags: &str) -> Running {
        let log = std::fs::File::create(self.path("log")).unwrap();
        let mut command = self.run_command(url, flags);
        let child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
        Running(child, self.path("log"))
    }
}

impl Ran {
    /// Every request got its answer. Exit 3 only says that a busy machine made the generator late.
    #[track_caller]
    pub(crate) fn assert_clean(&self) {
        assert!(matches!(self.code, 0 | 3), "{}", self.printed);
        assert!(self.report["requests"].as_u64() > Some(0), "{}", self.printed);
        assert!(self.report["errors"] == 0 && self.report["wrong"] == 0, "{}", self.printed);
    }

    #[track_caller]
    pub(crate) fn assert_unusable(&self, cause: &str) {
        assert!(self.code == 2 && self.printed.contains(cause), "{cause}: {}", self.printed);
    }

    /// All that a user gets to see.
    pub(crate) fn shown(&self) -> String {
        format!("{}{}", self.printed, self.report)
    }
}

impl Running {
    pub(crate) fn printed(&self) -> String {
        std::fs::read_to_string(&self.1).unwrap()
    }

    pub(crate) fn await_text(&self, text: &str) {
        wait_until(text, || self.printed().contains(text));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        drop(self.0.kill().and_then(|()| self.0.wait()));
    }
}
