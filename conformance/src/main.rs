//! The `pdp-conformance` command.

fn main() -> std::process::ExitCode {
    pdp_conformance::cli::run()
}
