//! Measures `pdp-server` against the floor, in requests per CPU second of the server's process.

mod error;

use std::ffi::OsStr;
use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, value_parser};
use pdp_benches::{Contender, Pair, Wrk, interleave};
use tempfile::TempDir;

use crate::error::Error;

const WARM_UP_SECONDS: u32 = 1;

/// Loads pdp-server --demo and pdp-floor in turn with wrk, and checks every answer.
///
/// Both servers are taken from this program's own folder. Exits 1 on a wrong answer or a ratio
/// under --at-least, and 2 if it cannot measure.
#[derive(Debug, Parser)]
struct Arguments {
    /// A JSON request for /authorize [default: the one that the demo prints]
    request: Option<PathBuf>,

    /// How many times each server is measured
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u32).range(1..=100))]
    rounds: u32,

    /// How long each measurement lasts
    #[arg(long, default_value_t = 3, value_parser = value_parser!(u32).range(1..=600))]
    seconds: u32,

    /// How many connections wrk keeps busy
    #[arg(long, default_value_t = 64, value_parser = value_parser!(u32).range(1..=1000))]
    connections: u32,

    /// The core that the servers are pinned to
    #[arg(long, default_value_t = 0)]
    server_core: u32,

    /// The core that wrk is pinned to
    #[arg(long, default_value_t = 1)]
    wrk_core: u32,

    /// The lowest median ratio that passes, such as 0.6
    #[arg(long, value_name = "RATIO", default_value_t = 0.0)]
    at_least: f64,
}

/// One server's part of a round.
#[derive(Clone, Copy)]
struct Sample {
    per_cpu_second: f64,
    /// The share of its core that the server used. A value well under 1 means that wrk was the
    /// bottleneck.
    busy: f64,
}

fn main() -> ExitCode {
    let Err(error) = compare(&Arguments::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    error.exit_code()
}

fn compare(arguments: &Arguments) -> Result<(), Error> {
    let request = match &arguments.request {
        Some(path) => fs::read(path).map_err(Error::io(format!("read {}", path.display())))?,
        None => pdp_server::demo::REQUEST.into(),
    };
    let answer = pdp_benches::demo_answer(&request)?;
    let files = TempDir::new().map_err(Error::io("make a temporary folder"))?;
    let (folder, script) = (files.path(), ("check.lua", &["request", "answer"][..]));
    let check = &include_bytes!("check.lua")[..];
    for (name, content) in [("check.lua", check), ("request", &request), ("answer", &answer)] {
        fs::write(folder.join(name), content).map_err(Error::io("write wrk's files"))?;
    }
    let wrk = Wrk { folder, script, core: arguments.wrk_core, connections: arguments.connections };
    let start = |name, flags: [&OsStr; 2]| {
        Contender::start(arguments.server_core, name, &flags).map_err(Error::io("start a server"))
    };
    let floor = start("pdp-floor", ["--answer".as_ref(), folder.join("answer").as_ref()])?;
    let server = start("pdp-server", ["serve", "--demo"].map(OsStr::new))?;
    for contender in [&floor, &server] {
        wrk.load(&url(contender), WARM_UP_SECONDS)?;
    }

    println!(
        "request {} bytes, answer {} bytes; requests per CPU second:",
        request.len(),
        answer.len()
    );
    println!("round      floor  busy  pdp-server  busy  ratio");
    let mut earlier = None;
    let Pair { ratio: median, .. } = interleave::<Error>(arguments.rounds, |is_ours, round| {
        let sample = measure(&wrk, if is_ours { &server } else { &floor }, arguments.seconds)?;
        match earlier.take() {
            None => earlier = Some(sample),
            Some(bare) if is_ours => print_round(round, bare, sample),
            Some(ours) => print_round(round, sample, ours),
        }
        Ok(sample.per_cpu_second)
    })?;
    println!("median ratio {median:.3}");
    if median < arguments.at_least { Err(Error::TooSlow(arguments.at_least)) } else { Ok(()) }
}

fn print_round(round: u32, bare: Sample, ours: Sample) {
    println!(
        "{round:5} {:10.0} {:4.0}% {:11.0} {:4.0}% {:6.3}",
        bare.per_cpu_second,
        bare.busy * 100.0,
        ours.per_cpu_second,
        ours.busy * 100.0,
        ours.per_cpu_second / bare.per_cpu_second,
    );
}

fn url(contender: &Contender) -> String {
    format!("{}/authorization/api/v1/authorize", contender.origin())
}

fn measure(wrk: &Wrk<'_>, contender: &Contender, seconds: u32) -> Result<Sample, Error> {
    let so_far = || contender.cpu_seconds().map_err(Error::io("read a server's CPU time"));
    let before = so_far()?;
    let answers = wrk.load(&url(contender), seconds)?;
    let cpu_seconds = so_far()? - before;
    if cpu_seconds <= 0.0 {
        return Err(Error::Unexpected("the server used too little CPU time to measure".to_owned()));
    }
    Ok(Sample {
        per_cpu_second: answers as f64 / cpu_seconds,
        busy: cpu_seconds / f64::from(seconds),
    })
}
