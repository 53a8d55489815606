//! How `pdp-server` uses blob stores: the thread that follows the policy store, and stand-ins for
//! a build without the feature `stores`.
//!
//! This crate is a part of `pdp-server`, which re-exports the settings. The hidden items are for
//! the server alone, and may change in any release.

mod config;
mod policy_store;
#[cfg(not(feature = "stores"))]
mod stand_ins;

use std::sync::Arc;

pub use config::PolicyStoreConfig;
use pdp_context::live::PolicyBlobs;
#[cfg(feature = "stores")]
#[doc(hidden)]
pub use pdp_context::store::{AppPolicies, Options, SettingsError, Store, StoreError};
#[doc(hidden)]
pub use policy_store::{PolicyStore, SetupError, Syncs};
#[cfg(not(feature = "stores"))]
#[doc(hidden)]
pub use stand_ins::{AppPolicies, Options, SettingsError, Store, StoreError, StoredApps};

/// Makes `store` the source of delegation policies.
#[doc(hidden)]
pub fn policy_blobs(store: Store) -> Arc<dyn PolicyBlobs> {
    #[cfg(feature = "stores")]
    return Arc::new(store);
    #[cfg(not(feature = "stores"))]
    store.into_blobs()
}
