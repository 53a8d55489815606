//! The command line.

use std::path::PathBuf;

use clap::{Parser, value_parser};

/// Gives this PDP, Cerbos, Cedar and regorus the same ten rules and requests, and checks every answer.
///
/// The table goes to standard output, and the rounds to standard error. Exits 1 on a wrong answer or
/// a missed target, and 2 if it cannot measure. Exits 3 if the runs disagree on a target, or if it
/// was built without the feature `cedar`.
#[derive(Debug, Parser)]
pub(crate) struct Arguments {
    /// The Cerbos program
    #[arg(long, value_name = "FILE")]
    pub(crate) cerbos: PathBuf,

    /// Take pdp-server from this folder of scripts/build-tuned, and hold it to the tuned build's
    /// target [default: the ordinary build, in this program's folder]
    #[arg(long, value_name = "DIR")]
    pub(crate) tuned: Option<PathBuf>,

    /// How many times each figure is measured, on fresh servers
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u32).range(1..=100))]
    pub(crate) runs: u32,

    /// How many turns each engine gets in a run
    #[arg(long, default_value_t = 7, value_parser = value_parser!(u32).range(1..=100))]
    pub(crate) rounds: u32,

    /// Chooses the users' roles and the requests
    #[arg(long, default_value_t = 1)]
    pub(crate) seed: u64,

    /// How many connections wrk keeps busy
    #[arg(long, default_value_t = 64, value_parser = value_parser!(u32).range(1..=1000))]
    pub(crate) connections: u32,

    /// The core that the servers and the evaluations are pinned to
    #[arg(long, default_value_t = 0, value_parser = value_parser!(u32).range(..1024))]
    pub(crate) server_core: u32,

    /// The core that wrk is pinned to
    #[arg(long, default_value_t = 1)]
    pub(crate) wrk_core: u32,
}
