//! A server under measurement: a child process, pinned to a core, on a free loopback port.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{env, fs};

/// Pins the calling thread, and so the threads that it starts.
pub fn pin(core: u32) -> io::Result<()> {
    let is_pinned = core_affinity::set_for_current(core_affinity::CoreId { id: core as usize });
    if is_pinned { Ok(()) } else { Err(io::Error::other(format!("cannot run on core {core}"))) }
}

/// The file `name` in this program's own folder.
pub fn beside_this_program(name: &str) -> io::Result<PathBuf> {
    Ok(env::current_exe()?.with_file_name(name))
}

/// A running server. Dropping it ends the process.
pub struct Contender {
    child: Child,
    origin: String,
}

impl Contender {
    /// Starts the program `name`, which lies beside this one, and waits until it is ready.
    pub fn start(core: u32, name: &str, arguments: &[&OsStr]) -> io::Result<Self> {
        Self::start_on(&core.to_string(), &beside_this_program(name)?, arguments)
    }

    /// As [`Contender::start`], for any program and a list of cores such as `0,1`. It gets one
    /// thread, unless `arguments` has `--threads=N`.
    pub fn start_on(cores: &str, program: &Path, arguments: &[&OsStr]) -> io::Result<Self> {
        let has_threads =
            arguments.iter().any(|it| it.as_encoded_bytes().starts_with(b"--threads="));
        let name = program.display();
        let child = Command::new("taskset")
            .args(["--cpu-list", cores])
            .arg(program)
            .args(arguments)
            .args(["--listen", "127.0.0.1:0"])
            .args((!has_threads).then_some("--threads=1"))
            .env("PDP_LOG", "error")
            .stdout(Stdio::piped())
            .spawn()?;
        // Built first, so that an error from here on stops the child.
        let mut contender = Self { child, origin: String::new() };
        let mut line = String::new();
        if let Some(stdout) = &mut contender.child.stdout {
            BufReader::new(stdout).read_line(&mut line)?;
        }
        let origin = line.trim_end().strip_prefix("listening on ");
        contender.origin =
            origin.ok_or_else(|| io::Error::other(format!("{name} did not start")))?.into();
        Ok(contender)
    }

    /// Pins all its threads to `core`.
    pub fn move_to(&self, core: u32) -> io::Result<()> {
        let mut command = Command::new("taskset");
        command.args(["--all-tasks", "--cpu-list", "--pid"]);
        command.args([core, self.child.id()].map(|it| it.to_string()));
        // It fails if a thread ends meanwhile.
        for _ in 0..3 {
            if command.output()?.status.success() {
                return Ok(());
            }
        }
        Err(io::Error::other(format!("cannot move a server to core {core}")))
    }

    /// Its URL, without a path.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// User and system time so far, of all its threads.
    pub fn cpu_seconds(&self) -> io::Result<f64> {
        #[cfg(target_os = "linux")]
        {
            let process = nix::unistd::Pid::from_raw(self.child.id() as i32);
            let time = nix::time::clock_getcpuclockid(process)?.now()?;
            Ok(std::time::Duration::from(time).as_secs_f64())
        }
        #[cfg(not(target_os = "linux"))]
        Err(io::Error::other("only Linux shows the CPU time of another process"))
    }

    /// The most memory that it has had resident, in MiB.
    pub fn peak_mebibytes(&self) -> io::Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let peak = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok()
        });
        peak.map(|kibibytes| kibibytes / 1024.0)
            .ok_or_else(|| io::Error::other("/proc shows no VmHWM"))
    }
}

impl Drop for Contender {
    fn drop(&mut self) {
        // An error means that it has exited already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
