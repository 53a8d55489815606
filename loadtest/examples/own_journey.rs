//! A journey of your own: a person opens a form, and then tries to change it a few times.
//!
//! ```sh
//! cargo run -p pdp-loadtest --example own_journey -- --url http://127.0.0.1:5050 --world world
//! ```

use std::process::ExitCode;
use std::time::Duration;

use pdp_loadtest::journeys::goose::prelude::*;
use pdp_loadtest::journeys::{Item, Login, Step};

#[derive(Clone)]
struct Session {
    person: Login,
    form: Item,
}

async fn open(user: &mut GooseUser) -> TransactionResult {
    let step = Step::current()?;
    let (person, form) = step.world().form();
    user.set_session_data(Session { person, form });
    step.ask(&person, &form, "read").await
}

/// The world knows whether this must be granted or refused.
async fn change(user: &mut GooseUser) -> TransactionResult {
    let Session { person, form } = user.get_session_data_unchecked();
    Step::current()?.ask(&person.at_level(3), form, "write").await
}

pub(crate) fn main() -> Result<ExitCode, GooseError> {
    let editor = scenario!("Editor")
        .set_wait_time(Duration::from_millis(10), Duration::from_millis(50))?
        .register_transaction(transaction!(open).set_name("open").set_sequence(1))
        .register_transaction(
            transaction!(change).set_name("change").set_sequence(2).set_weight(3)?,
        );
    Ok(pdp_loadtest::run_journeys([editor]))
}
