//! `pdp-server check`.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, ValueParser};
use pdp_context::lint::{self, Code, PathError, Report, Severity};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// Exit with status 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,

    /// Leave out the warnings with this code; may be repeated
    #[arg(long, value_name = "CODE", value_parser = warning_codes())]
    allow: Vec<String>,

    /// Policy files, folders of them, or data directories
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
}

fn warning_codes() -> ValueParser {
    let warnings = Code::ALL.iter().filter(|code| code.severity() == Severity::Warning);
    PossibleValuesParser::new(warnings.map(|code| code.name())).into()
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(transparent)]
    Path(#[from] PathError),
    #[error("cannot print the findings: {0}")]
    Print(io::Error),
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let mut report = lint::check(&arguments.paths)?;
    report.diagnostics.retain(|it| !arguments.allow.iter().any(|name| name == it.code.name()));
    // A reader that has seen enough, as `head` has, does not change the verdict.
    if let Some(error) = print(&report).err().filter(|it| it.kind() != ErrorKind::BrokenPipe) {
        return Err(Error::Print(error));
    }
    let is_bad = report.count(Severity::Error) > 0
        || arguments.deny_warnings && report.count(Severity::Warning) > 0;
    Ok(if is_bad { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn print(report: &Report) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    for diagnostic in &report.diagnostics {
        writeln!(out, "{diagnostic}\n")?;
    }
    let [files, errors, warnings] = [
        (report.files, "file"),
        (report.count(Severity::Error), "error"),
        (report.count(Severity::Warning), "warning"),
    ]
    .map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }));
    writeln!(out, "checked {files}: {errors}, {warnings}")?;
    out.flush()
}
