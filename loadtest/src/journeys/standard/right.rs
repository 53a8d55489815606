//! A person is given an access package for an organization, uses it, and loses it.

use goose::prelude::*;

use super::session::{drawn, resume};
use crate::journeys::changes::{Edit, Row};
use crate::journeys::propagation::Change;
use crate::journeys::step::Step;
use crate::world::for_journeys::Right;

pub(super) fn journey() -> Result<Scenario, GooseError> {
    Ok(scenario!("Right")
        .register_transaction(transaction!(try_without).set_name("try-without").set_sequence(1))
        .register_transaction(transaction!(grant).set_name("grant").set_sequence(2))
        .register_transaction(transaction!(use_it).set_name("use").set_sequence(3).set_weight(2)?)
        .register_transaction(transaction!(revoke).set_name("revoke").set_sequence(4))
        .register_transaction(transaction!(be_refused).set_name("refused").set_sequence(5)))
}

/// This also puts the lack of the right in the PDP's cache, so that the grant has to displace it.
async fn try_without(user: &mut GooseUser) -> TransactionResult {
    let step = Step::current()?;
    let changes = drawn(step.rig.changes.as_ref())?;
    let right = drawn(step.world().right(|it| changes.reserve(it)))?;
    user.set_session_data(right.clone());
    step.ask(&right.without, &right.resource, "read").await
}

async fn grant(user: &mut GooseUser) -> TransactionResult {
    let (step, right) = resume::<Right>(user)?;
    let (before, after) = ((&right.without, &right.resource), (&right.with, &right.resource));
    let row = Row::of_right(right);
    step.change(Change { edit: Edit::Put, row, action: "read", before, after }).await
}

async fn use_it(user: &mut GooseUser) -> TransactionResult {
    let (step, right) = resume::<Right>(user)?;
    step.ask(&right.with, &right.resource, "write").await
}

async fn revoke(user: &mut GooseUser) -> TransactionResult {
    let (step, right) = resume::<Right>(user)?;
    let (before, after) = ((&right.with, &right.resource), (&right.without, &right.resource));
    let row = Row::of_right(right);
    step.change(Change { edit: Edit::Remove, row, action: "read", before, after }).await
}

async fn be_refused(user: &mut GooseUser) -> TransactionResult {
    let (step, right) = resume::<Right>(user)?;
    step.ask(&right.without, &right.resource, "write").await?;
    step.rig.changes.iter().for_each(|changes| changes.release(right));
    Ok(())
}
