//! What the benchmark programs share: the demo world, a server to measure, and ways to measure it.
//!
//! Nothing here is meant for users. The items are public only so that this package's programs,
//! benchmarks and tests can reach them.

mod contender;
mod demo;
mod rounds;
mod wrk;

#[doc(hidden)]
pub use crate::contender::{Contender, pin};
#[doc(hidden)]
pub use crate::demo::{Unfit, decisions, demo_answer, demo_batch, demo_instance_request, demo_pdp};
#[doc(hidden)]
pub use crate::rounds::{Pair, interleave};
#[doc(hidden)]
pub use crate::wrk::{Wrk, WrkError};
