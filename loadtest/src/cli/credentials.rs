//! `pdp-loadtest credentials`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use crate::credentials::{Credentials, CredentialsError, ISSUER};

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:
  pdp-loadtest credentials --out credentials")]
pub(super) struct Arguments {
    /// The folder for jwks.json, token and api-key. None of them may exist yet
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub(super) fn run(Arguments { out }: &Arguments) -> Result<ExitCode, CredentialsError> {
    Credentials::generate()?.save(out)?;
    // Ignore a closed standard output: the files are already written.
    let _ = writeln!(
        io::stdout(),
        "Wrote a key set, a token that is good for a day, and an API key. In {}:
  pdp-server serve --jwks jwks.json --issuer {ISSUER} --api-key-file api-key ...
  pdp-loadtest run --token-file token --api-key-file api-key ...",
        out.display()
    );
    Ok(ExitCode::SUCCESS)
}
