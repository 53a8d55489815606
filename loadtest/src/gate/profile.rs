//! How long and how hard each step runs. The budgets are written for these rates.

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Profile {
    /// The small world, for a few minutes
    Release,
    /// The national world, for longer, and a capacity search
    Nightly,
    /// Answers and errors, but no timings
    Ci,
}

/// The flags of each load step, with spaces between them.
pub(super) struct Loads {
    pub(super) mix: &'static str,
    pub(super) cold: &'static str,
    pub(super) uploads: &'static str,
    pub(super) journeys: &'static str,
    pub(super) capacity: Option<&'static str>,
}

impl Profile {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Release => "release",
            Self::Nightly => "nightly",
            Self::Ci => "ci",
        }
    }

    pub(super) fn world_size(self) -> &'static str {
        if self == Self::Nightly { "national" } else { "small" }
    }

    pub(super) fn loads(self) -> Loads {
        match self {
            Self::Release => Loads {
                mix: "--rate 1000 --duration 20s",
                cold: "--rate 200 --duration 10s",
                uploads: "--rate 1000 --duration 10s",
                journeys: "--iterations 5",
                capacity: None,
            },
            Self::Nightly => Loads {
                mix: "--rate 1000 --duration 300s",
                cold: "--rate 200 --duration 60s",
                uploads: "--rate 1000 --duration 60s",
                journeys: "--users 50 --run-time 60s",
                // On a small machine the generator gives out before the server does. A target can
                // be judged all the same, and the rate found is then a lower bound.
                capacity: Some("--target-rate 1000"),
            },
            // A closed loop has no schedule to fall behind, however slow the machine is.
            Self::Ci => Loads {
                mix: "--connections 1 --warm-up 0s --duration 2s --timeout 60s",
                cold: "--connections 4 --warm-up 0s --duration 2s --timeout 60s",
                uploads: "--connections 2 --warm-up 0s --duration 2s --timeout 60s",
                journeys: "--iterations 1 --wait-scale 0 --timeout 60",
                capacity: None,
            },
        }
    }
}
