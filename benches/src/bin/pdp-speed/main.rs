//! Measures the speed targets that need no peer, and prints them as a Markdown table.

mod bench;
mod cores;
mod demo;
mod error;
mod in_process;
mod live;
mod loading;
mod national;
mod side;
mod world;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum, value_parser};
use pdp_benches::{Table, beside_this_program, pin};

use crate::bench::Bench;
use crate::cores::GENERATOR_CORE;
use crate::error::Outcome;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Measures each figure on fresh servers several times, and checks every answer.
///
/// It needs Linux and two cores. A target is met or missed if five runs or more all say so. Exits 0
/// if every target is met, 1 if one is missed, 2 if it cannot measure, and else 3.
#[derive(Debug, Parser)]
struct Arguments {
    /// Measure only these groups [default: all]
    #[arg(long, value_delimiter = ',')]
    only: Vec<Group>,

    /// Keep the generated worlds here, and use those that are here already
    #[arg(long, value_name = "DIR")]
    worlds: Option<PathBuf>,

    /// The pdp-server of release d3837cf, for the rows that compare with it
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// Take pdp-server and pdp-floor from this folder of `scripts/build-tuned --floor`, and hold them to the
    /// tuned build's targets [default: the ordinary build, in this program's folder]
    #[arg(long, value_name = "DIR")]
    tuned: Option<PathBuf>,

    /// How many times each figure is measured
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u32).range(1..=100))]
    runs: u32,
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
    let mut table = Table::default();
    let outcome = measure(Arguments::parse(), &mut table);
    print!("{table}");
    let Err(error) = outcome else { return table.exit_code() };
    eprintln!("error: {error}");
    ExitCode::from(2)
}

fn measure(arguments: Arguments, table: &mut Table) -> Outcome {
    let Arguments { only, worlds, baseline, tuned, runs } = arguments;
    let scratch = tempfile::tempdir()?;
    let mut bench = Bench {
        worlds: worlds.unwrap_or_else(|| scratch.path().into()),
        scratch: scratch.path().into(),
        is_tuned: tuned.is_some(),
        programs: tuned.map_or_else(|| beside_this_program(""), Ok)?,
        baseline,
        runs,
        table,
    };
    if !bench.programs.join("pdp-floor").exists() {
        let folder = bench.programs.display();
        return Err(format!(
            "{folder} has no pdp-floor; scripts/build-tuned makes one with --floor"
        )
        .into());
    }
    pin(GENERATOR_CORE)?;
    for group in Group::value_variants().iter().filter(|it| only.is_empty() || only.contains(it)) {
        match group {
            Group::InProcess => in_process::measure(&mut bench),
            Group::Demo => demo::measure(&mut bench),
            Group::National => national::measure(&mut bench),
            Group::Upstream => live::measure(&mut bench),
            Group::Size => loading::measure(&mut bench),
        }?;
    }
    Ok(())
}
