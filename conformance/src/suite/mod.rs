//! Suites of cases, read from any of three layouts.

mod altinn;
mod errata;
mod native;
mod public;
mod setup;
mod tree;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use pdp_context::{Format, Route};

#[doc(hidden)]
pub use errata::{Erratum, Tolerator};
#[doc(hidden)]
pub use setup::{Files, Setup};

use crate::expectation::Expectation;
use tree::Tree;

/// Cases, with the errata that bear on them.
#[derive(Debug)]
pub struct Suite {
    /// Where the cases come from.
    pub name: String,
    /// The cases, in the order that they run.
    pub cases: Vec<Case>,
}

/// One request, and what must come of it.
#[derive(Debug, Clone)]
pub struct Case {
    /// The row of the report that it counts in.
    pub group: String,
    /// Its name in the group.
    pub name: String,
    /// What it checks.
    pub checks: Option<String>,
    /// The policies and facts that it needs.
    #[doc(hidden)]
    pub setup: Arc<Setup>,
    /// Where the request goes.
    #[doc(hidden)]
    pub route: Route,
    /// Whether the standard route decides it as `route` does.
    #[doc(hidden)]
    pub suits_standard_route: bool,
    /// The request.
    #[doc(hidden)]
    pub request: Vec<u8>,
    /// The format of the request.
    #[doc(hidden)]
    pub format: Format,
    /// Whether an XML request may also be sent as JSON.
    #[doc(hidden)]
    pub also_as_json: bool,
    /// What must come back.
    #[doc(hidden)]
    pub expected: Expectation,
    /// The known defects of its files.
    #[doc(hidden)]
    pub errata: Vec<&'static Erratum>,
}

/// Why a suite cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct SuiteError {
    /// The file, with line and column where they are known.
    pub place: String,
    /// What is wrong.
    pub cause: String,
}

impl SuiteError {
    fn new(place: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self { place: place.to_string(), cause: cause.to_string() }
    }
}

impl Suite {
    /// The project's own cases.
    pub fn built_in() -> Result<Self, SuiteError> {
        let cases =
            native::read(Tree::BuiltIn, Path::new(""), &Tree::BuiltIn.list(Path::new(""))?)?;
        Ok(Self { name: "built-in".to_owned(), cases })
    }

    /// Every case in or below `path`, which may also be one `.toml` file.
    pub fn open(path: &Path) -> Result<Self, SuiteError> {
        let mut files = Tree::Disk.list(path)?;
        let mut cases = public::read(&files)?;
        cases.extend(altinn::read(&files)?);
        if !cases.is_empty() {
            // A checkout of someone's repository may hold TOML files that are none of ours.
            files.retain(|file| native::has_cases(file));
        }
        let root = if path.is_file() { path.parent().unwrap_or(path) } else { path };
        cases.extend(native::read(Tree::Disk, root, &files)?);
        Ok(Self { name: path.display().to_string(), cases })
    }

    /// Whether `path` holds a suite, and not just requests. It may still fail to open.
    #[doc(hidden)]
    pub fn is_at(path: &Path) -> bool {
        let files = Tree::Disk.list(path).unwrap_or_default();
        files.iter().any(|file| {
            native::has_cases(file)
                || altinn::is_index(file)
                || path.is_dir() && public::is_case(file)
        })
    }

    /// Keeps the cases whose `group/name` contains any of `filters`, or all if there is none.
    pub fn filter(&mut self, filters: &[String]) {
        self.cases.retain(|case| {
            let label = format!("{}/{}", case.group, case.name);
            filters.is_empty() || filters.iter().any(|filter| label.contains(filter))
        });
    }
}
