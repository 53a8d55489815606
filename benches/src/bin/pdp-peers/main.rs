//! Measures the PDP against Cedar and Cerbos, and prints the start of a Markdown table.

mod arguments;
#[cfg(feature = "cedar")]
mod cedar;
mod cerbos;
mod client;
mod error;
#[cfg(feature = "cedar")]
mod in_process;
mod model;
mod over_http;
mod rounds;
mod xacml;

use std::process::ExitCode;

use clap::Parser;
use pdp_benches::Pair;

use crate::arguments::Arguments;
use crate::error::Error;
use crate::model::Model;

/// The server's allocator. Cedar gets it too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const OVER_HTTP: &str = "HTTP requests per CPU second, against Cerbos";
const IN_PROCESS: &str = "Evaluation of a parsed request on ten rules, against Cedar";

fn main() -> ExitCode {
    compare(&Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        error.exit_code()
    })
}

fn compare(arguments: &Arguments) -> Result<ExitCode, Error> {
    let model = Model::new(arguments.seed);
    eprintln!("{} requests, of which {} are permitted", model.questions.len(), model.permits());
    // A fault in the policy shows before any server starts.
    xacml::Evaluator::new()?.checked_requests(&model, &pdp_xacml::Arena::default())?;

    let over_http = over_http::compare(&model, arguments)?;
    #[cfg(feature = "cedar")]
    let in_process = Some(in_process::compare(&model, arguments)?);
    #[cfg(not(feature = "cedar"))]
    let in_process = None;

    println!("| what | measured | target |\n| --- | --- | --- |");
    let met = [row(OVER_HTTP, Some(over_http), 40.0), row(IN_PROCESS, in_process, 50.0)];
    Ok(match met {
        [Some(true), Some(true)] => ExitCode::SUCCESS,
        _ if met.contains(&Some(false)) => ExitCode::from(1),
        _ => ExitCode::from(3),
    })
}

/// Prints a row, and tells whether its target is met, if it was measured.
fn row(what: &str, rates: Option<Pair>, target: f64) -> Option<bool> {
    let measured = rates.map_or("not measured".to_owned(), |rates| {
        let (ours, peer) = (1e6 / rates.first, 1e6 / rates.second);
        format!("{:.1} times ({ours:.2} µs against {peer:.1} µs)", rates.ratio)
    });
    println!("| {what} | {measured} | at least {target} times |");
    rates.map(|rates| rates.ratio >= target)
}
