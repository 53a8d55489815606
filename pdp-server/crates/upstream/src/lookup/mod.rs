//! The look-ups: what each asks for, and what it is answered with.

mod fact;
mod key;

pub(crate) use fact::{Fact, PartyRecord};
pub(crate) use key::{Key, Need, Via};
