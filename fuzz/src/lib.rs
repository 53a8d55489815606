//! What the fuzz targets share. A finding is a panic, so this crate panics freely.

pub mod response;
pub mod world;
