//! A written world's model, rebuilt from its seed and counts.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use super::folder::{MARKER, is_world};
use super::model::{Answer, Model, Question};
use super::population::{Holding, Population};
use super::question::{Item, Login};
use super::rng::Rng;

/// A generated world: it draws users and what they ask about, and knows the right answers.
pub struct World {
    pub(super) model: Model,
    /// The apps that a form can be taken through.
    pub(super) form_apps: Vec<u64>,
    /// `sign`, or `read` in a world where no app lets anyone sign.
    pub(crate) signing_action: &'static str,
    /// Differs from run to run, so that two runs on one simulator do not make the same instances.
    run_seed: u64,
    draws: AtomicU64,
}

/// What an enforcement point makes of an answer that is no error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Granted { required_level: Option<u64> },
    LevelTooLow { required_level: u64 },
    NotApplicable,
    Deny,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum OpenError {
    #[error("{}: journeys need a world, and this has no {MARKER} from `pdp-loadtest world`", .0.display())]
    NoWorld(PathBuf),
    #[error("{}: {cause}", path.display())]
    Marker { path: PathBuf, cause: String },
    #[error("{}: it is missing, and journeys need the whole world; write it again", .0.display())]
    Incomplete(PathBuf),
}

impl World {
    pub(crate) fn open(root: &Path) -> Result<Self, OpenError> {
        if !is_world(root) {
            return Err(OpenError::NoWorld(root.to_owned()));
        }
        let path = root.join(MARKER);
        let population = population(&path).map_err(|cause| OpenError::Marker { path, cause })?;
        let model = Model::new(population);
        let mut policies = model.services.iter().map(|it| root.join(it.policy_path()));
        if let Some(missing) = policies.find(|it| !it.is_file()) {
            return Err(OpenError::Incomplete(missing));
        }
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let mut world = Self {
            model,
            form_apps: Vec::new(),
            signing_action: "sign",
            run_seed: now.as_nanos() as u64 ^ u64::from(std::process::id()),
            draws: AtomicU64::new(0),
        };
        world.find_form_apps();
        Ok(world)
    }

    /// The right answer. An item of another world is `NotApplicable`.
    pub(crate) fn answer(&self, login: &Login, item: &Item, action: &'static str) -> Access {
        let Some(service) = self.model.service(item.service) else { return Access::NotApplicable };
        let Login { actor, level, granted } = *login;
        let mut holdings = Vec::from_iter(self.model.population.holdings(actor));
        holdings.extend(granted.map(|(party, package)| Holding {
            party,
            roles: Vec::new(),
            packages: vec![package],
        }));
        let (party, instance) = (Some(item.party), item.instance);
        let question = Question { actor, service, party, instance, action };
        match (self.model.answer(&question, &holdings), service.level) {
            (Answer::NotApplicable, _) => Access::NotApplicable,
            (Answer::Deny, _) => Access::Deny,
            (_, Some(required_level)) if level < required_level => {
                Access::LevelTooLow { required_level }
            }
            (Answer::Permit | Answer::Delegated, required_level) => {
                Access::Granted { required_level }
            }
        }
    }

    pub(crate) fn grants(&self, login: &Login, item: &Item, action: &'static str) -> bool {
        matches!(self.answer(login, item, action), Access::Granted { .. })
    }

    pub(super) fn rng(&self) -> Rng {
        Rng::new(self.run_seed, "journey", self.draws.fetch_add(1, Ordering::Relaxed))
    }
}

fn population(path: &Path) -> Result<Population, String> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    let text = pdp_xacml::decode(&bytes).map_err(|error| error.to_string())?;
    let population: Population = serde_json::from_str(&text).map_err(|error| error.to_string())?;
    population.counts.is_usable().then_some(population).ok_or("no world has these counts".into())
}

impl std::fmt::Display for Access {
    fn fmt(&self, output: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Granted { required_level: None } => write!(output, "a grant without a level"),
            Self::Granted { required_level: Some(it) } => {
                write!(output, "a grant that requires level {it}")
            }
            Self::LevelTooLow { required_level: it } => {
                write!(output, "a refusal for a level below {it}")
            }
            Self::NotApplicable => write!(output, "NotApplicable"),
            Self::Deny => write!(output, "Deny"),
        }
    }
}
