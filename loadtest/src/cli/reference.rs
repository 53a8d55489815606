//! `pdp-loadtest reference`.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;

use crate::reference::{Reference, StartError, VERSION};

#[derive(Debug, clap::Args)]
#[command(after_help = "It decides nothing: it looks up the answers in the world's requests.jsonl.

Example:
  pdp-loadtest reference --data world
  pdp-loadtest run --url http://127.0.0.1:5070 --world world     # in another terminal")]
pub(super) struct Arguments {
    /// The world whose requests it answers
    #[arg(long, value_name = "DIR")]
    data: PathBuf,

    /// The address to listen on; port 0 takes a free port
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:5070")]
    listen: SocketAddr,
}

/// Serves until a signal ends the process. There is nothing to save first.
pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, StartError> {
    let reference = Reference::bind(&arguments.data, arguments.listen)?;
    let address = reference.address;
    // Keep serving even if standard output is closed.
    let _ = writeln!(io::stdout(), "listening on http://{address}\nreference version {VERSION}");
    reference.serve()
}
