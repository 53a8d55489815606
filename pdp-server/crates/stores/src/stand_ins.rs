//! Stand-ins for the types of `pdp_context::store`, in a build without the feature `stores`.
//!
//! No `Store` can exist, because its constructor fails with a message that names the feature.
//! The server and its `Config` are thus the same in both builds.

use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;

use pdp_context::LoadError;
use pdp_context::directory::Policies;
use pdp_context::live::PolicyBlobs;

#[derive(Debug, thiserror::Error)]
#[error("this pdp-server was built without the cargo feature `stores`")]
#[doc(hidden)]
pub struct SettingsError;

#[doc(hidden)]
pub type StoreError = Infallible;

#[derive(Default)]
#[doc(hidden)]
pub struct Options {}

impl Options {
    pub fn set(&mut self, _: &str) -> Result<(), SettingsError> {
        Err(SettingsError)
    }
}

/// A blob store. There is none without the cargo feature `stores`.
#[derive(Debug, Clone)]
#[doc(hidden)]
pub struct Store(Infallible);

impl Store {
    pub(crate) fn into_blobs(self) -> Arc<dyn PolicyBlobs> {
        match self.0 {}
    }

    pub fn new(_: &str, _: &Options, _: fn(&str) -> Option<String>) -> Result<Self, SettingsError> {
        Err(SettingsError)
    }
}

impl fmt::Display for Store {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {}
    }
}

#[doc(hidden)]
pub struct StoredApps {
    pub policies: Policies,
    pub count: usize,
    pub problems: Vec<LoadError>,
    pub generation: u64,
}

#[doc(hidden)]
pub struct AppPolicies(Infallible);

impl AppPolicies {
    pub fn new(store: Store, _: tokio::runtime::Handle) -> Self {
        Self(store.0)
    }

    pub fn current(&self) -> Arc<StoredApps> {
        match self.0 {}
    }

    pub fn sync(&self) -> Result<(), StoreError> {
        match self.0 {}
    }

    pub fn put(&self, _: &str, _: &str, _: Vec<u8>) -> Result<(), StoreError> {
        match self.0 {}
    }

    pub fn sync_app(&self, _: &str, _: &str) -> bool {
        match self.0 {}
    }
}
