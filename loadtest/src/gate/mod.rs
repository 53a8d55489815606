//! The release gate.

mod outcome;
