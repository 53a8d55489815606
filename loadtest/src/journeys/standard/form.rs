//! A person fills in a form, signs it and submits it.

use goose::prelude::*;

use super::session::{drawn, resume};
use crate::journeys::changes::{Edit, Row};
use crate::journeys::propagation::Change;
use crate::journeys::step::Step;
use crate::world::for_journeys::{Item, Login, Stage};

const MESSAGES_IN_INBOX: usize = 20;

pub(super) fn journey() -> Result<Scenario, GooseError> {
    Ok(scenario!("Form")
        .register_transaction(transaction!(open_inbox).set_name("open-inbox").set_sequence(1))
        .register_transaction(transaction!(start).set_name("start").set_sequence(2))
        .register_transaction(transaction!(save).set_name("save").set_sequence(3).set_weight(3)?)
        .register_transaction(transaction!(finish).set_name("finish").set_sequence(4))
        .register_transaction(transaction!(sign).set_name("sign").set_sequence(5))
        .register_transaction(transaction!(submit).set_name("submit").set_sequence(6))
        .register_transaction(transaction!(read_receipt).set_name("read-receipt").set_sequence(7)))
}

#[derive(Clone)]
struct Session {
    person: Login,
    /// A new instance, which no other user knows.
    form: Item,
}

async fn open_inbox(user: &mut GooseUser) -> TransactionResult {
    let step = Step::current()?;
    let (person, form) = drawn(step.world().new_form())?;
    // Without a Storage to keep the instance, the app tells the PDP its task.
    user.set_session_data(Session { person, form: form.described(step.rig.changes.is_none()) });
    let messages = [(); MESSAGES_IN_INBOX].map(|()| step.world().resource_for(&person));
    step.ask_all(&person, &messages, "read").await
}

async fn start(user: &mut GooseUser) -> TransactionResult {
    let (step, Session { person, form }) = resume(user)?;
    step.ask(person, &form.app(), "instantiate").await?;
    step.edit(Edit::Put, &drawn(Row::of_form(step.world(), form))?).await
}

async fn save(user: &mut GooseUser) -> TransactionResult {
    let (step, Session { person, form }) = resume(user)?;
    step.ask(person, form, "write").await
}

/// The form goes to signing, and can no longer be changed.
async fn finish(user: &mut GooseUser) -> TransactionResult {
    let (step, session) = resume(user)?;
    move_on(&step, session, Stage::Signing, "write").await
}

async fn sign(user: &mut GooseUser) -> TransactionResult {
    let (step, Session { person, form }) = resume(user)?;
    step.ask(person, form, step.world().signing_action).await
}

/// The process ends, and with it the right to sign.
async fn submit(user: &mut GooseUser) -> TransactionResult {
    let (step, session) = resume(user)?;
    move_on(&step, session, Stage::Ended, step.world().signing_action).await
}

async fn read_receipt(user: &mut GooseUser) -> TransactionResult {
    let (step, Session { person, form }) = resume(user)?;
    step.ask(person, form, "read").await?;
    step.edit(Edit::Remove, &drawn(Row::of_form(step.world(), form))?).await
}

async fn move_on(
    step: &Step,
    Session { person, form }: &mut Session,
    stage: Stage,
    action: &'static str,
) -> TransactionResult {
    let earlier = std::mem::replace(form, form.at(stage));
    let row = drawn(Row::of_form(step.world(), form))?;
    let (before, after) = ((&*person, &earlier), (&*person, &*form));
    step.change(Change { edit: Edit::Put, row, action, before, after }).await
}
