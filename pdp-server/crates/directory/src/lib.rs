//! The data directory: policies below `policies/`, and facts in the tables of `pip/`.
//!
//! [`Directory`] loads it into a [`Snapshot`] and reloads what has changed, and
//! [`watch`] says when to. After [`seal()`], it loads only as a whole.
//!
//! Users reach this crate as `pdp_context::directory`.
//!
//! ```
//! use pdp_directory::Directory;
//! use pdp_flow::pip::Pip;
//!
//! let row = br#"{"id": "tax-report", "accessListRequired": true}"#;
//! let directory = Directory::in_memory([("pip/resources.jsonl".into(), row.to_vec())])?;
//! assert_eq!(directory.snapshot().tables.requires_access_list("tax-report"), Ok(true));
//! # Ok::<(), pdp_directory::OpenError>(())
//! ```

mod changes;
mod digest;
mod durable;
mod extent;
mod file;
mod heading;
#[doc(hidden)]
pub mod inventory;
mod layout;
mod loader;
mod open_error;
mod parallel;
mod pass;
mod policies;
mod route;
mod scan;
mod seal;
mod snapshot;
mod stamp;
mod trust;
mod upload;
mod watch;
mod writers;

pub use extent::Extent;
#[doc(hidden)]
pub use inventory::ChangedFiles;
pub use loader::{Directory, Reload};
pub use open_error::OpenError;
pub use pdp_flow::Policies;
pub use pdp_flow::pip::ServiceOwner;
pub use pdp_tables::Tables;
pub use pdp_tables::rows::{AttributeRow, When};
pub use seal::{SealError, Sealed, seal};
pub use snapshot::Snapshot;
#[doc(hidden)]
pub use upload::remove_drafts;
pub use upload::{BadUpload, NameFlaw, Upload};
pub use watch::{Watcher, watch};

/// The rows of the tables in `pip/`, as they are written, and a reader for them.
pub mod rows {
    pub use pdp_tables::TABLE_NAMES;
    pub use pdp_tables::rows::*;
}
