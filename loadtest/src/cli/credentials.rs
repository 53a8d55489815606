//! `pdp-loadtest credentials`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::RangedU64ValueParser;

use crate::credentials::{Credentials, CredentialsError, ISSUER};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  pdp-loadtest credentials --out credentials
  pdp-loadtest credentials --out credentials --tokens 10000")]
pub(super) struct Arguments {
    /// The folder for jwks.json, token and api-key. None of them may exist yet
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// How many distinct tokens to write to the file `token`, one a line
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1_000_000))]
    tokens: usize,
}

pub(super) fn run(Arguments { out, tokens }: &Arguments) -> Result<ExitCode, CredentialsError> {
    Credentials::generate(*tokens)?.save(out)?;
    let tokens = match tokens {
        1 => "a token that is".to_owned(),
        count => format!("{count} tokens that are"),
    };
    // Ignore a closed standard output: the files are already written.
    let _ = writeln!(
        io::stdout(),
        "Wrote a key set, {tokens} good for a day, and an API key. In {}:
  pdp-server serve --jwks jwks.json --issuer {ISSUER} --api-key-file api-key ...
  pdp-loadtest run --token-file token --api-key-file api-key ...",
        out.display()
    );
    Ok(ExitCode::SUCCESS)
}
