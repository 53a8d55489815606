//! Measures `pdp-server` against the floor, in requests per CPU second of the server's process.

mod error;
mod wrk;

use std::ffi::OsStr;
use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, value_parser};
use pdp_benches::Contender;

use crate::error::Error;
use crate::wrk::Wrk;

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
struct Sample {
    per_cpu_second: f64,
    /// The share of its core that the server used. Well under 1, wrk was the limit.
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
    let wrk = Wrk::new(&request, &answer, arguments.wrk_core, arguments.connections)?;
    let start = |name, flags: [&OsStr; 2]| {
        Contender::start(arguments.server_core, name, &flags).map_err(Error::io("start a server"))
    };
    let floor = start("pdp-floor", ["--answer".as_ref(), wrk.answer_file().as_ref()])?;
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
    let mut ratios = Vec::new();
    for round in 1..=arguments.rounds {
        let measure = |contender| measure(&wrk, contender, arguments.seconds);
        // They take turns to go first, so that a drift in the machine's speed favours neither.
        let (bare, ours) = if round % 2 == 1 {
            (measure(&floor)?, measure(&server)?)
        } else {
            let ours = measure(&server)?;
            (measure(&floor)?, ours)
        };
        let ratio = ours.per_cpu_second / bare.per_cpu_second;
        println!(
            "{round:5} {:10.0} {:4.0}% {:11.0} {:4.0}% {ratio:6.3}",
            bare.per_cpu_second,
            bare.busy * 100.0,
            ours.per_cpu_second,
            ours.busy * 100.0,
        );
        ratios.push(ratio);
    }

    ratios.sort_by(f64::total_cmp);
    // Of two in the middle, the lower.
    let median = ratios.get(ratios.len().saturating_sub(1) / 2).copied().unwrap_or_default();
    println!("median ratio {median:.3}");
    if median < arguments.at_least { Err(Error::TooSlow(arguments.at_least)) } else { Ok(()) }
}

fn url(contender: &Contender) -> String {
    format!("{}/authorization/api/v1/authorize", contender.origin())
}

fn measure(wrk: &Wrk, contender: &Contender, seconds: u32) -> Result<Sample, Error> {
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
