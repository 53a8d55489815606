//! `pdp-loadtest world`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use crate::world::{self, Counts, Plan, Size, WorldError};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  pdp-loadtest world --out world
  pdp-loadtest world --out quarter --size national --scale 0.25 --seed 7")]
pub(super) struct Arguments {
    /// Where to write it: a new or empty directory, or an earlier world, which is replaced
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// The size of the world
    #[arg(long, value_enum, default_value_t)]
    size: Size,

    /// Multiply the size's counts by this
    #[arg(long, value_name = "F", default_value_t = Plan::default().scale)]
    scale: f64,

    /// The random seed. The same seed gives the same files
    #[arg(long, value_name = "N", default_value_t = Plan::default().seed)]
    seed: u64,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, WorldError> {
    let Arguments { out, size, scale, seed } = arguments;
    let Counts { policies, parties, role_rows, delegations, instances, requests } =
        world::generate(&out, &Plan { size, scale, seed })?;
    // Ignore a closed standard output: the world is already written.
    let _ = writeln!(
        io::stdout(),
        "{}: {policies} policies, {parties} parties, {role_rows} role rows, \
         {delegations} delegations, {instances} instances, {requests} requests",
        out.display()
    );
    Ok(ExitCode::SUCCESS)
}
