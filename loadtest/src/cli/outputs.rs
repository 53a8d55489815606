//! The flags that say where reports go.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use pdp_conformance::provenance::Provenance;

use crate::report::{Annex, Format, RenderError, Report};

#[derive(Debug, clap::Args)]
pub(super) struct OutputArguments {
    /// Write the report as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,

    /// Write the checks as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Write the summary as Markdown
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,

    /// Write the report as one HTML page, with plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum OutputError {
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("{} is given for two reports", .0.display())]
    Twice(PathBuf),
    #[error(transparent)]
    Render(#[from] RenderError),
}

impl OutputArguments {
    fn files(&self) -> impl Iterator<Item = (&Path, Format)> {
        [
            (&self.json, Format::Json),
            (&self.junit, Format::Junit),
            (&self.markdown, Format::Markdown),
            (&self.html, Format::Html),
        ]
        .into_iter()
        .filter_map(|(path, format)| Some((path.as_deref()?, format)))
    }

    /// Finds out, before a long run, whether its reports can be written. It changes no file.
    pub(super) fn check(&self) -> Result<(), OutputError> {
        for (index, (path, _)) in self.files().enumerate() {
            if self.files().take(index).any(|(earlier, _)| earlier == path) {
                return Err(OutputError::Twice(path.to_owned()));
            }
            probe(path).map_err(|cause| OutputError::Write { path: path.to_owned(), cause })?;
        }
        Ok(())
    }

    /// Prints the summary and writes the files. If one file fails, the others are still written.
    pub(super) fn deliver(&self, report: &Report, annex: &Annex) -> Result<ExitCode, OutputError> {
        let provenance = Provenance::collect("pdp-loadtest", report.subject.servers());
        let render = |format| report.render_with(annex, Some(&provenance), format);
        // Ignore a closed pipe, so that the files are still written and the exit status is right.
        let _ = io::stdout().write_all(render(Format::Terminal)?.as_bytes());
        let write = |(path, format): (&Path, Format)| {
            fs::write(path, render(format)?)
                .map_err(|cause| OutputError::Write { path: path.to_owned(), cause })
        };
        self.files().map(write).fold(Ok(()), Result::and)?;
        Ok(report.judgement.verdict.exit_code())
    }
}

fn probe(path: &Path) -> io::Result<()> {
    match File::create_new(path) {
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        Err(_) if path.is_file() || path.is_dir() => {
            File::options().append(true).open(path).map(drop)
        }
        // Do not probe a named pipe: closing it would give its reader an end of file.
        Err(_) => Ok(()),
    }
}
