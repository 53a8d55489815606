//! Where a report comes from: when, by what, on which machine and against which server.

mod machine;
mod masking;

use std::env;
use std::path::Path;

use serde::Serialize;

use crate::document::escape;
use machine::Machine;
use masking::mask_address;
pub use masking::mask_command_line;

/// The variable that names the commit under test. A binary cannot know which one that is.
pub const COMMIT_VARIABLE: &str = "PDP_COMMIT";

/// What a reader needs to trust a report, or to repeat it. It holds no secret.
#[derive(Debug, Clone, Serialize)]
pub struct Provenance {
    /// In UTC, as RFC 3339.
    date: String,
    tool: &'static str,
    version: &'static str,
    commit: Option<String>,
    servers: Vec<String>,
    machine: Machine,
    command: String,
}

impl Provenance {
    /// That of this process, now. Each of `servers` is a URL, a binary or a command.
    pub fn collect<'a>(tool: &'static str, servers: impl IntoIterator<Item = &'a str>) -> Self {
        let mut words = env::args_os();
        let program = words.next().and_then(|it| Some(Path::new(&it).file_name()?.to_owned()));
        let words = program.into_iter().chain(words).map(|it| it.to_string_lossy().into_owned());
        let commit = env::var(COMMIT_VARIABLE).ok().map(|it| it.trim().to_owned());
        Self {
            date: jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string(),
            tool,
            version: env!("CARGO_PKG_VERSION"),
            commit: commit.filter(|it| !it.is_empty()),
            servers: servers.into_iter().map(mask_address).collect(),
            machine: Machine::this(),
            command: mask_command_line(words),
        }
    }

    /// The same, for a caller that knows the commit.
    pub fn with_commit(self, commit: Option<String>) -> Self {
        Self { commit: commit.or(self.commit), ..self }
    }

    /// Each known fact after its name.
    pub fn entries(&self) -> Vec<(&'static str, String)> {
        let mut entries = vec![("date", self.date.clone())];
        entries.extend(self.commit.clone().map(|it| ("commit", it)));
        entries.push(("tool", format!("{} {}", self.tool, self.version)));
        if !self.servers.is_empty() {
            entries.push(("server", self.servers.join(" and ")));
        }
        entries.extend([("machine", self.machine.to_string()), ("command", self.command.clone())]);
        entries
    }

    /// One sentence, for someone who has just typed the command.
    pub fn brief(&self) -> String {
        let Self { date, tool, version, machine, .. } = self;
        let commit = self.commit.as_ref().map(|it| format!(", commit {it}")).unwrap_or_default();
        format!("{date}, {tool} {version}{commit}, on {machine}.")
    }

    /// The `timestamp` of a JUnit test suite, whose schema allows no time zone.
    pub fn junit_timestamp(&self) -> &str {
        self.date.trim_end_matches('Z')
    }

    /// The `properties` element of a JUnit test suite.
    pub fn junit_properties(&self) -> String {
        let property = |(name, value): (&str, String)| {
            format!("      <property name=\"{name}\" value=\"{}\"/>\n", escape(&value))
        };
        let properties: String = self.entries().into_iter().map(property).collect();
        format!("    <properties>\n{properties}    </properties>")
    }
}
