//! The national world, and parts of its requests.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pdp_benches::{Contender, client};
use pdp_loadtest::workload::{Line, Route, WORLD_REQUESTS};
use pdp_loadtest::world::{self, Size};

use crate::error::Outcome;
use crate::side::Traffic;

/// How many answers their mean length is taken from.
const SAMPLED_ANSWERS: usize = 300;

/// Generates it, unless it is there. `scripts/build-tuned` trains on another seed.
pub(crate) fn national(worlds: &Path, scale: f64) -> Outcome<PathBuf> {
    let directory = worlds.join(format!("national-{scale}"));
    if !directory.join(WORLD_REQUESTS).exists() {
        world::generate(&directory, &world::Plan { size: Size::National, scale, seed: 1 })?;
        // Flush the world to disk now, so that the kernel does not do it during the measurements.
        Command::new("sync").status()?;
    }
    Ok(directory)
}

pub(crate) struct Requests(Vec<Line>);

impl Requests {
    pub(crate) fn of(world: &Path, is_wanted: impl Fn(&Line) -> bool) -> Outcome<Self> {
        let text = fs::read_to_string(world.join(WORLD_REQUESTS))?;
        let lines = text.lines().map(serde_json::from_str).collect::<Result<Vec<Line>, _>>()?;
        Ok(Self(lines.into_iter().filter(is_wanted).collect()))
    }

    pub(crate) fn traffic(&self, connections: usize, scratch: &Path) -> Outcome<Traffic> {
        let lines = self.0.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
        Traffic::new(lines, connections, scratch)
    }

    /// The same requests to a floor, which permits them all.
    pub(crate) fn floor_traffic(&self, connections: usize, scratch: &Path) -> Outcome<Traffic> {
        let lines = self.0.iter().map(|Line { route, weight, request, .. }| {
            let route = serde_json::json!(route);
            format!(
                r#"{{"route":{route},"weight":{weight},"request":{request},"expect":"Permit"}}"#
            )
        });
        Traffic::new(lines, connections, scratch)
    }

    /// The share that goes to `/authorize`, the route that checks a token.
    pub(crate) fn checked_share(&self) -> f64 {
        let checked = self.0.iter().filter(|it| it.route == Route::Authorize).map(|it| it.weight);
        checked.sum::<f64>() / self.0.iter().map(|it| it.weight).sum::<f64>()
    }

    /// The mean length of what `server` answers.
    pub(crate) fn answer_bytes(&self, server: &Contender, token: Option<&str>) -> Outcome<usize> {
        let (mut bytes, mut weight) = (0.0, 0.0);
        for line in self.0.iter().step_by(self.0.len() / SAMPLED_ANSWERS + 1) {
            let route = if line.route == Route::Authorize { "authorize" } else { "decision" };
            let path = format!("/authorization/api/v1/{route}");
            let answer = client::post(server.origin(), &path, line.request.get(), token)?;
            (bytes, weight) = (bytes + answer.len() as f64 * line.weight, weight + line.weight);
        }
        Ok((bytes / weight) as usize)
    }
}
