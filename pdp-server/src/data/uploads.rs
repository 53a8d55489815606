//! Uploads: checked, then stored, then put in force.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use pdp_context::directory::{BadUpload, Upload, remove_drafts};
use pdp_stores::{PolicyStore, StoreError};
use tokio::sync::Semaphore;

use super::mismatch::Mismatch;

/// How many uploads are compiled and synced at a time.
const MAX_CONCURRENT: usize = 4;

#[derive(Debug, thiserror::Error)]
pub(crate) enum UploadError {
    #[error(transparent)]
    Bad(#[from] BadUpload),
    /// Only the kind of error is told, because its message may name the server's own folders.
    #[error("the policy could not be stored: {0}")]
    NotStored(io::ErrorKind),
    #[error("the policy may not have been stored: {0}")]
    Store(#[from] StoreError),
    #[error("the policy was stored, but could not be read back and is not in force")]
    NotInForce,
    #[error("the policy was not stored: {0}")]
    Mismatched(Mismatch),
    #[error("the policy was stored, but is not in force yet: {0}")]
    HeldBack(Mismatch),
    #[error("the upload was cut short by a fault in the server")]
    Aborted,
}

/// Tells whether a sealed directory differs from its manifest just now. It may block.
type FindMismatch = dyn Fn() -> Option<Mismatch> + Send + Sync;

/// Where uploaded policies are kept.
#[derive(Clone)]
pub(crate) enum Store {
    /// Nowhere but in the snapshot.
    Memory,
    /// In the data directory at this path.
    Directory(PathBuf, Arc<FindMismatch>),
    /// In the store that the replicas share.
    Shared(Arc<PolicyStore>),
}

impl Store {
    /// Checks the policy, and repermits once it would outlast a crash.
    fn put(&self, org: &str, app: &str, policy: Vec<u8>) -> Result<Upload, UploadError> {
        let log = |error: &dyn std::error::Error| {
            tracing::error!(org, app, %error, "cannot store an uploaded policy");
        };
        let upload = Upload::check(org, app, policy.clone())?;
        match self {
            Self::Memory => {}
            Self::Directory(root, find_mismatch) => {
                // Stored now, the policy would come into force at some unknown later time.
                if let Some(mismatch) = find_mismatch() {
                    return Err(UploadError::Mismatched(mismatch));
                }
                let written = upload.write_to(root).inspect_err(|error| log(error));
                written.map_err(|error| UploadError::NotStored(error.kind()))?;
            }
            Self::Shared(store) => {
                store.apps.put(org, app, policy).inspect_err(|error| log(error))?;
                // Read back, so that of two uploads the one in force is the one that the store kept.
                if !store.apps.sync_app(org, app) {
                    return Err(UploadError::NotInForce);
                }
            }
        }
        Ok(upload)
    }
}

/// Puts a stored policy in force. It may block.
type Enforce = dyn Fn(Upload) -> Result<(), UploadError> + Send + Sync;

pub(crate) struct Uploads {
    store: Store,
    enforce: Arc<Enforce>,
    permits: Arc<Semaphore>,
}

impl Uploads {
    pub(crate) fn new(store: Store, enforce: Arc<Enforce>) -> Self {
        if let Store::Directory(root, _) = &store {
            remove_drafts(root);
        }
        Self { store, enforce, permits: Arc::new(Semaphore::new(MAX_CONCURRENT)) }
    }

    /// Repermits once this policy, or one uploaded after it, is stored and in force.
    pub(crate) async fn accept(
        &self,
        org: String,
        app: String,
        policy: Vec<u8>,
    ) -> Result<(), UploadError> {
        let permit = Arc::clone(&self.permits).acquire_owned().await;
        let permit = permit.map_err(|_| UploadError::Aborted)?;
        let (store, enforce) = (self.store.clone(), Arc::clone(&self.enforce));
        // One piece of work, so that a caller who hangs up cannot stop it between two steps.
        let work = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            let upload = store.put(&org, &app, policy)?;
            tracing::info!(org, app, "stored an uploaded policy");
            enforce(upload)
        });
        work.await.map_err(|_| UploadError::Aborted)?
    }
}
