//! Goose's options: our defaults for them, and those that our own client must carry out.

use std::fs;
use std::time::Duration;

use goose::config::{GooseConfiguration, RUN_FOLDER};
use goose::prelude::Scenario;
use serde_json::{Value, json};

use super::error::JourneyError;

const DEFAULT_ITERATIONS: usize = 3;
const DEFAULT_RUN_TIME: &str = "10s";
const DEFAULT_INCREASE_RATE: &str = "100";
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// Steps use `pdp_pep::Client`, which Goose's time-out and throttle do not reach.
#[derive(Clone, Copy)]
pub(super) struct ClientOptions {
    pub(super) timeout: Duration,
    /// The least time between two requests.
    pub(super) pause: Option<Duration>,
}

impl ClientOptions {
    pub(super) fn of(goose: &GooseConfiguration) -> Result<Self, JourneyError> {
        if goose.host.is_some() {
            return Err(JourneyError::Option("give the PDP with --url, not with --host"));
        }
        if goose.accept_invalid_certs {
            return Err(JourneyError::Option("journeys always verify the PDP's certificate"));
        }
        let seconds = |text: &str| text.parse().ok().filter(|it| (0.001..=86_400.0).contains(it));
        let timeout = (goose.timeout.as_deref())
            .map_or(Some(DEFAULT_TIMEOUT), |it| seconds(it).map(Duration::from_secs_f64))
            .ok_or(JourneyError::Option("--timeout takes seconds, from 0.001 to 86400"))?;
        let rate = goose.throttle_requests.filter(|it| *it > 0);
        let pause = rate.map(|it| Duration::from_secs(1) / it.min(1_000_000) as u32);
        Ok(Self { timeout, pause })
    }
}

/// Makes a run without options short and quiet, with a user for every journey and no controller.
pub(super) fn fill_in(goose: &mut GooseConfiguration, journeys: &[Scenario], url: &str) {
    goose.host = Some(url.to_owned());
    // The test plan is a private field, but it is serialized.
    if json!(goose).get("test_plan").is_none_or(Value::is_null) {
        goose.users.get_or_insert(journeys.iter().map(|it| it.weight).sum());
        if goose.increase_time.is_none() {
            goose.increase_rate.get_or_insert_with(|| DEFAULT_INCREASE_RATE.into());
        }
        // Goose refuses these two options together with a number of iterations.
        if goose.no_reset_metrics || goose.decrease_time.is_some() {
            if goose.iterations.is_none() {
                goose.run_time.get_or_insert_with(|| DEFAULT_RUN_TIME.into());
            }
        } else if goose.run_time.is_none() {
            goose.iterations.get_or_insert(DEFAULT_ITERATIONS);
        }
    }
    goose.no_telnet |= goose.telnet_host.is_none() && goose.telnet_port.is_none();
    if goose.verbose == 0 {
        goose.quiet = goose.quiet.max(1);
    }
}

/// Goose panics on a log of its own that it cannot open, and runs on without the others.
pub(super) fn check_logs(goose: &GooseConfiguration) -> Result<(), JourneyError> {
    let GooseConfiguration {
        goose_log,
        request_log,
        transaction_log,
        scenario_log,
        error_log,
        debug_log,
        ..
    } = goose;
    let logs = [goose_log, request_log, transaction_log, scenario_log, error_log, debug_log];
    // Opening and closing a named pipe would give its reader an end of file.
    let is_special = |path: &str| fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir());
    for path in logs.into_iter().flatten().filter(|it| *it != RUN_FOLDER && !is_special(it)) {
        let opened = fs::File::options().create(true).append(true).open(path);
        opened.map_err(|cause| JourneyError::Log { path: path.clone(), cause })?;
    }
    Ok(())
}

/// Whether the user has asked Goose to print something while it runs.
pub(super) fn wants_output(goose: &GooseConfiguration) -> bool {
    !goose.no_print_metrics || goose.verbose > 0 || goose.running_metrics.is_some()
}
