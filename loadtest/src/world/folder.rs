//! The directory that a world is written to.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::WorldError;
use super::population::Population;
use crate::workload::WORLD_REQUESTS;

/// The file that marks a directory as a world, and so as safe to replace.
pub(super) const MARKER: &str = "world.json";
const GENERATOR: &str = "pdp-loadtest world";

pub(super) struct Folder<'a>(&'a Path);

impl<'a> Folder<'a> {
    /// Takes an absent or empty directory, or clears an earlier world out of one.
    pub(super) fn claim(root: &'a Path, population: &Population) -> Result<Self, WorldError> {
        fs::create_dir_all(root).map_err(failed(root))?;
        if fs::read_dir(root).map_err(failed(root))?.next().is_some() && !is_world(root) {
            return Err(WorldError::Occupied(root.to_owned()));
        }
        for name in [WORLD_REQUESTS, "pip", "policies"] {
            let path = root.join(name);
            let removed =
                if path.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) };
            if let Some(error) = removed.err().filter(|it| it.kind() != ErrorKind::NotFound) {
                return Err(failed(&path)(error));
            }
        }
        // Write the marker first, so that a half-written world can be replaced too.
        let marker =
            json!({ "generator": GENERATOR, "seed": population.seed, "counts": population.counts });
        let folder = Self(root);
        folder.file(MARKER, |out| writeln!(out, "{marker:#}"))?;
        Ok(folder)
    }

    pub(super) fn file(
        &self,
        name: &str,
        fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), WorldError> {
        let path = self.0.join(name);
        let write = || {
            fs::create_dir_all(path.parent().unwrap_or(self.0))?;
            let mut out = BufWriter::with_capacity(1 << 16, File::create(&path)?);
            fill(&mut out)?;
            out.flush()
        };
        write().map_err(failed(&path))
    }

    pub(super) fn rename(&self, from: &str, to: &str) -> Result<(), WorldError> {
        let to = self.0.join(to);
        fs::rename(self.0.join(from), &to).map_err(failed(&to))
    }
}

pub(crate) fn is_world(root: &Path) -> bool {
    let bytes = fs::read(root.join(MARKER)).unwrap_or_default();
    let marker =
        pdp_xacml::decode(&bytes).ok().and_then(|it| serde_json::from_str::<Value>(&it).ok());
    marker.is_some_and(|it| it.get("generator").is_some_and(|it| it == GENERATOR))
}

fn failed(path: &Path) -> impl FnOnce(io::Error) -> WorldError {
    move |cause| WorldError::Write { path: path.to_owned(), cause }
}
