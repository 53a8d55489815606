//! Seeded worlds: a data directory, and requests whose right answers are known by construction.

mod cast;
mod data;
mod delegation;
mod folder;
mod model;
mod names;
mod party;
mod policy;
mod population;
mod question;
mod rebuilt;
mod requests;
mod rng;
mod scenarios;
mod service;
mod size;

use std::io;
use std::path::{Path, PathBuf};

pub(crate) use folder::is_world;
pub use size::{Counts, Size};

// `journeys` is where users find the public ones.
pub(crate) mod for_journeys {
    pub(crate) use super::cast::Right;
    pub use super::question::{Item, Login};
    pub use super::rebuilt::World;
    pub(crate) use super::rebuilt::{Access, OpenError};
    pub(crate) use super::service::Stage;
}

use crate::workload::WORLD_REQUESTS;

/// Which world to make. The same plan gives the same bytes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plan {
    /// Its counts, before scaling.
    pub size: Size,
    /// What the counts are multiplied by.
    pub scale: f64,
    /// The seed of every random choice.
    pub seed: u64,
}

impl Default for Plan {
    fn default() -> Self {
        Self { size: Size::Small, scale: 1.0, seed: 1 }
    }
}

/// Why no world was made.
#[derive(Debug, thiserror::Error)]
pub enum WorldError {
    /// The scale is out of range.
    #[error("the scale of this size must be above 0 and at most {most}, not {scale}")]
    Scale {
        /// The one asked for.
        scale: f64,
        /// The largest possible.
        most: f64,
    },
    /// The directory holds something else.
    #[error("{}: it is not empty and holds no earlier world; choose another directory", .0.display())]
    Occupied(PathBuf),
    /// A file or folder cannot be written.
    #[error("{}: {cause}", path.display())]
    Write {
        /// Which.
        path: PathBuf,
        /// Why.
        cause: io::Error,
    },
}

/// Writes a world to `directory`, which must be absent, empty or an earlier world.
pub fn generate(directory: &Path, plan: &Plan) -> Result<Counts, WorldError> {
    let counts = Counts::new(plan.size, plan.scale)?;
    let population = population::Population { seed: plan.seed, counts };
    let folder = folder::Folder::claim(directory, &population)?;
    let model = model::Model::new(population);
    data::write(&folder, &model)?;
    // Write the requests last and rename them into place, so that a world with that file is
    // complete.
    let partial = format!("{WORLD_REQUESTS}.tmp");
    folder.file(&partial, |out| requests::write(out, &model))?;
    folder.rename(&partial, WORLD_REQUESTS)?;
    Ok(counts)
}
