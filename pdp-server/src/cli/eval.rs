//! `pdp-server eval`.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use pdp_context::directory::{Directory, OpenError};
use pdp_context::{
    Explainer, Format, Pdp, Route, Unreadable, decide_with_policy, explain_with_policy,
};
use pdp_xacml::{Arena, Policy, PolicyError, Request};

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub(super) struct Arguments {
    /// Decide as a server on this data directory would
    #[arg(long, value_name = "DIR", group = "source")]
    data: Option<PathBuf>,

    /// Decide by this policy alone, as plain XACML: no facts added, no placeholders replaced
    #[arg(long, value_name = "FILE", group = "source")]
    policy: Option<PathBuf>,

    /// Tell on standard error which facts were added, which rule decided, and why no other did
    #[arg(long)]
    explain: bool,

    /// A file with a XACML request in JSON or XML, or - for standard input
    request: PathBuf,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error("give either --data DIR or --policy FILE")]
    NoSource,
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("{}:{cause}", path.display())]
    Policy { path: PathBuf, cause: PolicyError },
    #[error(transparent)]
    Data(#[from] OpenError),
    #[error(transparent)]
    Request(#[from] Unreadable),
    #[error("cannot print the response: {0}")]
    Print(io::Error),
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Error> {
    let request = read_request(&arguments.request)?;
    let format = Format::sniff(&request);
    let mut response = Vec::new();
    let mut explainer = Explainer::default();
    match (&arguments.data, &arguments.policy, arguments.explain) {
        (Some(path), _, false) => {
            open(path)?.decide(Route::Standard, format, &request, &mut response)?
        }
        (Some(path), _, true) => {
            open(path)?.decide_observed(
                Route::Standard,
                format,
                &request,
                &mut response,
                &mut explainer,
            )?;
        }
        (_, Some(path), false) => decide_with_policy(&load(path)?, format, &request, &mut response),
        (_, Some(path), true) => {
            let name = path.to_string_lossy();
            explainer = explain_with_policy(&name, &load(path)?, format, &request, &mut response);
        }
        (None, None, _) => return Err(Error::NoSource),
    }
    warn_if_unreadable(&arguments.request, format, &request);
    write!(io::stderr(), "{explainer}").map_err(Error::Print)?;
    if !response.ends_with(b"\n") {
        response.push(b'\n');
    }
    io::stdout().write_all(&response).map_err(Error::Print)
}

/// The response tells the cause too, but it names no file, and a script reads only its decision.
fn warn_if_unreadable(path: &Path, format: Format, request: &[u8]) {
    let arena = Arena::default();
    let read = match format {
        Format::Json => Request::from_json(request, &arena),
        Format::Xml => Request::from_xml(request, &arena),
    };
    if let Err(error) = read {
        tracing::warn!("{} is not a valid request: {error}", path.display());
    }
}

fn open(path: &Path) -> Result<Pdp, Error> {
    let directory = Directory::open(path)?;
    for problem in directory.problems() {
        tracing::warn!("does not load: {problem}");
    }
    Ok(Pdp::new(directory.snapshot()))
}

fn load(path: &Path) -> Result<Policy, Error> {
    Policy::load(&read(path)?).map_err(|cause| Error::Policy { path: path.to_owned(), cause })
}

fn read_request(path: &Path) -> Result<Vec<u8>, Error> {
    if path != Path::new("-") {
        return read(path);
    }
    let mut request = Vec::new();
    match io::stdin().read_to_end(&mut request) {
        Ok(_) => Ok(request),
        Err(cause) => Err(Error::Read { path: "standard input".into(), cause }),
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|cause| Error::Read { path: path.to_owned(), cause })
}
