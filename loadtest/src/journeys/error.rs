//! Why journeys could not be run.

use goose::GooseError;

use crate::world::for_journeys::OpenError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum JourneyError {
    #[error(transparent)]
    World(#[from] OpenError),
    #[error(transparent)]
    Client(#[from] pdp_pep::SetupError),
    #[error("cannot use the PDP at {url}: {cause}")]
    Pdp { url: String, cause: String },
    #[error("cannot use the simulator: {0}")]
    Simulator(String),
    #[error(
        "cannot invalidate the PDP's caches: {0}. Give a token with the scope pdp:admin, or wait for the caches with --no-invalidate"
    )]
    Invalidate(String),
    #[error(
        "the PDP reads its own tables, so no change in the simulator reaches it. Start it with --upstream, or leave out --simulator"
    )]
    EmbeddedFacts,
    #[error("--scenarios {pattern} matches no journey; they are {known}")]
    NoSuchJourney { pattern: String, known: String },
    #[error("two journeys are called {0:?}")]
    SameName(String),
    #[error("the journey {0} grants and revokes a right, which needs --simulator")]
    NeedsSimulator(String),
    #[error("{0}")]
    Option(&'static str),
    #[error("{}", explain(.0))]
    Goose(#[from] GooseError),
    #[error("cannot write {path}: {cause}")]
    Log { path: String, cause: std::io::Error },
    #[error("cannot start: {0}")]
    System(#[from] std::io::Error),
}

/// Goose's own text for these errors leaves out their cause.
fn explain(error: &GooseError) -> String {
    match error {
        GooseError::InvalidOption { option, value, detail } => {
            format!("Goose refuses {option} {value}: {detail}")
        }
        GooseError::FeatureNotEnabled { detail, .. }
        | GooseError::InvalidHost { detail, .. }
        | GooseError::InvalidWaitTime { detail, .. }
        | GooseError::InvalidWeight { detail, .. }
        | GooseError::NoScenarios { detail } => format!("Goose cannot run: {detail}"),
        other => other.to_string(),
    }
}
