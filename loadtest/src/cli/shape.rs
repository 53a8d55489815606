//! The flags that say when requests are sent.

use std::time::Duration;

use super::load::{positive, rate};
use crate::run::{Shape, Spacing, Stage};
use crate::workload::Workload;

const DEFAULT_DURATION: Duration = Duration::from_secs(10);

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("pace"))]
pub(super) struct ShapeArguments {
    /// Requests a second, for all shards together [default: a closed loop, where each connection
    /// sends as soon as it has its answer]
    #[arg(long, value_name = "N", value_parser = rate, group = "pace")]
    rate: Option<f64>,

    /// Send these stages in turn, and report each. 30s:1000 holds a rate, and 10s:1000-5000 is a ramp
    #[arg(long, value_name = "TIME:RATE", value_delimiter = ',', value_parser = stage, group = "pace", conflicts_with = "duration")]
    stages: Vec<Stage>,

    /// Send each request of a decision log once, at the log's own pace, or SPEED times as fast
    #[arg(long, value_name = "SPEED", num_args = 0..=1, default_missing_value = "1", value_parser = speed, group = "pace", conflicts_with = "arrivals")]
    replay: Option<f64>,

    /// How the requests of --rate or --stages are spaced [default: even]
    #[arg(long, value_name = "KIND", requires = "pace")]
    arrivals: Option<Spacing>,

    /// How long to measure [default: 10s, or the whole of a replay]
    #[arg(long, value_name = "TIME", value_parser = positive)]
    duration: Option<Duration>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum ShapeError {
    #[error("--replay needs a decision log, because only that says when each request came")]
    NoTimes,
    #[error("every stage has the rate 0, so nothing would be sent")]
    NoRequests,
}

impl ShapeArguments {
    pub(super) fn shape(&self, workload: &Workload) -> Result<Shape, ShapeError> {
        let (duration, spacing) =
            (self.duration.unwrap_or(DEFAULT_DURATION), self.arrivals.unwrap_or_default());
        match (self.rate, self.replay, self.stages.as_slice()) {
            (Some(rate), ..) => Ok(Shape::Stages(vec![Stage::level(duration, rate)], spacing)),
            (_, Some(_), _) if workload.recording.is_empty() => Err(ShapeError::NoTimes),
            (_, Some(speed), _) => {
                let scaled = workload.recording.iter().map_while(|(offset, entry)| {
                    let offset = Duration::try_from_secs_f64(offset.as_secs_f64() / speed).ok()?;
                    self.duration.is_none_or(|end| offset < end).then_some((offset, *entry))
                });
                Ok(Shape::Replay(scaled.collect()))
            }
            (.., []) => Ok(Shape::Closed(duration)),
            (.., stages) if stages.iter().all(|it| it.from + it.to == 0.0) => {
                Err(ShapeError::NoRequests)
            }
            (.., stages) => Ok(Shape::Stages(stages.to_vec(), spacing)),
        }
    }
}

/// A sentence for the report, if the rate alone does not describe `shape`.
pub(super) fn describe(shape: &Shape, workload: &Workload) -> Option<String> {
    match shape {
        _ if shape.steady_load().is_some() => None,
        Shape::Closed(_) => None,
        Shape::Stages(stages, spacing) => {
            let stages: Vec<_> = stages.iter().map(Stage::to_string).collect();
            let how = if *spacing == Spacing::Poisson { ", with Poisson arrivals" } else { "" };
            Some(format!("{} requests a second{how}", stages.join(", then ")))
        }
        Shape::Replay(requests) => Some(format!(
            "a replay of {} of the log's {} requests in {:.1} s",
            requests.len(),
            workload.recording.len(),
            shape.duration().as_secs_f64()
        )),
    }
}

fn stage(text: &str) -> Result<Stage, &'static str> {
    let (time, rates) = text
        .split_once(':')
        .ok_or("expected TIME:RATE such as 30s:1000, or a ramp such as 10s:1000-5000")?;
    let (from, to) = rates.split_once('-').unwrap_or((rates, rates));
    let or_zero = |text: &str| if text.trim() == "0" { Ok(0.0) } else { rate(text.trim()) };
    Ok(Stage { duration: positive(time.trim())?, from: or_zero(from)?, to: or_zero(to)? })
}

fn speed(text: &str) -> Result<f64, &'static str> {
    let speed = text.trim_end_matches('x').parse().ok();
    speed.filter(|it| (0.001..=1e6).contains(it)).ok_or("expected a factor, such as 10 or 0.5")
}
