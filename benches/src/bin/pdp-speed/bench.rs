//! What every group of figures works with: the programs, the folders and the table.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use pdp_benches::{Contender, Goal, Table};

use crate::cores::{BOTH_CORES, SERVER_CORE};
use crate::error::Outcome;
use crate::side::{Side, cost_ratio};

const IDLE_TIME: Duration = Duration::from_millis(500);
const LONGEST_START: Duration = Duration::from_secs(120);

pub(crate) type Flags<'a> = &'a [&'a dyn AsRef<OsStr>];

pub(crate) struct Bench<'t> {
    pub(crate) worlds: PathBuf,
    pub(crate) scratch: PathBuf,
    /// The folder of `pdp-server` and `pdp-floor`.
    pub(crate) programs: PathBuf,
    pub(crate) is_tuned: bool,
    pub(crate) baseline: Option<PathBuf>,
    pub(crate) runs: u32,
    pub(crate) table: &'t mut Table,
}

impl Bench<'_> {
    pub(crate) fn program(&self) -> PathBuf {
        self.programs.join("pdp-server")
    }

    pub(crate) fn server(&self, flags: Flags<'_>) -> Outcome<Contender> {
        serve(&self.program(), flags)
    }

    pub(crate) fn baseline(&self, flags: Flags<'_>) -> Outcome<Option<Contender>> {
        self.baseline.as_ref().map(|program| serve(program, flags)).transpose()
    }

    /// A floor that permits in `answer_bytes`, or with the demo's answer.
    pub(crate) fn floor(
        &self,
        answer_bytes: Option<usize>,
        flags: Flags<'_>,
    ) -> Outcome<Contender> {
        let answer = self.scratch.join("answer.json");
        let mut flags: Vec<_> = flags.iter().map(|it| it.as_ref()).collect();
        if let Some(length) = answer_bytes {
            fs::write(&answer, format!("{:length$}", r#"{"response":[{"decision":"Permit"}]}"#))?;
            flags.extend([OsStr::new("--answer"), answer.as_os_str()]);
        }
        let floor = self.programs.join("pdp-floor");
        Ok(Contender::start_on(&SERVER_CORE.to_string(), &floor, &flags)?)
    }

    /// A target that only the tuned build is held to.
    pub(crate) fn if_tuned(&self, goal: Goal) -> Goal {
        if self.is_tuned { goal } else { Goal::None }
    }

    /// Adds our cost as a share of the baseline's. The limits are the ordinary and the tuned build's.
    pub(crate) fn add_share<'s>(
        &mut self,
        what: &str,
        [ordinary, tuned]: [f64; 2],
        ours: &mut Side<'s>,
        baseline: Option<&mut Side<'s>>,
    ) -> Outcome {
        let what = format!("{what}: CPU as a share of the baseline's");
        let goal = Goal::AtMost(if self.is_tuned { tuned } else { ordinary });
        match baseline {
            Some(baseline) => self.table.add(&what, cost_ratio(ours, baseline)?, goal),
            None => self.table.skip(&what, goal),
        }
        Ok(())
    }
}

/// A server that has loaded its data on both cores.
pub(crate) fn serve_unpinned(program: &Path, flags: Flags<'_>) -> Outcome<Contender> {
    let flags = flags.iter().map(|it| it.as_ref());
    let arguments: Vec<_> = [OsStr::new("serve")].into_iter().chain(flags).collect();
    Ok(Contender::start_on(BOTH_CORES, program, &arguments)?)
}

fn serve(program: &Path, flags: Flags<'_>) -> Outcome<Contender> {
    let server = serve_unpinned(program, flags)?;
    wait_until_idle(&server)?;
    server.move_to(SERVER_CORE)?;
    Ok(server)
}

/// A server that is ready still checks its files for seconds, and no request should pay for that.
pub(crate) fn wait_until_idle(server: &Contender) -> Outcome {
    let began = Instant::now();
    while began.elapsed() < LONGEST_START {
        let before = server.cpu_seconds()?;
        std::thread::sleep(IDLE_TIME);
        if server.cpu_seconds()? - before < IDLE_TIME.as_secs_f64() / 50.0 {
            return Ok(());
        }
    }
    Err("a server without requests never came to rest".into())
}
