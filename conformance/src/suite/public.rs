//! The OASIS conformance tests, as github.com/att/xacml-3.0 has them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pdp_context::{Format, Route};
use serde_json::json;

use super::setup::ROOTS;
use super::tree::{Tree, beside};
use super::{Case, Files, Setup, SuiteError, errata};
use crate::answer::{Answer, Dialect};
use crate::expectation::{Expectation, ExpectedResult, Matching, Results};

/// The folder that holds the suite in its repository.
const SUITE_FOLDER: &str = "xacml3.0-ct-v.0.4";

/// The resources of group IIIC, which the suite describes in prose only.
const HIERARCHY: &str = r#"{"parent": "urn:root", "children": ["urn:root:child1", "urn:root:child2"]}
{"parent": "urn:root:child1", "children": ["urn:root:child1:descendant1", "urn:root:child1:descendant2"]}
{"parent": "urn:root:child2", "children": ["urn:root:child2:descendant1", "urn:root:child2:descendant2"]}
"#;

pub(super) fn read(files: &[PathBuf]) -> Result<Vec<Case>, SuiteError> {
    let mut found: Vec<_> =
        files.iter().filter_map(|file| Some((case_name(file)?, file.parent()?))).collect();
    // The repository has other test sets with the same names, and Maven copies them to target/.
    let is_suite_folder = |folder: &Path| {
        let has = |name| folder.iter().any(|part| part == name);
        has(SUITE_FOLDER) && !has("test-classes")
    };
    if found.iter().any(|(_, folder)| is_suite_folder(folder)) {
        found.retain(|(_, folder)| is_suite_folder(folder));
    }
    let mut folders = BTreeMap::new();
    for (name, folder) in found {
        if let Some(other) = folders.insert(name, folder).filter(|other| *other != folder) {
            let cause =
                format!("{name} is in {} too; name one of the two folders", other.display());
            return Err(SuiteError::new(folder.display(), cause));
        }
    }
    let cases = folders.into_iter().map(|(name, folder)| case(name, folder));
    let mut cases = cases.collect::<Result<Vec<_>, _>>()?;
    cases.sort_by(|a, b| (a.group.len(), &a.group).cmp(&(b.group.len(), &b.group)));
    Ok(cases)
}

/// Whether `file` belongs to a case that has both its response and a policy beside it.
pub(super) fn is_case(file: &Path) -> bool {
    case_name(file).is_some_and(|name| {
        let has = |end| beside(file, &format!("{name}{end}")).exists();
        has("Response.xml") && (has("Policy.xml") || has("Repository.properties"))
    })
}

/// The case that `file` is the request or the response of: a group, three digits, and perhaps `d`.
fn case_name(file: &Path) -> Option<&str> {
    let file = file.file_name()?.to_str()?;
    let name = file.strip_suffix("Request.xml").or_else(|| file.strip_suffix("Response.xml"))?;
    let is_case = matches!(
        name.strip_suffix('d').unwrap_or(name).as_bytes(),
        [b'I', b'I', b'A'..=b'H', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9']
            | [b'I', b'I', b'I', b'A'..=b'H', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9']
    );
    is_case.then_some(name)
}

fn case(name: &str, folder: &Path) -> Result<Case, SuiteError> {
    let group = match name.ends_with('d') {
        true => "deprecated",
        false => name.trim_end_matches(|character: char| character.is_ascii_digit()),
    };
    let mut own = policies(name, folder)?;
    if let Some(rows) = supplied_attributes(&folder.join("PIP.txt"), &own)? {
        own.insert("pip/attributes.jsonl".to_owned(), rows.as_bytes().into());
    }
    if group == "IIIC" {
        own.insert("pip/hierarchy.jsonl".to_owned(), HIERARCHY.as_bytes().into());
    }
    let response = folder.join(format!("{name}Response.xml"));
    let answer = Answer::read(&Tree::Disk.bytes(&response)?, Format::Xml, Dialect::Standard)
        .map_err(|cause| SuiteError::new(response.display(), cause))?;
    let results = answer.results.into_iter().map(ExpectedResult::from).collect();
    let mut expected = Results::new(results, Matching::Unordered);
    Ok(Case {
        group: group.to_owned(),
        name: name.to_owned(),
        checks: None,
        setup: Arc::new(Setup { own, ..Setup::default() }),
        route: Route::Standard,
        suits_standard_route: true,
        request: Tree::Disk.bytes(&folder.join(format!("{name}Request.xml")))?,
        format: Format::Xml,
        also_as_json: true,
        errata: errata::apply(name, &mut expected),
        expected: Expectation::Results(expected),
    })
}

fn policies(name: &str, folder: &Path) -> Result<Files, SuiteError> {
    let repository = folder.join(format!("{name}Repository.properties"));
    let properties =
        if repository.exists() { Tree::Disk.text(&repository)? } else { String::new() };
    let mut files = Files::new();
    for (number, line) in entries(&properties) {
        let fault = |cause| SuiteError::new(format!("{}:{number}", repository.display()), cause);
        let (place, list) = match line.split_once('=').map(|(key, list)| (key.trim(), list)) {
            Some(("xacml.rootPolicies", list)) => (ROOTS, list),
            Some(("xacml.referencedPolicies", list)) => ("policies/library/", list),
            _ => return Err(fault("expected xacml.rootPolicies or xacml.referencedPolicies")),
        };
        for file in list.split(',').map(str::trim) {
            if Path::new(file).file_name().is_none_or(|plain| plain != file) {
                return Err(fault("expected the names of files in this folder"));
            }
            let content = Tree::Disk.bytes(&beside(&repository, file))?;
            files.insert(format!("{place}{file}"), content.into());
        }
    }
    if !files.keys().any(|path| path.starts_with(ROOTS)) {
        let file = format!("{name}Policy.xml");
        files.insert(format!("{ROOTS}{file}"), Tree::Disk.bytes(&folder.join(&file))?.into());
    }
    Ok(files)
}

/// The lines of `PIP.txt` that `policies` mention, as rows of the `attributes` table.
fn supplied_attributes(pip: &Path, policies: &Files) -> Result<Option<String>, SuiteError> {
    let text = if pip.exists() { Tree::Disk.text(pip)? } else { String::new() };
    let mut rows = String::new();
    for (number, line) in entries(&text) {
        let &[category, id, data_type, value] = line.splitn(4, '|').collect::<Vec<_>>().as_slice()
        else {
            let place = format!("{}:{number}", pip.display());
            return Err(SuiteError::new(place, "expected category|id|data type|value"));
        };
        if policies.values().any(|it| pdp_xacml::decode(it).is_ok_and(|text| text.contains(id))) {
            let row =
                json!({"category": category, "id": id, "dataType": data_type, "values": [value]});
            rows.push_str(&format!("{row}\n"));
        }
    }
    Ok(Some(rows).filter(|rows| !rows.is_empty()))
}

/// The numbered lines that are neither blank nor comments.
fn entries(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '!']))
}
