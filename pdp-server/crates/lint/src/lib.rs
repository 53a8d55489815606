//! Errors and warnings about policies and data directories, for the people who write them.
//!
//! Users reach this crate as `pdp_context::lint`.
//!
//! ```no_run
//! let report = pdp_lint::check(&["data".into()])?;
//! for diagnostic in &report.diagnostics {
//!     println!("{diagnostic}");
//! }
//! # Ok::<(), pdp_lint::PathError>(())
//! ```

mod access;
mod altinn;
mod code;
mod conditions;
mod data;
mod diagnostic;
mod markup;
mod paths;
mod policy;
mod rules;
mod source;
mod targets;
mod values;
mod xpath;

use std::path::PathBuf;

#[doc(hidden)]
pub use access::AccessReview;
pub use code::{Code, Severity};
pub use diagnostic::Diagnostic;
pub use paths::PathError;
use paths::Subject;

/// What a check found.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The findings, file by file and in the order of each file.
    pub diagnostics: Vec<Diagnostic>,
    /// How many policies and tables were checked.
    pub files: usize,
}

impl Report {
    /// How many findings have this severity.
    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|it| it.code.severity() == severity).count()
    }
}

/// Checks policy files, folders of them, and data directories.
///
/// # Errors
///
/// If one of `paths` gives nothing to check. A broken file is a finding, not an error.
pub fn check(paths: &[PathBuf]) -> Result<Report, PathError> {
    let mut report = Report::default();
    for subject in paths::subjects(paths)? {
        match subject {
            Subject::File(path) => {
                report.files += 1;
                report.diagnostics.extend(policy::check_alone(&path));
            }
            Subject::Data(root, inventory) => {
                report.files += inventory.len();
                report.diagnostics.extend(data::check_seal(&root));
                report.diagnostics.extend(data::check(&root, &inventory));
            }
        }
    }
    Ok(report)
}

#[cfg(test)]
mod tests {
    use std::fs;

    #[test]
    fn a_reference_that_accepts_no_version_is_told_which_there_are() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, id: &str, version: &str, inside: &str| {
            let file = root.path().join("policies").join(path);
            let set = format!(
                r#"<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicySetId="{id}" Version="{version}"
                PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides">
                <Target/>{inside}</PolicySet>"#
            );
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, set).unwrap();
        };
        write("library/old.xml", "shared", "1", "");
        write("library/new.xml", "shared", "2.0", "");
        write(
            "root/r.xml",
            "r",
            "1",
            r#"<PolicySetIdReference Version="2">shared</PolicySetIdReference>"#,
        );
        let findings = crate::check(&[root.path().into()]).unwrap().diagnostics;
        assert!(findings.iter().any(|it| it.message.ends_with("the library has: 2.0, 1")));
    }
}
