//! A data directory on disk, for one test.

use std::fs;
use std::path::PathBuf;

use pdp_directory::{Directory, Snapshot};
use pdp_flow::pip::Pip;
use pdp_flow::{Format, Message, Route};
use tempfile::TempDir;

pub(crate) const RESOURCES: &str = "pip/resources.jsonl";
pub(crate) const LISTED: &str = r#"{"id": "r", "accessListRequired": true}"#;
pub(crate) const OPEN: &str = r#"{"id": "r", "accessListRequired":false}"#;
pub(crate) const APP: &str = "policies/apps/acme/permits/policy.xml";

pub(crate) struct Site(TempDir);

impl Site {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let site = Self(TempDir::new().unwrap());
        fs::create_dir(site.root()).unwrap();
        for (path, content) in files {
            site.write(path, content);
        }
        site
    }

    /// One level down, so that `../name` is the test's own too.
    pub(crate) fn root(&self) -> PathBuf {
        self.0.path().join("data")
    }

    pub(crate) fn at(&self, path: &str) -> PathBuf {
        match path.strip_prefix("../") {
            Some(beside) => self.0.path().join(beside),
            None => self.root().join(path),
        }
    }

    pub(crate) fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.at(path).parent().unwrap()).unwrap();
        fs::write(self.at(path), content).unwrap();
    }

    pub(crate) fn replace(&self, path: &str, content: impl AsRef<[u8]>) {
        let temporary = format!("{path}.tmp");
        self.write(&temporary, content);
        self.rename(&temporary, path);
    }

    pub(crate) fn rename(&self, from: &str, to: &str) {
        fs::rename(self.at(from), self.at(to)).unwrap();
    }

    /// Points the link `path` at `target` in one step.
    #[cfg(unix)]
    pub(crate) fn link(&self, path: &str, target: &str) {
        let temporary = format!("{path}~");
        fs::create_dir_all(self.at(path).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, self.at(&temporary)).unwrap();
        self.rename(&temporary, path);
    }

    pub(crate) fn open(&self) -> Directory {
        Directory::open(self.root()).unwrap()
    }

    pub(crate) fn refusal(&self) -> String {
        Directory::open(self.root()).unwrap_err().to_string()
    }
}

/// The standard response to a JSON request.
pub(crate) fn answer(directory: &Directory, request: &[u8]) -> Vec<u8> {
    let (Snapshot { policies, tables }, mut out) = (directory.snapshot(), Vec::new());
    let message = Message::new(Route::Standard, Format::Json, request);
    let _ = pdp_flow::answer(&policies, &tables, message, &mut out, &mut ()).unwrap();
    out
}

pub(crate) fn is_restricted(directory: &Directory) -> bool {
    directory.snapshot().tables.requires_access_list("r").unwrap()
}

pub(crate) fn problem_paths(directory: &Directory) -> Vec<String> {
    directory.problems().into_iter().map(|problem| problem.path).collect()
}

pub(crate) fn policy(id: &str) -> String {
    format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="{id}" Version="1"
  RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
  <Target/><Rule RuleId="all" Effect="Permit"/>
</Policy>"#
    )
}

/// The id of the policy in force at [`APP`].
pub(crate) fn app_policy_id(directory: &Directory) -> Option<String> {
    let snapshot = directory.snapshot();
    Some(snapshot.policies.app("acme", "permits")?.as_ref().ok()?.policy().id().to_owned())
}
