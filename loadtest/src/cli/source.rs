//! The flags that say which requests are sent.

use std::path::PathBuf;

use crate::workload::{Workload, WorkloadError};

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub(super) struct SourceArguments {
    /// Send the requests of this world, which the server must be serving
    #[arg(long, value_name = "DIR", group = "source")]
    world: Option<PathBuf>,

    /// Send the requests of this JSON Lines file
    #[arg(long, value_name = "FILE", group = "source")]
    requests: Option<PathBuf>,

    /// Send only these scenarios. A world has save-form, external-person, external-org, delegated,
    /// system-user, refused (together: singles), inbox-100 and inbox-2000. Add cold to invalidate
    /// caches during the run, or uploads to upload policies [default: mix, which is all the
    /// requests]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    scenario: Vec<String>,

    /// Count an Indeterminate with processing-error as an error of the server, and not as a wrong answer
    #[arg(long)]
    expect_outages: bool,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum SourceError {
    #[error("give --world DIR or --requests FILE")]
    Missing,
    #[error(transparent)]
    Workload(#[from] WorkloadError),
}

impl SourceArguments {
    pub(super) fn workload(&self) -> Result<Workload, SourceError> {
        let mut workload = match (&self.world, &self.requests) {
            (Some(world), _) => Workload::of_world(world, &self.scenario)?,
            (_, Some(file)) => Workload::of_file(file, &self.scenario)?,
            (None, None) => return Err(SourceError::Missing),
        };
        workload.expects_outages = self.expect_outages;
        Ok(workload)
    }
}
