//! The settings of the policy store.

use std::time::Duration;

use crate::Store;

/// Where the apps' policies are kept, if not in the data directory.
#[derive(Debug, Clone)]
pub struct PolicyStoreConfig {
    /// Holds each at `{org}/{app}/policy.xml`.
    pub store: Store,
    /// From the start of one listing to the start of the next.
    pub interval: Duration,
}
