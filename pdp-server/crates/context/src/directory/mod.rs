//! The data directory: policies below `policies/`, and facts in the tables of `pip/`.
//!
//! [`Directory`] loads it into a [`Snapshot`](crate::Snapshot) and reloads what has changed, and
//! [`watch`] says when to. After [`seal()`], it loads only as a whole.
//!
//! ```
//! use pdp_context::directory::Directory;
//! use pdp_context::pip::Pip;
//!
//! let row = br#"{"id": "tax-report", "accessListRequired": true}"#;
//! let directory = Directory::in_memory([("pip/resources.jsonl".into(), row.to_vec())])?;
//! assert_eq!(directory.snapshot().tables.requires_access_list("tax-report"), Ok(true));
//! # Ok::<(), pdp_context::directory::OpenError>(())
//! ```

mod durable;
mod extent;
mod file;
mod heading;
pub(crate) mod inventory;
mod layout;
mod loader;
mod parallel;
mod pass;
mod policies;
mod policy_map;
mod route;
pub mod rows;
mod scan;
mod seal;
mod stamp;
mod tables;
mod trust;
mod upload;
mod watch;
mod writers;

pub use extent::Extent;
pub use inventory::ChangedFiles;
pub use loader::{Directory, OpenError, Reload};
pub use policies::Policies;
pub use rows::{AttributeRow, When};
pub use seal::{SealError, Sealed, seal};
pub use tables::{ServiceOwner, Tables};
pub use upload::{BadUpload, NameFlaw, Upload, remove_drafts};
pub use watch::{Watcher, watch};
