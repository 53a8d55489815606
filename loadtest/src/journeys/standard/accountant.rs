//! An accountant goes through clients.

use goose::prelude::*;

use super::session::{drawn, resume};
use crate::journeys::step::Step;
use crate::world::for_journeys::{Item, Login};

const FORMS_IN_INBOX: u64 = 50;
const MESSAGES_OF_CLIENT: usize = 10;

/// The last two steps share a sequence, so Goose takes them in turn.
pub(super) fn journey() -> Result<Scenario, GooseError> {
    Ok(scenario!("Accountant")
        .register_transaction(transaction!(open_inbox).set_name("open-inbox").set_sequence(1))
        .register_transaction(
            transaction!(open_client).set_name("open-client").set_sequence(2).set_weight(4)?,
        )
        .register_transaction(
            transaction!(open_form).set_name("open-form").set_sequence(2).set_weight(4)?,
        ))
}

#[derive(Clone)]
struct Session {
    accountant: Login,
    /// The forms that are left. The last is the one in hand.
    forms: Vec<Item>,
}

/// The inbox has a form and a message for each of many clients. Not all may be read.
async fn open_inbox(user: &mut GooseUser) -> TransactionResult {
    let step = Step::current()?;
    let accountant = step.world().accountant();
    let forms = step.world().forms_of(&accountant, FORMS_IN_INBOX);
    let listed = forms.iter().flat_map(|it| [it.described(true), step.world().resource_beside(it)]);
    let inbox = Vec::from_iter(listed);
    user.set_session_data(Session { accountant, forms });
    step.ask_all(&accountant, &inbox, "read").await
}

async fn open_client(user: &mut GooseUser) -> TransactionResult {
    let (step, Session { accountant, forms }) = resume(user)?;
    let form = drawn(forms.last())?;
    let messages = [(); MESSAGES_OF_CLIENT].map(|()| step.world().resource_beside(form));
    step.ask_all(accountant, &messages, "read").await
}

async fn open_form(user: &mut GooseUser) -> TransactionResult {
    let (step, Session { accountant, forms }) = resume(user)?;
    step.ask(accountant, &drawn(forms.pop())?, "read").await
}
