//! Altinn's decision tests: `cases.jsonl`, the files that it names, and `data/`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pdp_context::{Format, Route};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::tree::{Tree, beside};
use super::{Case, Setup, SuiteError, errata};
use crate::answer::{Answer, Attribute, Decision, Dialect, Directive, Outcome, Value};
use crate::client;
use crate::expectation::{Expectation, ExpectedResult, Matching, Results};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    name: String,
    route: String,
    request: String,
    response: String,
    note: Option<String>,
    standard: Option<Standard>,
}

/// What a standard engine answers, where the response file says otherwise.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Standard {
    why: Option<String>,
    kind: Kind,
    results: Vec<StandardResult>,
    #[serde(rename = "decision")]
    _first_decision: Option<IgnoredAny>,
    #[serde(rename = "status")]
    _first_status: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Engine,
    StaleFile,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StandardResult {
    decision: Decision,
    status: String,
    obligations: Vec<StandardObligation>,
    attributes: Vec<StandardAttribute>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StandardObligation {
    id: String,
    assignments: Vec<StandardAttribute>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct StandardAttribute {
    category: Option<String>,
    id: String,
    value: String,
    data_type: String,
    issuer: Option<String>,
}

/// Whether `file` is such a `cases.jsonl`, and not some other file of that name.
pub(super) fn is_index(file: &Path) -> bool {
    let begins_with_case = |text: String| {
        let first = text.lines().find(|line| !line.trim().is_empty());
        first.is_some_and(|line| serde_json::from_str::<Line>(line).is_ok())
    };
    file.ends_with("cases.jsonl") && Tree::Disk.text(file).is_ok_and(begins_with_case)
}

pub(super) fn read(files: &[PathBuf]) -> Result<Vec<Case>, SuiteError> {
    let mut cases = Vec::new();
    for index in files.iter().filter(|file| file.ends_with("cases.jsonl")) {
        let data = Arc::new(Tree::Disk.data(&beside(index, "data"))?);
        let setup = Arc::new(Setup { data, ..Setup::default() });
        for (number, line) in (1_usize..).zip(Tree::Disk.text(index)?.lines()) {
            if !line.trim().is_empty() {
                let place = |cause| SuiteError::new(format!("{}:{number}", index.display()), cause);
                cases.push(case(line, index, &setup).map_err(place)?);
            }
        }
    }
    cases.sort_by(|a, b| a.group.cmp(&b.group));
    Ok(cases)
}

fn case(line: &str, index: &Path, setup: &Arc<Setup>) -> Result<Case, Box<dyn std::error::Error>> {
    let line: Line = serde_json::from_str(line)?;
    let (route, group) = [(Route::Decision, "decision"), (Route::Authorize, "authorize")]
        .into_iter()
        .find(|(route, _)| client::path(*route).eq_ignore_ascii_case(&line.route))
        .ok_or_else(|| format!("{:?} is not one of Altinn's decision routes", line.route))?;
    let request = Tree::Disk.bytes(&beside(index, &line.request))?;
    let (results, checks, errata) = match line.standard {
        None => (response(&beside(index, &line.response))?.results, line.note, Vec::new()),
        Some(Standard { why, kind, results, .. }) => {
            let erratum = match kind {
                Kind::Engine => &errata::ALTINN_ENGINE,
                Kind::StaleFile => &errata::ALTINN_STALE_FILE,
            };
            (results.into_iter().map(Outcome::from).collect(), why, vec![erratum])
        }
    };
    // Altinn never returns a policy id list, but a standard engine may.
    let expected = |result| ExpectedResult { policies: None, ..ExpectedResult::from(result) };
    Ok(Case {
        group: group.to_owned(),
        name: line.name,
        checks,
        setup: Arc::clone(setup),
        route,
        suits_standard_route: false,
        format: Format::sniff(&request),
        request,
        also_as_json: true,
        expected: Expectation::Results(Results::new(
            results.into_iter().map(expected).collect(),
            Matching::Strict,
        )),
        errata,
    })
}

fn response(file: &Path) -> Result<Answer, SuiteError> {
    let bytes = Tree::Disk.bytes(file)?;
    let format = Format::sniff(&bytes);
    let bytes = match format {
        Format::Xml => bytes,
        Format::Json => without_trailing_commas(&Tree::Disk.text(file)?).into_bytes(),
    };
    Answer::read(&bytes, format, Dialect::Altinn).map_err(|it| SuiteError::new(file.display(), it))
}

/// Removes trailing commas. Altinn's JSON reader allows them, and one response file has them.
fn without_trailing_commas(json: &str) -> String {
    let (mut quoted, mut escaped) = (false, false);
    let mut characters = json.chars();
    let mut cleaned = String::new();
    while let Some(character) = characters.next() {
        quoted ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        if quoted || character != ',' || !characters.as_str().trim_start().starts_with(['}', ']']) {
            cleaned.push(character);
        }
    }
    cleaned
}

impl From<StandardResult> for Outcome {
    fn from(result: StandardResult) -> Self {
        let attributes = |list: Vec<_>| list.into_iter().map(Attribute::from).collect();
        let directive = |StandardObligation { id, assignments }| Directive {
            id,
            assignments: attributes(assignments),
        };
        Self {
            decision: result.decision,
            status: result.status,
            message: None,
            obligations: result.obligations.into_iter().map(directive).collect(),
            advice: Vec::new(),
            attributes: attributes(result.attributes),
            policies: Vec::new(),
        }
    }
}

impl From<StandardAttribute> for Attribute {
    fn from(it: StandardAttribute) -> Self {
        let value = Value::new(&it.data_type, &it.value);
        Self { category: it.category, id: it.id, issuer: it.issuer, value }
    }
}
