//! Two processes that `compare` has started, and the core that they share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use crate::cpu::{CpuClock, CpuError};
use crate::process::{Process, StartError};

/// How one side is started.
pub(crate) struct Launch {
    pub(crate) program: PathBuf,
    pub(crate) arguments: Vec<OsString>,
}

pub(crate) struct Pair {
    pub(crate) urls: [String; 2],
    processes: [Process; 2],
    started: Instant,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum PairError {
    #[error(transparent)]
    Start(#[from] StartError),
    #[error("cannot put the servers on one core: {0}")]
    Pin(#[from] std::io::Error),
}

impl Pair {
    /// The servers write their output to the folder `logs`.
    pub(crate) fn start(
        [baseline, candidate]: &[Launch; 2],
        logs: &Path,
    ) -> Result<Self, PairError> {
        let spawn = |launch: &Launch, log| {
            let mut command = Command::new(&launch.program);
            command.args(&launch.arguments);
            Process::spawn(command, &logs.join(log))
        };
        let started = Instant::now();
        // They load their data on any core, which is quicker.
        let (mut baseline, mut candidate) =
            (spawn(baseline, "baseline")?, spawn(candidate, "candidate")?);
        let urls = [baseline.url()?, candidate.url()?];
        Ok(Self { urls, processes: [baseline, candidate], started })
    }

    /// Puts both on one core. Until the result is dropped, the calling thread and its new threads
    /// keep off it.
    pub(crate) fn take_core(&self) -> Result<impl Sized + use<>, PairError> {
        Ok(affinity::Split::new(self.ids())?)
    }

    pub(crate) fn age(&self) -> Duration {
        self.started.elapsed()
    }

    pub(crate) fn ids(&self) -> [i32; 2] {
        self.processes.each_ref().map(Process::id)
    }

    /// Only Linux shows another process's clock. Elsewhere it is read from `/metrics`.
    pub(crate) fn clocks(&self) -> Result<[CpuClock; 2], CpuError> {
        let clock = |id, url| CpuClock::of_process(id).or_else(|_| CpuClock::of_server(url));
        let ([first, second], [first_url, second_url]) = (self.ids(), &self.urls);
        Ok([clock(first, first_url)?, clock(second, second_url)?])
    }

    /// A sentence for each server that has ended by itself.
    pub(crate) fn ends(&mut self) -> Vec<String> {
        let sides = ["the baseline", "the candidate"].into_iter().zip(&mut self.processes);
        sides.filter_map(|(side, process)| Some(format!("{side}: {}", process.end()?))).collect()
    }
}

#[cfg(target_os = "linux")]
mod affinity {
    use std::{fs, io};

    use nix::errno::Errno;
    use nix::sched::{CpuSet, sched_getaffinity, sched_setaffinity};
    use nix::unistd::Pid;

    const THIS_THREAD: Pid = Pid::from_raw(0);

    /// Gives the last core to the servers, and the others to this thread. It holds the thread's
    /// former cores, to give them back.
    pub(super) struct Split(CpuSet);

    impl Split {
        pub(super) fn new(servers: [i32; 2]) -> io::Result<Self> {
            let all = sched_getaffinity(THIS_THREAD)?;
            let (mut last, mut others) = (CpuSet::new(), all);
            let mut cores = (0..CpuSet::count()).rev().filter(|core| all.is_set(*core) == Ok(true));
            let core = cores.next().ok_or(Errno::EINVAL)?;
            last.set(core)?;
            for server in servers {
                for thread in fs::read_dir(format!("/proc/{server}/task"))?.flatten() {
                    let id = thread.file_name().to_str().and_then(|it| it.parse().ok());
                    match id.map(|id| sched_setaffinity(Pid::from_raw(id), &last)) {
                        // A thread may have ended since it was listed.
                        None | Some(Ok(()) | Err(Errno::ESRCH)) => {}
                        Some(Err(error)) => return Err(error.into()),
                    }
                }
            }
            if cores.next().is_some() {
                others.unset(core)?;
                sched_setaffinity(THIS_THREAD, &others)?;
            }
            Ok(Self(all))
        }
    }

    impl Drop for Split {
        fn drop(&mut self) {
            // If this fails, the next pair still shares a core.
            let _ = sched_setaffinity(THIS_THREAD, &self.0);
        }
    }
}

/// Other systems choose the cores themselves.
#[cfg(not(target_os = "linux"))]
mod affinity {
    pub(super) struct Split;

    impl Split {
        pub(super) fn new(_: [i32; 2]) -> std::io::Result<Self> {
            Ok(Self)
        }
    }
}
