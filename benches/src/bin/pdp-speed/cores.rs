//! The cores that the servers and the load generator are pinned to.

pub(crate) const SERVER_CORE: u32 = 0;
pub(crate) const GENERATOR_CORE: u32 = 1;
pub(crate) const BOTH_CORES: &str = "0,1";
