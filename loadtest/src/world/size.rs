//! How much a world holds.

use serde::{Deserialize, Serialize};

use super::WorldError;

/// Above this, the synthetic national id numbers run out.
pub(super) const MAX_PARTIES: u64 = 4_000_000;

/// The named sizes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Size {
    /// 50 policies and 2,000 parties
    #[default]
    Small,
    /// 10,000 policies and 1,000,000 parties
    National,
}

/// What a world holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Counts {
    /// Policies of apps and registry resources.
    pub policies: u64,
    /// Persons and organizations.
    pub parties: u64,
    /// Rows of `roles`.
    pub role_rows: u64,
    /// Delegations, each with a policy of its own.
    pub delegations: u64,
    /// App instances.
    pub instances: u64,
    /// Lines of the requests file.
    pub requests: u64,
}

impl Counts {
    /// `size` times `scale`, but no less than every scenario needs.
    pub(super) fn new(size: Size, scale: f64) -> Result<Self, WorldError> {
        let (policies, parties, delegations, instances, requests) = match size {
            Size::Small => (50, 2_000, 200, 4_000, 1_000),
            Size::National => (10_000, 1_000_000, 100_000, 200_000, 50_000),
        };
        let most = MAX_PARTIES as f64 / f64::from(parties);
        if !(scale > 0.0 && scale <= most) {
            return Err(WorldError::Scale { scale, most });
        }
        let scaled = |count: u32, least| ((f64::from(count) * scale).round() as u64).max(least);
        let parties = scaled(parties, 500);
        Ok(Self {
            policies: scaled(policies, 20),
            parties,
            role_rows: 3 * parties,
            delegations: scaled(delegations, 70),
            instances: scaled(instances, 400),
            requests: scaled(requests, 100),
        })
    }

    /// Whether a model can be built from these counts. Those that `new` gives always pass.
    pub(super) fn is_usable(&self) -> bool {
        (500..=MAX_PARTIES).contains(&self.parties)
            && self.role_rows == 3 * self.parties
            && (20..=self.parties).contains(&self.policies)
            && (70..=self.parties).contains(&self.delegations)
            && (400..=4 * self.parties).contains(&self.instances)
    }

    pub(super) fn apps(&self) -> u64 {
        self.policies * 3 / 5
    }

    pub(super) fn persons(&self) -> u64 {
        self.parties * 7 / 10
    }

    pub(super) fn organizations(&self) -> u64 {
        self.parties - self.persons()
    }

    pub(super) fn systems(&self) -> u64 {
        self.organizations() / 10
    }

    /// The number of accountants. They are the first persons, and have many clients and large
    /// inboxes.
    pub(super) fn accountants(&self) -> u64 {
        (self.instances / 2_000).max(1)
    }
}
