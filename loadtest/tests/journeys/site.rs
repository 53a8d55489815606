//! A world, a simulator and a PDP, and a way to make journeys on them.

use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use pdp_loadtest::upstreams::{self, Upstreams};
use pdp_loadtest::world::{Plan, generate};
use pdp_server::{Config, Server, Source, UpstreamConfig};
use serde_json::Value;
use tempfile::TempDir;

pub(crate) struct Site {
    pub(crate) url: String,
    _server: Server,
    pub(crate) simulator: Upstreams,
    folder: TempDir,
}

pub(crate) struct Ran {
    pub(crate) code: i32,
    pub(crate) report: Value,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Site {
    /// The least world, with facts from the simulator.
    pub(crate) fn live() -> Self {
        Self::with(0.1, |_, _| {})
    }

    pub(crate) fn embedded() -> Self {
        Self::with(0.1, |config, _| config.upstream = None)
    }

    pub(crate) fn with(scale: f64, adjust: impl FnOnce(&mut Config, &TempDir)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let world = folder.path().join("world");
        generate(&world, &Plan { scale, ..Plan::default() }).unwrap();
        let simulator = Upstreams::start(upstreams::Config::new(&world)).unwrap();
        let mut upstream = UpstreamConfig::new(simulator.url().parse().unwrap());
        // A busy machine must not pass for an outage.
        upstream.timeout = Duration::from_secs(20);
        let mut config = Config { upstream: Some(upstream), ..Config::on_free_port() };
        config.cache.entries = 1 << 15;
        adjust(&mut config, &folder);
        let server = Server::start(&config, Source::Directory(world)).unwrap();
        Self { url: format!("http://{}", server.address()), _server: server, simulator, folder }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// In `flags`, `SIM` stands for `--simulator URL`, and `~` for a space within a value.
    pub(crate) fn start(&self, url: &str, flags: &str) -> Child {
        let _ = std::fs::remove_file(self.path("report.json"));
        let flags = flags.replace("SIM", &format!("--simulator {}", self.simulator.url()));
        Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"))
            .args(["journeys", "--url", url, "--world=world", "--json=report.json"])
            .args(["--wait-scale=0.1", "--timeout=60"])
            .args(flags.split_whitespace().map(|it| it.replace('~', " ")))
            .current_dir(&self.folder)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    pub(crate) fn finish(&self, child: Child) -> Ran {
        let output = child.wait_with_output().unwrap();
        let report = std::fs::read(self.path("report.json"));
        Ran {
            code: output.status.code().unwrap(),
            report: report.map_or(Value::Null, |it| serde_json::from_slice(&it).unwrap()),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    pub(crate) fn run_on(&self, url: &str, flags: &str) -> Ran {
        self.finish(self.start(url, flags))
    }

    pub(crate) fn run(&self, flags: &str) -> Ran {
        self.run_on(&self.url, flags)
    }

    /// The instances and roles that have been added to the simulator.
    pub(crate) fn added_rows(&self) -> [u64; 2] {
        let answer = ureq::get(format!("{}/_sim/rows", self.simulator.url())).call();
        let text = answer.unwrap().body_mut().read_to_string().unwrap();
        let rows: Value = serde_json::from_str(&text).unwrap();
        ["instances", "roles"].map(|it| rows[it].as_u64().unwrap())
    }
}

impl Ran {
    /// The names of the checks with this verdict.
    pub(crate) fn checks(&self, verdict: &str) -> Vec<&str> {
        let checks = self.report["checks"].as_array().unwrap_or_else(|| panic!("{}", self.stderr));
        let checks = checks.iter().filter(|it| it["verdict"] == verdict);
        checks.map(|it| it["name"].as_str().unwrap()).collect()
    }

    /// Only a busy machine may keep it from a pass.
    #[track_caller]
    pub(crate) fn assert_passed(&self) {
        let was_late = self.code == 3 && self.checks("inconclusive") == ["the generator kept up"];
        assert!(self.code == 0 || was_late, "{}{}", self.stdout, self.stderr);
    }

    #[track_caller]
    pub(crate) fn assert_failed(&self, check: &str) {
        assert!(self.code == 1 && self.checks("fail").contains(&check), "{}", self.stdout);
    }

    #[track_caller]
    pub(crate) fn assert_refused(&self, complaint: &str) {
        assert!(self.code == 2 && self.stderr.contains(complaint), "{}", self.stderr);
    }
}
