//! Listing, reading and writing the blobs of one store.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;

use futures_util::TryStreamExt;
use object_store::{Attribute, Attributes, GetOptions, ObjectStore};
use pdp_xacml::MAX_POLICY_BYTES;

use super::location::Location;
use super::{Options, SettingsError, StoreError, client};
use crate::{BlobResult, PolicyBlobs};

/// No store has longer version ids, and the client panics on a URL that is too long.
const MAX_VERSION_BYTES: usize = 1024;

/// A container or a bucket, or a prefix in one. It shows as its URL.
#[derive(Clone)]
pub struct Store {
    location: Arc<Location>,
    client: Arc<dyn ObjectStore>,
}

/// One version of a blob.
pub(super) struct Blob {
    pub(super) etag: Option<String>,
    /// `None` if it is too large to be a policy.
    pub(super) bytes: Option<Vec<u8>>,
}

impl Store {
    /// Checks the settings, and calls nobody. `variable` reads the environment, which supplies
    /// what `options` leaves out.
    pub fn new(
        url: &str,
        options: &Options,
        variable: impl Fn(&str) -> Option<String>,
    ) -> Result<Self, SettingsError> {
        let location = Location::parse(url)?;
        let client = client::build(&location, &options.settle(location.service, &variable)?)?;
        Ok(Self { location: Arc::new(location), client })
    }

    /// Tells `found` the path and the ETag of every blob. After an error, some may be missing.
    pub(super) async fn list(
        &self,
        mut found: impl FnMut(&str, Option<String>),
    ) -> Result<(), StoreError> {
        let mut blobs = self.client.list(Some(&self.location.prefix));
        while let Some(blob) = blobs.try_next().await? {
            if let Some(path) = self.location.relative(&blob.location) {
                found(path, unquoted(blob.e_tag.as_deref()));
            }
        }
        Ok(())
    }

    /// `None` only if the store itself says that there is no such blob or version.
    pub(super) async fn read(
        &self,
        path: &str,
        version: Option<&str>,
    ) -> Result<Option<Blob>, StoreError> {
        let blob = self.location.blob(path).ok_or_else(|| StoreError::Name(path.to_owned()))?;
        let options = GetOptions { version: version.map(str::to_owned), ..GetOptions::default() };
        let answer = match self.client.get_opts(&blob, options).await.map_err(StoreError::from) {
            Err(error) if error.is_no_such_blob() => return Ok(None),
            answer => answer?,
        };
        if version.zip(answer.meta.version.as_deref()).is_some_and(|(asked, got)| asked != got) {
            return Err(StoreError::OtherVersion);
        }
        let etag = unquoted(answer.meta.e_tag.as_deref());
        let (mut bytes, mut chunks) = (Vec::new(), answer.into_stream());
        while let Some(chunk) = chunks.try_next().await? {
            if bytes.len() + chunk.len() > MAX_POLICY_BYTES {
                return Ok(Some(Blob { etag, bytes: None }));
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(Some(Blob { etag, bytes: Some(bytes) }))
    }

    pub(super) async fn write(&self, path: &str, xml: Vec<u8>) -> Result<(), StoreError> {
        let blob = self.location.blob(path).ok_or_else(|| StoreError::Name(path.to_owned()))?;
        let attributes = Attributes::from_iter([(Attribute::ContentType, "application/xml")]);
        self.client.put_opts(&blob, xml.into(), attributes.into()).await?;
        Ok(())
    }
}

/// Azure quotes an ETag in a header, but not in a listing.
fn unquoted(etag: Option<&str>) -> Option<String> {
    etag.map(|etag| etag.trim_matches('"').to_owned()).filter(|etag| !etag.is_empty())
}

impl PolicyBlobs for Store {
    fn get<'a>(
        &'a self,
        path: &'a str,
        version: Option<&'a str>,
    ) -> Pin<Box<dyn Future<Output = BlobResult> + Send + 'a>> {
        Box::pin(async move {
            let version = version.filter(|version| !version.is_empty());
            // Not an error, or one bad row would count as a failure of the whole store.
            if self.location.blob(path).is_none()
                || version.is_some_and(|version| version.len() > MAX_VERSION_BYTES)
            {
                let path = pdp_xacml::Quoted(path);
                tracing::warn!("a delegation's path or version cannot name a blob: {path}");
                return Ok(None);
            }
            let blob = self.read(path, version).await?;
            Ok(blob.map(|blob| blob.bytes.ok_or(StoreError::TooLarge)).transpose()?)
        })
    }
}

impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.location.url.as_str())
    }
}

/// Not the client's own, which holds the credentials.
impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Store({self})")
    }
}
