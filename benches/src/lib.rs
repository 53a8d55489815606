//! What the benchmark programs share: the demo world, a server to measure, and ways to measure it.
//!
//! Nothing here is meant for users. The items are public only so that this package's programs,
//! benchmarks and tests can reach them.

#[doc(hidden)]
pub mod client;
mod contender;
mod demo;
mod rounds;
mod table;
mod wrk;

#[doc(hidden)]
pub use crate::contender::{Contender, beside_this_program, pin};
#[doc(hidden)]
pub use crate::demo::{
    Unfit, decisions, demo_answer, demo_batch, demo_instance_request, demo_pdp, in_xml,
};
#[doc(hidden)]
pub use crate::rounds::{Pair, interleave};
#[doc(hidden)]
pub use crate::table::{Goal, Table};
#[doc(hidden)]
pub use crate::wrk::{Wrk, WrkError};
