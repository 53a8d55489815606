//! Requests that the user supplies: a file, a folder of files, or JSON Lines.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use pdp_context::{Format, Route};
use serde_json::{Map, Value, json};

use super::DiffError;
use super::question::{self, Question, Questions};
use crate::document;

const LINE_EXTENSIONS: [&str; 2] = ["jsonl", "ndjson"];

/// The requests at `path`, once each. `route` is for those that name none.
pub(super) fn questions(path: &Path, route: Option<Route>) -> Result<Questions, DiffError> {
    let mut reader = Reader { route, ..Reader::default() };
    if path.is_dir() {
        reader.folder(path)?
    } else {
        reader.file(path)?
    };

    let counts = [
        (reader.without_request, "lines with a decision but no request"),
        (reader.other_documents, "policies and responses"),
        (reader.repeats, "repeats of an earlier request"),
    ];
    let counts = counts.into_iter().filter(|(count, _)| *count > 0);
    let notes: Vec<_> = counts.map(|(count, what)| format!("skipped {what}: {count}")).collect();
    if reader.list.is_empty() {
        let why = notes.iter().map(|note| format!("; {note}")).collect::<String>();
        return Err(unusable(path, None, format!("there is no request in it{why}")));
    }
    Ok(Questions { list: reader.list, notes, is_truncated: false })
}

#[derive(Default)]
struct Reader {
    route: Option<Route>,
    list: Vec<Question>,
    seen: HashSet<Question>,
    /// The folders already read, so that a loop of symbolic links ends.
    folders: HashSet<PathBuf>,
    without_request: usize,
    other_documents: usize,
    repeats: usize,
}

impl Reader {
    fn folder(&mut self, path: &Path) -> Result<(), DiffError> {
        let failed = |cause| DiffError::File { path: path.to_owned(), cause };
        if !self.folders.insert(path.canonicalize().map_err(failed)?) {
            return Ok(());
        }
        let entries = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut entries = entries.map_err(failed)?;
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_key(fs::DirEntry::file_name);
        for path in entries.iter().map(fs::DirEntry::path) {
            if path.is_dir() {
                self.folder(&path)?;
            } else if is_named_as_response(&path) {
                self.other_documents += 1;
            } else if has_extension(&path, &["json", "xml"])
                || has_extension(&path, &LINE_EXTENSIONS)
            {
                self.file(&path)?;
            }
        }
        Ok(())
    }

    fn file(&mut self, path: &Path) -> Result<(), DiffError> {
        let bytes = fs::read(path).map_err(|cause| DiffError::File { path: path.into(), cause })?;
        let text = pdp_xacml::decode(&bytes)
            .map_err(|error| unusable(path, Some(error.position.line as usize), error.cause))?;
        if Format::sniff(text.as_bytes()) == Format::Xml {
            return self.xml(&text).map_err(|cause| unusable(path, None, cause));
        }
        let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let is_whole = |(_, line)| serde_json::from_str::<Value>(line).is_ok();
        if has_extension(path, &LINE_EXTENSIONS) || lines.clone().next().is_none_or(is_whole) {
            lines.try_for_each(|(at, line)| {
                let read = self.json(line).map_err(|cause| cause.replace(" at line 1 ", " at "));
                read.map_err(|cause| unusable(path, Some(at), cause))
            })
        } else {
            self.json(&text).map_err(|cause| unusable(path, None, cause))
        }
    }

    fn xml(&mut self, text: &str) -> Result<(), String> {
        let document = document::parse(text).map_err(|error| error.to_string())?;
        match document.root_element().tag_name().name() {
            "Request" => self.add(None, text.to_owned()),
            "Response" | "Policy" | "PolicySet" => self.other_documents += 1,
            other => return Err(format!("expected a Request, found {other:?}")),
        }
        Ok(())
    }

    /// A bare request, or a record that holds one.
    fn json(&mut self, text: &str) -> Result<(), String> {
        let record: Map<_, _> =
            serde_json::from_str(text).map_err(|error| format!("not a JSON object: {error}"))?;
        let is_logged = member(&record, "decision").is_some();
        let body = match member(&record, "request") {
            // A logged body is replayed whatever it holds.
            Some(Value::String(body)) if is_logged || looks_like_request(body) => body.clone(),
            Some(whole @ Value::Object(members)) if member(members, "request").is_some() => {
                whole.to_string()
            }
            Some(Value::Object(_)) if record.len() == 1 => text.to_owned(),
            Some(inner @ Value::Object(_)) => json!({"Request": inner}).to_string(),
            Some(_) => return Err("`request` must be an object, or a string of JSON or XML".into()),
            None if is_logged => {
                self.without_request += 1;
                return Ok(());
            }
            None if member(&record, "response").is_some() => {
                self.other_documents += 1;
                return Ok(());
            }
            None => return Err("the object has no `request`".into()),
        };
        let route = member(&record, "route").map(|route| {
            route
                .as_str()
                .ok_or_else(|| "`route` must be a string".into())
                .and_then(question::route)
        });
        self.add(route.transpose()?, body);
        Ok(())
    }

    fn add(&mut self, route: Option<Route>, body: String) {
        let question = Question::routed(route.or(self.route), as_utf8(body));
        if self.seen.insert(question.clone()) {
            self.list.push(question);
        } else {
            self.repeats += 1;
        }
    }
}

/// Drops an XML declaration that names another encoding, because `body` is already UTF-8.
fn as_utf8(body: String) -> String {
    let reads_alike = pdp_xacml::decode(body.as_bytes()).is_ok_and(|text| text == body);
    match body.split_once("?>") {
        Some((declaration, rest)) if !reads_alike && declaration.starts_with("<?xml") => {
            rest.into()
        }
        _ => body,
    }
}

/// Altinn's clients spell names in any case, and write null for what is absent.
fn member<'a>(object: &'a Map<String, Value>, name: &str) -> Option<&'a Value> {
    let mut named = object.iter().filter(|(key, _)| key.eq_ignore_ascii_case(name));
    named.find_map(|(_, value)| (!value.is_null()).then_some(value))
}

fn looks_like_request(body: &str) -> bool {
    body.trim_start_matches('\u{feff}').trim_start().starts_with(['{', '<'])
}

/// Suites keep expected answers beside their requests, and some of Altinn's are not strict JSON.
fn is_named_as_response(path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem.as_encoded_bytes().ends_with(b"Response"))
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension().is_some_and(|found| wanted.iter().any(|it| found.eq_ignore_ascii_case(it)))
}

fn unusable(path: &Path, line: Option<usize>, cause: impl ToString) -> DiffError {
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    DiffError::Requests { place: format!("{}{line}", path.display()), cause: cause.to_string() }
}
