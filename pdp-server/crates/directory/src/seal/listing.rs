//! The files that the loader reads, in one version of the directory.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use pdp_flow::LoadError;

use super::manifest::Manifest;
use crate::digest::Digest;
use crate::file::{Tracked, misnamed, unreadable, whole_file};
use crate::layout::{self, MANIFEST, Place, TABLES};
use crate::scan::{Found, Pins, scan};
use crate::stamp::Stamp;

#[derive(Default)]
pub(super) struct Listing {
    pub(super) files: BTreeMap<Box<str>, Listed>,
    /// What cannot be read, and what is misnamed.
    pub(super) problems: Vec<LoadError>,
    pub(super) strays: BTreeSet<Box<str>>,
    pub(super) pins: Pins,
    manifest: Option<Result<PathBuf, LoadError>>,
}

#[derive(PartialEq, Eq)]
pub(super) struct Listed {
    location: PathBuf,
    pub(super) stamp: Stamp,
}

impl Listing {
    pub(super) fn take(root: &Path) -> io::Result<Self> {
        let mut listing = Self::default();
        let pins = scan(root, |path: &str, found: Found<'_>| {
            listing.visit(path, found);
            true
        })?;
        Ok(Self { pins, ..listing })
    }

    fn visit(&mut self, path: &str, found: Found<'_>) {
        match (found, Place::of(path)) {
            (Found::File { location, .. }, Place::Manifest) => {
                self.manifest = Some(Ok(location.into()));
            }
            (Found::Unreadable(error), Place::Manifest) => {
                self.manifest = Some(Err(unreadable(path, error)));
            }
            (Found::File { location, stamp }, Place::Table | Place::Policy) => {
                self.files.insert(path.into(), Listed { location: location.into(), stamp });
            }
            (Found::File { .. } | Found::Unreadable(_), Place::Misnamed) => {
                self.problems.push(misnamed(path));
            }
            (Found::File { .. }, Place::Stray) => _ = self.strays.insert(path.into()),
            (Found::Folder { .. }, Place::Table) => {
                self.problems.push(unreadable(path, ErrorKind::IsADirectory));
            }
            (Found::Unreadable(_), Place::Ignored) if layout::below(path, TABLES).is_some() => {}
            (Found::Unreadable(error), _) => self.problems.push(unreadable(path, error)),
            _ => {}
        }
    }

    pub(super) fn manifest(&self) -> Result<Manifest, LoadError> {
        let cause = "is missing from a directory that must be sealed; run `pdp-server seal`";
        let location = self.manifest.clone().ok_or_else(|| whole_file(MANIFEST, cause))??;
        Manifest::read(&location).map_err(|error| whole_file(MANIFEST, error.to_string()))
    }

    /// In this order the other cores do the rest while one reads the largest.
    pub(super) fn largest_first(&self) -> Vec<(&str, &Listed)> {
        let mut files: Vec<_> = self.files.iter().map(|(path, file)| (&**path, file)).collect();
        files.sort_by_key(|(_, file)| Reverse(file.stamp.size()));
        files
    }
}

impl Listed {
    /// The digest of the file, and a stamp that stands for it if one can.
    pub(super) fn digest(&self, path: &str) -> Result<(Digest, Option<Stamp>), LoadError> {
        self.read(path, Digest::of)
    }

    /// The file as it loads, and the digest of the bytes that were parsed.
    pub(super) fn load(&self, path: &str) -> Result<(Digest, Tracked), LoadError> {
        let ((digest, mut loaded), stamp) =
            self.read(path, |file| Tracked::digested(path, file))?;
        loaded.stamp = stamp;
        Ok((digest, loaded))
    }

    fn read<T>(
        &self,
        path: &str,
        read: impl FnOnce(File) -> io::Result<T>,
    ) -> Result<(T, Option<Stamp>), LoadError> {
        let outcome = File::open(&self.location).and_then(|file| {
            let stamp = Some(Stamp::of(&file.metadata()?)).filter(Stamp::is_conclusive);
            Ok((read(file)?, stamp))
        });
        outcome.map_err(|error| unreadable(path, error))
    }
}
