//! The journeys of `pdp-loadtest journeys`.

mod accountant;
mod form;
mod low_level;
mod right;
mod session;
mod system_user;

use std::time::Duration;

use goose::prelude::{GooseError, Scenario};

/// The journey that cannot be made without a simulator to change.
pub(super) const NEEDS_SIMULATOR: &str = "right";

/// Far shorter than a person's, so that a few users make load. `--wait-scale` stretches them.
const LEAST_WAIT: Duration = Duration::from_millis(50);
const MOST_WAIT: Duration = Duration::from_millis(250);

/// The journeys `form`, `accountant`, `systemuser`, `lowlevel` and `right`, to run beside your own.
pub fn standard() -> Result<Vec<Scenario>, GooseError> {
    let journeys = [
        form::journey()?.set_weight(5)?,
        accountant::journey()?.set_weight(2)?,
        system_user::journey()?,
        low_level::journey(),
        right::journey()?,
    ];
    journeys.into_iter().map(|it| it.set_wait_time(LEAST_WAIT, MOST_WAIT)).collect()
}
