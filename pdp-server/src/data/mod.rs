//! The policies and facts in force: loading them, following their changes, and taking uploads.

mod access_warnings;
mod mismatch;
mod reload;
mod uploads;

pub(crate) use self::mismatch::Mismatch;
pub(crate) use self::reload::{Loaded, Reloader, start};
pub(crate) use self::uploads::UploadError;
