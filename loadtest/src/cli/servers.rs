//! The flags that say which two servers `compare` loads.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use crate::compare::Launch;

/// The name of this program's own fixed server.
const REFERENCE: &str = "reference";
/// With any of these, the user has said who may call.
const AUTH_FLAGS: [&str; 3] = ["--no-auth", "--jwks", "--oidc"];

#[derive(Debug, clap::Args)]
pub(super) struct ServerArguments {
    /// The server to compare with: a pdp-server binary to start, the base URL of one that runs, or
    /// `reference` for this program's fixed server
    #[arg(long, value_name = "FILE|URL")]
    pub(super) baseline: String,

    /// The server to judge: a binary or a URL, like the baseline
    #[arg(long, value_name = "FILE|URL")]
    pub(super) candidate: String,

    /// The data directory of the binaries [default: the one of --world]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,

    /// One more argument for `serve` of both binaries, as in --server-arg=--upstream=URL. Repeatable
    #[arg(long, value_name = "ARG", allow_hyphen_values = true)]
    server_arg: Vec<String>,

    /// The same, for the baseline alone
    #[arg(long, value_name = "ARG", allow_hyphen_values = true)]
    baseline_arg: Vec<String>,

    /// The same, for the candidate alone
    #[arg(long, value_name = "ARG", allow_hyphen_values = true)]
    candidate_arg: Vec<String>,

    /// Read the baseline's CPU time from this process, not from its /metrics
    #[arg(long, value_name = "PID", requires = "candidate_pid", value_parser = clap::value_parser!(i32).range(1..=1 << 22))]
    baseline_pid: Option<i32>,

    /// Read the candidate's CPU time from this process, not from its /metrics
    #[arg(long, value_name = "PID", requires = "baseline_pid", value_parser = clap::value_parser!(i32).range(1..=1 << 22))]
    candidate_pid: Option<i32>,
}

pub(super) enum Servers {
    /// At the two URLs, with their process ids if those were given.
    Running(Option<[i32; 2]>),
    ToStart(Box<[Launch; 2]>),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum ServersError {
    #[error("{0} is neither a URL such as http://127.0.0.1:5050 nor a file")]
    Unknown(String),
    #[error("give two URLs or two binaries, not one of each")]
    Mixed,
    #[error("--data and the servers' arguments are for binaries, and process ids are for URLs")]
    Flags,
    #[error("say what the binaries serve: give --world DIR or --data DIR")]
    NoData,
    #[error("cannot find this program, to start the reference: {0}")]
    Reference(#[from] io::Error),
}

impl ServerArguments {
    pub(super) fn servers(&self, world: Option<&Path>) -> Result<Servers, ServersError> {
        let pids = self.baseline_pid.zip(self.candidate_pid).map(<[i32; 2]>::from);
        let lists = [&self.server_arg, &self.baseline_arg, &self.candidate_arg];
        let is_for_binaries = self.data.is_some() || lists.iter().any(|it| !it.is_empty());
        match [&self.baseline, &self.candidate].map(|it| it.contains("://")) {
            [true, true] if !is_for_binaries => Ok(Servers::Running(pids)),
            [false, false] if pids.is_none() => {
                let data = self.data.as_deref().or(world);
                Ok(Servers::ToStart(Box::new([
                    self.launch(&self.baseline, &self.baseline_arg, data)?,
                    self.launch(&self.candidate, &self.candidate_arg, data)?,
                ])))
            }
            [true, true] | [false, false] => Err(ServersError::Flags),
            _ => Err(ServersError::Mixed),
        }
    }

    fn launch(
        &self,
        name: &str,
        own: &[String],
        data: Option<&Path>,
    ) -> Result<Launch, ServersError> {
        let program = match name {
            REFERENCE => std::env::current_exe()?,
            // A bare name would be looked for on the PATH.
            _ if Path::new(name).is_file() => Path::new(".").join(name),
            _ => return Err(ServersError::Unknown(name.to_owned())),
        };
        let command = if name == REFERENCE { REFERENCE } else { "serve" };
        let mut arguments: Vec<OsString> =
            vec![command.into(), "--data".into(), data.ok_or(ServersError::NoData)?.into()];
        if name != REFERENCE {
            let given: Vec<_> = self.server_arg.iter().chain(own).collect();
            let has = |flag: &str| given.iter().any(|it| it.split('=').next() == Some(flag));
            arguments.extend((!has("--threads")).then(|| "--threads=1".into()));
            arguments.extend((!AUTH_FLAGS.into_iter().any(has)).then(|| "--no-auth".into()));
            arguments.extend(given.into_iter().map(OsString::from));
        }
        Ok(Launch { program, arguments })
    }
}
