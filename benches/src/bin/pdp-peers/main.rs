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
const IN_PROCESS: [&str; 2] = [
    "Look-up of roles and evaluation on ten rules, against Cedar; ordinary builds",
    "The same against regorus",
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
    let (cerbos, cedar) = match arguments.tuned {
        Some(_) => (Goal::AtLeast(50.0), Goal::AtLeast(60.0)),
        None => (Goal::AtLeast(40.0), Goal::None),
    };
    for _ in 0..arguments.runs {
        table.add(CERBOS, over_http::compare(&model, arguments)?.ratio, cerbos);
    }
    let rows = IN_PROCESS.into_iter().zip([cedar, Goal::None]);
    #[cfg(feature = "cedar")]
    for _ in 0..arguments.runs {
        let pairs = in_process::compare(&model, arguments)?;
        rows.clone().zip(pairs).for_each(|((what, goal), pair)| table.add(what, pair.ratio, goal));
    }
    #[cfg(not(feature = "cedar"))]
    rows.for_each(|(what, goal)| table.skip(what, goal));
    print!("{table}");
    Ok(table.exit_code())
}
