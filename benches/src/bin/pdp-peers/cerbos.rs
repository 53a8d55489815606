//! The model for Cerbos, and its server: a child process, pinned to a core, on loopback.

use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

use pdp_benches::client;
use serde_json::{Value, json};

use crate::model::{APP, ORG, Question, RULES, Rule};

pub(crate) const PATH: &str = "/api/check/resources";
const START_UP: Duration = Duration::from_secs(30);

fn kind() -> String {
    format!("{ORG}:{APP}")
}

fn policy() -> Value {
    let rules: Vec<_> = RULES.iter().map(rule).collect();
    json!({
        "apiVersion": "api.cerbos.dev/v1",
        "resourcePolicy": {"resource": kind(), "version": "default", "rules": rules},
    })
}

fn rule(rule: &Rule) -> Value {
    let mut written = json!({
        "name": rule.name, "roles": rule.roles, "actions": rule.actions, "effect": "EFFECT_ALLOW",
    });
    if let (Some(task), Some(members)) = (rule.task, written.as_object_mut()) {
        let expression = format!(r#"request.resource.attr.task == "{task}""#);
        members.insert("condition".to_owned(), json!({"match": {"expr": expression}}));
    }
    written
}

/// Cerbos keeps no facts, so the request brings the roles.
pub(crate) fn request(question: &Question) -> String {
    json!({
        "principal": {"id": question.user.id.to_string(), "roles": question.user.roles},
        "resources": [{
            "actions": [question.action],
            "resource": {"kind": kind(), "id": question.form(), "attr": {"task": question.task}},
        }],
    })
    .to_string()
}

/// Whether an answer permits, if it is one decision.
pub(crate) fn permits(answer: &str) -> Option<bool> {
    let answer: Value = serde_json::from_str(answer).ok()?;
    let [result] = answer.get("results")?.as_array()?.as_slice() else { return None };
    let effects: Vec<_> = result.get("actions")?.as_object()?.values().map(Value::as_str).collect();
    match effects.as_slice() {
        [Some("EFFECT_ALLOW")] => Some(true),
        [Some("EFFECT_DENY")] => Some(false),
        _ => None,
    }
}

pub(crate) struct Cerbos {
    child: Child,
    origin: String,
}

impl Cerbos {
    /// Writes its files to `folder`, and returns once it answers `probe`.
    pub(crate) fn start(
        program: &Path,
        core: u32,
        folder: &Path,
        probe: &Question,
    ) -> io::Result<Self> {
        let (policies, settings) = (folder.join("policies"), folder.join("settings.json"));
        let [http, grpc] = free_addresses()?;
        fs::create_dir_all(&policies)?;
        fs::write(policies.join("app.json"), policy().to_string())?;
        let written = json!({
            "server": {
                "httpListenAddr": http.to_string(),
                "grpcListenAddr": grpc.to_string(),
                "apiExplorerEnabled": false,
                "logRequestPayloads": false,
                "metricsEnabled": false,
            },
            "storage": {
                "driver": "disk",
                "disk": {"directory": policies.to_string_lossy(), "watchForChanges": false},
            },
            "audit": {"enabled": false},
            "telemetry": {"disabled": true},
        });
        fs::write(&settings, written.to_string())?;
        // It logs an error for each request that wrk abandons at the end of a round.
        let log_path = folder.join("log");
        let log = fs::File::create(&log_path)?;

        let child = Command::new("taskset")
            .args(["--cpu-list", &core.to_string()])
            .arg(program)
            // At the default level it logs every request.
            .args(["server", "--log-level=error", "--config"])
            .arg(settings)
            // No inherited setting may turn on a hub, an exporter or a proxy.
            .env_clear()
            .envs(env::var_os("PATH").map(|path| ("PATH", path)))
            .env("HOME", folder)
            .env("CERBOS_NO_TELEMETRY", "1")
            .stdout(log.try_clone()?)
            .stderr(log)
            .spawn()?;
        // Built first, so that an error from here on stops the child.
        let mut cerbos = Self { child, origin: format!("http://{http}") };
        let start = Instant::now();
        while let Err(error) = client::post(&cerbos.origin, PATH, &request(probe), None) {
            if let Some(status) = cerbos.child.try_wait()? {
                let log = fs::read_to_string(&log_path)?;
                return Err(io::Error::other(format!("it ended ({status}): {}", log.trim_end())));
            }
            if start.elapsed() > START_UP {
                return Err(error);
            }
            thread::sleep(Duration::from_millis(50));
        }
        Ok(cerbos)
    }

    pub(crate) fn origin(&self) -> &str {
        &self.origin
    }

    /// User and system time so far, of all its threads.
    pub(crate) fn cpu_seconds(&self) -> io::Result<f64> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.child.id()))?;
        // Fields 14 and 15 of proc_pid_stat(5), in hundredths. Field 2 is a name in parentheses.
        let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
        let ticks: Result<f64, _> = fields.skip(11).take(2).map(str::parse::<f64>).sum();
        Ok(ticks.map_err(io::Error::other)? / 100.0)
    }
}

impl Drop for Cerbos {
    fn drop(&mut self) {
        // An error means that it has exited already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Finds free ports, because Cerbos cannot report which port it took when given port 0.
fn free_addresses() -> io::Result<[SocketAddr; 2]> {
    let (first, second) = (TcpListener::bind("127.0.0.1:0")?, TcpListener::bind("127.0.0.1:0")?);
    Ok([first.local_addr()?, second.local_addr()?])
}
