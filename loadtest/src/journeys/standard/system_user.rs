//! An accounting system files in bulk for its customer.

use goose::prelude::*;

use super::session::{drawn, resume};
use crate::journeys::step::Step;
use crate::world::for_journeys::{Item, Login};

const SERVICES_TO_CHECK: usize = 20;
const FILINGS_AT_ONCE: usize = 10;

pub(super) fn journey() -> Result<Scenario, GooseError> {
    Ok(scenario!("System user")
        .register_transaction(transaction!(check_access).set_name("check-access").set_sequence(1))
        .register_transaction(transaction!(file).set_name("file").set_sequence(2).set_weight(3)?)
        .register_transaction(transaction!(read_status).set_name("read-status").set_sequence(3)))
}

#[derive(Clone)]
struct Session {
    system: Login,
    service: Item,
}

async fn check_access(user: &mut GooseUser) -> TransactionResult {
    let step = Step::current()?;
    let (system, service) = drawn(step.world().filing_system())?;
    user.set_session_data(Session { system, service });
    let services = [(); SERVICES_TO_CHECK].map(|()| step.world().resource_for(&system));
    step.ask_all(&system, &services, "write").await
}

/// A machine does not wait between two filings.
async fn file(user: &mut GooseUser) -> TransactionResult {
    let (step, Session { system, service }) = resume(user)?;
    for _ in 0..FILINGS_AT_ONCE {
        step.ask(system, service, "write").await?;
    }
    Ok(())
}

async fn read_status(user: &mut GooseUser) -> TransactionResult {
    let (step, Session { system, service }) = resume(user)?;
    step.ask(system, service, "read").await
}
