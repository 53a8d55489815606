//! `pdp-server seal`.

use std::io::{self, Write};
use std::path::PathBuf;

use pdp_context::directory::{SealError, seal};
use pdp_xacml::Printable;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// The data directory, which nothing may be writing to
    #[arg(value_name = "DIR")]
    directory: PathBuf,
}

pub(super) fn run(Arguments { directory }: &Arguments) -> Result<(), SealError> {
    let sealed = seal(directory)?;
    for problem in &sealed.refused {
        tracing::warn!("sealed, but does not load: {problem}");
    }
    let (files, plural) = (sealed.files, if sealed.files == 1 { "" } else { "s" });
    let directory = directory.to_string_lossy();
    // The directory is sealed whether or not anyone reads this.
    let _ = writeln!(io::stdout(), "sealed {files} file{plural} in {}", Printable(&directory));
    Ok(())
}
