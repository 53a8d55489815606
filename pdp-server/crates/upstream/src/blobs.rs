//! The interface to a store of delegation policies.

use std::error::Error;
use std::fmt;
use std::pin::Pin;

/// The answer of a [`PolicyBlobs`]: `None` if there is no such blob or version.
pub type BlobResult = Result<Option<Vec<u8>>, Box<dyn Error + Send + Sync>>;

/// Where delegation policies are fetched from.
pub trait PolicyBlobs: fmt::Debug + Send + Sync {
    /// The policy at `path`, in `version` or else the current one.
    fn get<'a>(
        &'a self,
        path: &'a str,
        version: Option<&'a str>,
    ) -> Pin<Box<dyn Future<Output = BlobResult> + Send + 'a>>;
}
