//! `pdp-loadtest gate`.

use std::process::ExitCode;

use crate::gate::{self, Refusal, Settings};

#[derive(Debug, clap::Args)]
#[command(after_help = r"Exit status: 0 pass, 1 fail, 2 unusable, 3 inconclusive.

Examples:
  pdp-loadtest gate --out reports
  pdp-loadtest gate --profile nightly --history history --baseline-binary old/pdp-server
  pdp-loadtest gate --url https://pdp.example --world data --token-file token \
    --budgets budgets.toml")]
pub(super) struct Arguments {
    #[command(flatten)]
    settings: Settings,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Refusal> {
    gate::run(&arguments.settings)
}
