//! The flags that say which requests are sent.

use std::path::PathBuf;

use crate::workload::{Destination, Workload, WorkloadError};

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub(super) struct SourceArguments {
    /// Send the requests of this world, which the server must be serving. For a plain data
    /// directory, derive requests from its policies and tables
    #[arg(long, value_name = "DIR", group = "source")]
    world: Option<PathBuf>,

    /// Send the requests of a JSON Lines file, a decision log, a request in JSON or XML, a folder of
    /// these, a conformance suite, or a CSV file with --template
    #[arg(long, value_name = "FILE", group = "source")]
    requests: Option<PathBuf>,

    /// A request in JSON or XML, with {{column}} where the cells of each CSV row go
    #[arg(long, value_name = "FILE", conflicts_with = "world")]
    template: Option<PathBuf>,

    /// Where requests that name no route go: authorize, decision, pdp, or a path
    #[arg(long, value_name = "NAME|/PATH", conflicts_with = "world")]
    route: Option<Destination>,

    /// Send only these scenarios. A world has save-form, external-person, external-org, delegated,
    /// system-user, refused (together: singles), inbox-100 and inbox-2000. Add cold to invalidate
    /// caches during the run, or uploads to upload policies. A suite has its groups [default: mix, which is all the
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
    pub(super) fn world(&self) -> Option<&std::path::Path> {
        self.world.as_deref()
    }

    pub(super) fn workload(&self) -> Result<Workload, SourceError> {
        let mut workload = match (&self.world, &self.requests) {
            (Some(world), _) => Workload::of_world(world, &self.scenario)?,
            (_, Some(file)) => Workload::of_requests(
                file,
                &self.scenario,
                self.template.as_deref(),
                self.route.as_ref(),
            )?,
            (None, None) => return Err(SourceError::Missing),
        };
        workload.expects_outages = self.expect_outages;
        Ok(workload)
    }
}
