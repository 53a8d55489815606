//! Our own layout: a tree of TOML files, each a group of cases.

mod expected;
mod format;
mod shorthand;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pdp_context::{Format, Route};
use pdp_xacml::Position;

use super::setup::ROOTS;
use super::tree::{Tree, beside, relative};
use super::{Case, Files, Setup, SuiteError};
use format::{CaseTable, DataPath, FileTable, RouteName};

/// What is wrong with a case. The caller knows where it is.
type Fault = Box<dyn std::error::Error>;

/// Whether `file` is a TOML file with cases in it.
pub(super) fn has_cases(file: &Path) -> bool {
    // A file in a bad encoding counts too, so that it is reported instead of skipped.
    let has_case = |bytes: Vec<u8>| {
        let text = pdp_xacml::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes));
        text.contains("[[case]]")
    };
    is_toml(file) && Tree::Disk.bytes(file).is_ok_and(has_case)
}

pub(super) fn read(tree: Tree, root: &Path, files: &[PathBuf]) -> Result<Vec<Case>, SuiteError> {
    let mut reader = Reader { tree, data: BTreeMap::new() };
    let mut cases = Vec::new();
    for file in files.iter().filter(|file| is_toml(file)) {
        cases.extend(reader.group(file, &relative(&file.with_extension(""), root))?);
    }
    Ok(cases)
}

fn is_toml(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

struct Reader {
    tree: Tree,
    /// Each data directory is read once, however many files name it.
    data: BTreeMap<PathBuf, Arc<Files>>,
}

/// What the cases of one file share.
struct Group<'a> {
    name: &'a str,
    file: &'a Path,
    setup: Arc<Setup>,
}

impl Reader {
    fn group(&mut self, file: &Path, name: &str) -> Result<Vec<Case>, SuiteError> {
        let text = self.tree.text(file)?;
        let at = |span: Range<usize>, cause: Fault| {
            let before = text.as_bytes().get(..span.start).unwrap_or_default();
            SuiteError::new(format!("{}:{}", file.display(), Position::START.after(before)), cause)
        };
        let table: FileTable = toml::from_str(&text)
            .map_err(|error| at(error.span().unwrap_or_default(), error.message().into()))?;
        let data = match &table.data {
            Some(name) => {
                self.data(file, name.get_ref()).map_err(|it| at(name.span(), it.into()))?
            }
            None => Arc::default(),
        };
        let setup = overlay(&Setup { data, ..Setup::default() }, table.files, table.policy);
        let group = Group { name, file, setup: setup.map_err(|cause| at(0..0, cause))? };
        let mut names = BTreeSet::new();
        let mut cases = Vec::new();
        for case in table.case {
            let (span, case) = (case.span(), case.into_inner());
            if !names.insert(case.name.clone()) {
                return Err(at(span, format!("another case is named {:?}", case.name).into()));
            }
            cases.push(self.case(&group, case).map_err(|cause| at(span, cause))?);
        }
        Ok(cases)
    }

    fn data(&mut self, file: &Path, name: &str) -> Result<Arc<Files>, SuiteError> {
        if name == "demo" {
            let files = pdp_commands::demo::files().map(|(path, content)| (path, content.into()));
            return Ok(Arc::new(files.collect()));
        }
        let folder = beside(file, name);
        if let Some(known) = self.data.get(&folder) {
            return Ok(Arc::clone(known));
        }
        let files = Arc::new(self.tree.data(&folder)?);
        self.data.insert(folder, Arc::clone(&files));
        Ok(files)
    }

    fn case(&self, group: &Group<'_>, mut table: CaseTable) -> Result<Case, Fault> {
        let setup = match (std::mem::take(&mut table.files), table.policy.take()) {
            (files, None) if files.is_empty() => Arc::clone(&group.setup),
            (files, policy) => overlay(&group.setup, files, policy)?,
        };
        let shorthand = shorthand::request(&table)?;
        let is_shorthand = shorthand.is_some();
        let request = match (shorthand, table.request.take(), &table.request_file) {
            (Some(request), None, None) => request.into_bytes(),
            (None, Some(request), None) => document(&request).to_vec(),
            (None, None, Some(name)) => self.tree.bytes(&beside(group.file, name))?,
            _ => {
                return Err("a case needs exactly one of `request`, `request-file`, or the \
                            shorthand `subject`, `resource`, `action` and `environment`"
                    .into());
            }
        };
        let route = match table.route {
            Some(RouteName::Pdp) => Route::Standard,
            Some(RouteName::Authorize) => Route::Authorize,
            Some(RouteName::Decision) => Route::Decision,
            None if is_shorthand && !setup.replaces_roots => Route::Authorize,
            None => Route::Standard,
        };
        Ok(Case {
            group: group.name.to_owned(),
            name: std::mem::take(&mut table.name),
            checks: table.checks.take(),
            setup,
            route,
            suits_standard_route: route == Route::Standard
                || route == Route::Authorize && shorthand::names_altinn_resource(&table),
            format: Format::sniff(&request),
            request,
            also_as_json: table.also_as_json.unwrap_or(true),
            expected: expected::read(table)?,
            errata: Vec::new(),
        })
    }
}

fn overlay(
    base: &Setup,
    files: BTreeMap<DataPath, String>,
    policy: Option<String>,
) -> Result<Arc<Setup>, Fault> {
    let replaces_roots = base.replaces_roots || policy.is_some();
    if replaces_roots && files.keys().any(|path| path.0.starts_with(ROOTS)) {
        return Err(format!("`policy` is the sole root, so `files` cannot add to {ROOTS}").into());
    }
    let mut own = base.own.clone();
    own.extend(files.into_iter().map(|(path, text)| (path.0, document(&text).into())));
    if let Some(policy) = policy {
        own.retain(|path, _| !path.starts_with(ROOTS));
        own.insert(format!("{ROOTS}policy.xml"), document(&policy).into());
    }
    Ok(Arc::new(Setup { data: Arc::clone(&base.data), own, replaces_roots }))
}

/// A TOML string is often indented, and nothing may come before an XML declaration.
fn document(text: &str) -> &[u8] {
    Some(text.trim_start()).filter(|text| text.starts_with("<?xml")).unwrap_or(text).as_bytes()
}
