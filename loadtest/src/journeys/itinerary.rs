//! Which journeys a run makes, and the names of their steps.

use std::sync::Arc;

use goose::config::GooseConfiguration;
use goose::prelude::{GooseUser, Scenario, Transaction, TransactionFunction, TransactionResult};

use super::error::JourneyError;
use super::ledger::Place;
use super::rig::Rig;
use super::standard::NEEDS_SIMULATOR;
use super::step::{Step, error};

pub(crate) struct Itinerary {
    pub(super) journeys: Vec<Scenario>,
    /// The steps of a journey that nobody asked for by name, and that cannot be made.
    pub(super) left_out: Vec<String>,
}

impl Itinerary {
    /// Applies `--scenarios`. Unlike Goose, it refuses a pattern that matches nothing.
    pub(crate) fn new(
        mut journeys: Vec<Scenario>,
        goose: &GooseConfiguration,
        has_simulator: bool,
    ) -> Result<Self, JourneyError> {
        let names = Vec::from_iter(journeys.iter().map(|it| it.machine_name.to_string()));
        if let Some(name) = names.iter().find(|it| names.iter().filter(|o| o == it).count() > 1) {
            return Err(JourneyError::SameName(name.clone()));
        }
        let patterns = goose.scenarios.as_ref().map_or(&[][..], |it| &it.active);
        if let Some(it) = patterns.iter().find(|it| !names.iter().any(|name| matches(it, name))) {
            let (pattern, known) = (it.clone(), names.join(", "));
            return Err(JourneyError::NoSuchJourney { pattern, known });
        }
        journeys.retain(|journey| {
            patterns.is_empty() || patterns.iter().any(|it| matches(it, &journey.machine_name))
        });
        let impossible = Vec::from_iter(
            journeys.extract_if(.., |it| !has_simulator && &*it.machine_name == NEEDS_SIMULATOR),
        );
        if !impossible.is_empty()
            && (patterns.iter().any(|it| it == NEEDS_SIMULATOR) || journeys.is_empty())
        {
            return Err(JourneyError::NeedsSimulator(NEEDS_SIMULATOR.into()));
        }
        Ok(Self { journeys, left_out: steps(&impossible) })
    }

    pub(super) fn steps(&self) -> Vec<String> {
        steps(&self.journeys)
    }

    /// What a budget can name: journeys and steps.
    pub(crate) fn names(&self) -> Vec<String> {
        self.journeys.iter().map(|it| it.machine_name.to_string()).chain(self.steps()).collect()
    }

    /// Multiplies every wait time.
    pub(crate) fn scale_waits(&mut self, factor: f64) {
        let scale = |wait: std::time::Duration| {
            std::time::Duration::try_from_secs_f64(wait.as_secs_f64() * factor).unwrap_or(wait)
        };
        for (least, most) in self.journeys.iter_mut().flat_map(|it| &mut it.transaction_wait) {
            (*least, *most) = (scale(*least), scale(*most));
        }
    }

    /// The journeys, with each transaction made to run as a [`Step`].
    pub(super) fn scenarios(&self, rig: &Arc<Rig>) -> Vec<Scenario> {
        let (all, mut scenarios) = (self.steps(), self.journeys.clone());
        for scenario in &mut scenarios {
            let journey = scenario.machine_name.to_string();
            let steps = scenario.transactions.iter().filter(|it| is_in_round(it)).count();
            for (position, transaction) in scenario.transactions.iter_mut().enumerate() {
                let name = step_name(&journey, transaction);
                let wrapper = Arc::new(Wrapper {
                    rig: Arc::clone(rig),
                    step: (all.iter().position(|it| *it == name).unwrap_or_default(), name.into()),
                    place: is_in_round(transaction).then(|| Place {
                        journey: journey.clone(),
                        position,
                        steps,
                    }),
                    inner: Arc::clone(&transaction.function),
                });
                transaction.function =
                    Arc::new(move |user| Box::pin(Arc::clone(&wrapper).run(user)));
            }
        }
        scenarios
    }
}

struct Wrapper {
    rig: Arc<Rig>,
    step: (usize, Arc<str>),
    /// `None` for a transaction that runs when its user starts or stops.
    place: Option<Place>,
    inner: TransactionFunction,
}

impl Wrapper {
    async fn run(self: Arc<Self>, user: &mut GooseUser) -> TransactionResult {
        // A user whose steps all fail at once never waits, and would starve the others.
        tokio::task::yield_now().await;
        let (number, iteration) = (user.weighted_users_index, user.get_iterations());
        if self.place.as_ref().is_some_and(|it| !self.rig.ledger().may_take(number, iteration, it))
        {
            return Err(error("skipped, because an earlier step failed"));
        }
        let result = Step::run(Arc::clone(&self.rig), self.step.clone(), &self.inner, user).await;
        if let Some(place) = &self.place {
            self.rig.ledger().took(number, place, result.is_ok());
        }
        result
    }
}

fn is_in_round(transaction: &Transaction) -> bool {
    !(transaction.on_start || transaction.on_stop)
}

fn step_name(journey: &str, transaction: &Transaction) -> String {
    match transaction.name.name_for_transaction() {
        "" => format!("{journey}/{}", transaction.transactions_index + 1),
        name => format!("{journey}/{name}"),
    }
}

/// Transactions with the same name are one step.
fn steps(journeys: &[Scenario]) -> Vec<String> {
    let mut names = Vec::new();
    for journey in journeys {
        for name in journey.transactions.iter().map(|it| step_name(&journey.machine_name, it)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    names
}

/// Matches as Goose does, whose function is private: a `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((first, pattern)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = pattern.rsplit_once('*').unwrap_or(("", pattern));
    let rest = name.strip_prefix(first).and_then(|it| it.strip_suffix(last));
    rest.and_then(|it| middle.split('*').try_fold(it, |it, part| Some(it.split_once(part)?.1)))
        .is_some()
}
