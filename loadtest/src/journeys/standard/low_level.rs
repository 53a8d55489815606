//! A person is refused for too low an authentication level, and logs in again.

use goose::prelude::*;

use super::session::{drawn, resume};
use crate::journeys::step::Step;
use crate::world::for_journeys::{Item, Login};

pub(super) fn journey() -> Scenario {
    scenario!("Low level")
        .register_transaction(transaction!(be_refused).set_name("refused").set_sequence(1))
        .register_transaction(transaction!(step_up).set_name("step-up").set_sequence(2))
}

#[derive(Clone)]
struct Session {
    person: Login,
    form: Item,
    required_level: u32,
}

/// The PDP permits, and only the enforcement of its obligation keeps the person out.
async fn be_refused(user: &mut GooseUser) -> TransactionResult {
    let step = Step::current()?;
    let (person, form, required_level) = drawn(step.world().guarded_form())?;
    user.set_session_data(Session { person, form, required_level });
    step.ask(&person.at_level(required_level - 1), &form, "read").await
}

async fn step_up(user: &mut GooseUser) -> TransactionResult {
    let (step, Session { person, form, required_level }) = resume(user)?;
    step.ask(&person.at_level(*required_level), form, "read").await
}
