//! Policies in Azure Blob Storage or S3.
//!
//! A [`Store`] is a container, or a prefix in one. [`AppPolicies`] follows the apps' policies in
//! one, and delegation policies are read from one on demand.

mod apps;
mod blobs;
mod client;
mod error;
mod location;
mod options;

pub use apps::{AppPolicies, StoredApps};
pub use blobs::Store;
pub use error::{SettingsError, StoreError};
pub use options::Options;
