//! Measures the PDP against Cerbos, Cedar and regorus, and prints a Markdown table.

mod arguments;
#[cfg(feature = "cedar")]
mod cedar;
mod cerbos;
mod error;
#[cfg(feature = "cedar")]
mod in_process;
mod model;
mod over_http;
#[cfg(feature = "cedar")]
mod regorus;
mod rounds;
mod xacml;

use std::process::ExitCode;

use clap::Parser;
use pdp_benches::{Goal, Table};

use crate::arguments::Arguments;
use crate::error::Error;
use crate::model::Model;

/// The server's allocator. Cedar and regorus get it too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const CERBOS: &str = "HTTP requests per CPU second, against Cerbos";
/// All three engines are part of this program, so none is a tuned build.
const IN_PROCESS: [(&str, Goal); 2] = [
    (
        "Look-up of roles and evaluation on ten rules, against Cedar; ordinary builds",
        Goal::AtLeast(60.0),
    ),
    ("The same against regorus", Goal::None),
];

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
    xacml::Evaluator::new(&model)?.checked_requests(&model, &pdp_xacml::Arena::default())?;

    let mut table = Table::default();
    let goal = if arguments.tuned.is_some() { 50.0 } else { 40.0 };
    for _ in 0..arguments.runs {
        table.add(CERBOS, over_http::compare(&model, arguments)?.ratio, Goal::AtLeast(goal));
    }
    #[cfg(feature = "cedar")]
    for _ in 0..arguments.runs {
        let pairs = in_process::compare(&model, arguments)?;
        IN_PROCESS.iter().zip(pairs).for_each(|(row, pair)| table.add(row.0, pair.ratio, row.1));
    }
    #[cfg(not(feature = "cedar"))]
    IN_PROCESS.into_iter().for_each(|(what, goal)| table.skip(what, goal));
    print!("{table}");
    Ok(table.exit_code())
}
