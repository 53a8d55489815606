//! Measures the speed targets that need no peer, and prints them as rows of a Markdown table.

mod cores;
mod error;
mod http;
mod in_process;
mod national;
mod side;
mod table;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use pdp_benches::pin;

use crate::cores::GENERATOR_CORE;
use crate::error::Outcome;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Takes each figure as the median ratio of interleaved rounds, and checks every answer.
///
/// The servers are taken from this program's own folder. It needs Linux and two cores.
#[derive(Debug, Parser)]
struct Arguments {
    /// Measure only these groups [default: all]
    #[arg(long, value_delimiter = ',')]
    only: Vec<Group>,

    /// Keep the generated worlds here, and use those that are here already
    #[arg(long, value_name = "DIR")]
    worlds: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Group {
    InProcess,
    Demo,
    National,
    Upstream,
    Size,
}

fn main() -> ExitCode {
    let Err(error) = measure(&Arguments::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::from(2)
}

fn measure(arguments: &Arguments) -> Outcome {
    let scratch = tempfile::tempdir()?;
    let (scratch, worlds) = (scratch.path(), arguments.worlds.as_deref().unwrap_or(scratch.path()));
    pin(GENERATOR_CORE)?;
    for group in Group::value_variants()
        .iter()
        .filter(|it| arguments.only.is_empty() || arguments.only.contains(it))
    {
        match group {
            Group::InProcess => in_process::measure()?,
            Group::Demo => http::measure(scratch)?,
            Group::National => national::against_floor(worlds, scratch)?,
            Group::Upstream => national::against_embedded(worlds, scratch)?,
            Group::Size => national::size(worlds)?,
        }
    }
    Ok(())
}
