//! Who asks in a journey, and about what.

use super::party::{Actor, Party};
use super::population::Instance;
use super::service::Stage;

/// A person or a system user of a world, logged in at an authentication level.
#[derive(Debug, Clone, Copy)]
pub struct Login {
    pub(super) actor: Actor,
    pub(super) level: u64,
    /// An access package for a party, beyond what the world's tables give.
    pub(super) granted: Option<(Party, &'static str)>,
}

/// What is asked about: one party's form, or its part of an app or a registry resource.
#[derive(Debug, Clone, Copy)]
pub struct Item {
    pub(super) service: u64,
    pub(super) party: Party,
    pub(super) instance: Option<Instance>,
    /// Whether a request names the instance's app and task, so that the PDP looks up neither.
    pub(super) is_described: bool,
}

impl Login {
    pub(super) fn new(actor: Actor) -> Self {
        Self { actor, level: 4, granted: None }
    }

    /// The same user at another level. Logins are drawn at 4, the highest.
    #[must_use]
    pub fn at_level(self, level: u32) -> Self {
        Self { level: level.into(), ..self }
    }
}

impl Item {
    pub(super) fn of_instance(it: Instance) -> Self {
        Self { service: it.app, party: it.owner, instance: Some(it), is_described: false }
    }

    pub(crate) fn described(self, is_described: bool) -> Self {
        Self { is_described, ..self }
    }

    /// The same form at another stage of its process.
    pub(crate) fn at(self, stage: Stage) -> Self {
        Self { instance: self.instance.map(|it| Instance { stage, ..it }), ..self }
    }

    /// The form's app and party, which is what a user asks about to start one.
    pub(crate) fn app(self) -> Self {
        Self { instance: None, ..self }
    }
}
