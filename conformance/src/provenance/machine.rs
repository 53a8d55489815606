//! The machine that a report is made on. Its name and its user's are left out.

use std::env::consts::{ARCH, OS};
use std::{fmt, fs, thread};

use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub(super) struct Machine {
    cpu: Option<String>,
    /// Those that this process may use.
    cores: Option<usize>,
    memory_bytes: Option<u64>,
    os: String,
}

impl Machine {
    /// Only Linux tells the processor's model and the memory.
    pub(super) fn this() -> Self {
        let kibibytes = field("/proc/meminfo", "MemTotal", ':')
            .and_then(|it| it.strip_suffix(" kB")?.parse::<u64>().ok());
        let system = field("/etc/os-release", "PRETTY_NAME", '=');
        Self {
            cpu: field("/proc/cpuinfo", "model name", ':'),
            cores: thread::available_parallelism().ok().map(usize::from),
            memory_bytes: kibibytes.map(|it| it.saturating_mul(1024)),
            os: format!("{} on {ARCH}", system.as_deref().unwrap_or(OS)),
        }
    }
}

fn field(path: &str, name: &str, separator: char) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    let mut fields = text.lines().filter_map(|line| line.split_once(separator));
    let (_, value) = fields.find(|(key, _)| key.trim() == name)?;
    Some(value.trim().trim_matches('"').to_owned())
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.cpu.clone(),
            self.cores.map(|it| format!("{it} {}", if it == 1 { "core" } else { "cores" })),
            self.memory_bytes.map(|it| format!("{:.1} GiB", it as f64 / f64::from(1 << 30))),
            Some(self.os.clone()),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}
