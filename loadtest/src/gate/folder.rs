//! The folder that the reports and logs go to.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::settings::Refusal;

pub(super) const PAGE: &str = "index.html";
pub(super) const OUTCOME: &str = "gate.json";
pub(super) const SUMMARY: &str = "summary.md";
/// The steps that write Markdown and HTML too, in the order of the summary.
pub(super) const LOAD_STEPS: [&str; 7] =
    ["mix", "cold", "uploads", "journeys", "compare", "reference", "capacity"];
/// Marks a folder as the gate's, and so as safe to clear.
const MARKER: &str = ".gate";

pub(super) struct Folder(PathBuf);

impl Folder {
    /// An earlier run's reports must not pass for this one's, and nobody else's files may be lost.
    pub(super) fn claim(path: &Path, keep_logs: bool) -> Result<Self, Refusal> {
        let unwritable = |cause| Refusal::Unwritable { path: path.to_owned(), cause };
        let list = || -> io::Result<Vec<_>> {
            fs::create_dir_all(path)?;
            fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect()
        };
        let names = list().map_err(unwritable)?;
        if !names.is_empty() && !names.iter().any(|name| name == MARKER) {
            return Err(Refusal::Occupied(path.to_owned()));
        }
        for name in names.iter().filter_map(|it| it.to_str()) {
            if is_report(name) || (name.ends_with(".log") && !keep_logs) {
                fs::remove_file(path.join(name)).map_err(unwritable)?;
            }
        }
        let folder = Self(std::path::absolute(path).map_err(unwritable)?);
        folder.write(MARKER, "").map_err(unwritable)?;
        Ok(folder)
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    pub(super) fn file(&self, step: &str, extension: &str) -> PathBuf {
        self.0.join(format!("{step}.{extension}"))
    }

    pub(super) fn write(&self, name: &str, text: &str) -> io::Result<()> {
        fs::write(self.0.join(name), text)
    }
}

fn is_report(name: &str) -> bool {
    let is_step = |it| it == "conformance" || LOAD_STEPS.contains(&it);
    [PAGE, OUTCOME, SUMMARY].contains(&name)
        || name.rsplit_once('.').is_some_and(|(step, extension)| {
            (is_step(step) || step.starts_with("suite-"))
                && ["json", "xml", "md", "html"].contains(&extension)
        })
}
