//! A data directory that cannot be used.

use std::io;
use std::path::PathBuf;

use pdp_flow::LoadError;

/// Why a data directory cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    /// The directory itself cannot be listed.
    #[error("{}: cannot be read as a data directory: {cause}", root.display())]
    Root {
        /// The directory.
        root: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// Tables or root policies do not load, or files do not match the manifest.
    #[error("{}", .0.iter().map(LoadError::to_string).collect::<Vec<_>>().join("\n"))]
    Files(Vec<LoadError>),
}
