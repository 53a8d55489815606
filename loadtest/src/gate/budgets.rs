//! The budget files that are compiled in.

use std::fs;
use std::io;
use std::path::Path;

macro_rules! shipped {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../budgets/", $name, ".toml")))),*]
    };
}

/// Writes each as `NAME.toml`, for the steps to read.
pub(super) fn write(folder: &Path) -> io::Result<()> {
    shipped![
        "capacity",
        "ci",
        "cold",
        "compare",
        "derived",
        "journeys",
        "mix",
        "reference",
        "uploads"
    ]
    .into_iter()
    .try_for_each(|(name, text)| fs::write(folder.join(name).with_extension("toml"), text))
}
