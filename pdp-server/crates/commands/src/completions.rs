//! The `completions` subcommand, which the project's three commands share.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

/// The arguments of a `completions` subcommand.
#[derive(Debug, clap::Args)]
pub struct Completions {
    /// The shell that is to read the script
    shell: Shell,
}

impl Completions {
    /// Prints the script that completes the command `C`.
    pub fn print<C: CommandFactory>(&self) -> io::Result<()> {
        let mut command = C::command();
        let name = command.get_name().to_owned();
        // The script goes into memory first, because `generate` panics when a write fails.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, &name, &mut script);
        // Clap's script for bash spells a hyphen in the name in two ways, and then finds no
        // subcommand's flags.
        let script = String::from_utf8_lossy(&script)
            .replace(&name.replace('-', "__subcmd__"), &name.replace('-', "__"));
        match io::stdout().write_all(script.as_bytes()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written,
        }
    }
}
