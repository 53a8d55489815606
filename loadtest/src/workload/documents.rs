//! Requests files, decision logs and bare requests, alone or in a folder.

use std::path::Path;

use pdp_conformance::diff::{Content, Document, Record, read_documents};
use pdp_context::{Format, Route};

use super::builder::{Builder, Draft};
use super::decision_log::DecisionLog;
use super::line::{GivenLine, default_scenario, is_weight};
use super::{Check, Destination, Workload, WorkloadError};

const BAD_LINE: &str =
    "a line needs an object as its request, a weight above 0, and a scenario that is not blank";

/// `route` is for the requests that name none.
pub(super) fn read(
    path: &Path,
    route: Option<&Destination>,
    builder: Builder<'_>,
) -> Result<Workload, WorkloadError> {
    let mut reader =
        Reader { route, builder, log: DecisionLog::default(), other_documents: 0, cut_lines: 0 };
    let responses = read_documents(path, |document| reader.take(document))
        .map_err(WorkloadError::of_requests)?;
    let Reader { mut builder, log, other_documents, cut_lines, .. } = reader;
    log.add_to(&mut builder);
    builder.remark_on("Policies and responses that were skipped", other_documents + responses);
    builder.remark_on("Lines of the log that were cut short, and skipped", cut_lines);
    builder.finish(path)
}

struct Reader<'a> {
    route: Option<&'a Destination>,
    builder: Builder<'a>,
    log: DecisionLog,
    other_documents: usize,
    cut_lines: usize,
}

impl Reader<'_> {
    fn take(&mut self, document: Document<'_>) -> Result<(), String> {
        let number = document.line.unwrap_or(0);
        let line = match serde_json::from_str::<GivenLine<'_>>(document.text) {
            Ok(line) if line.expect.is_some() => return self.line(&line, document),
            other => other.map_err(|error| error.to_string()),
        };
        let record = match (Record::parse(document), &line) {
            (Err(_), _) if is_cut_short(document.text) => {
                self.cut_lines += 1;
                return Ok(());
            }
            (Err(_), Err(cause)) => return Err(cause.clone()),
            (record, _) => record?,
        };
        let has_only = |allowed: &[&str]| {
            record.names().all(|name| allowed.iter().any(|it| it.eq_ignore_ascii_case(name)))
        };
        if record.member("decision").is_some() && record.member("expect").is_none() {
            let body = match record.content()? {
                Content::Request(body) => Some(body),
                _ => None,
            };
            let named = self.named(record.route()?)?;
            return self.log.take(&record, number, body.map(|body| Destination::of(named, body)));
        }
        // Any other member may be a misspelt `expect`, so such a record is held to the strict format.
        if !has_only(&["request", "route"]) && !has_only(&["response"]) {
            return self.line(&line?, document);
        }
        match record.content()? {
            Content::Request(body) => {
                let (destination, question) = Destination::of(self.named(record.route()?)?, body);
                let (scenario, check) = (default_scenario(), Check::Form(question.result_count()));
                self.builder.add(Draft::new(&scenario, number, destination, question.body, check));
            }
            Content::DecisionOnly | Content::OtherDocument => self.other_documents += 1,
        }
        Ok(())
    }

    fn line(&mut self, line: &GivenLine<'_>, document: Document<'_>) -> Result<(), String> {
        if !is_weight(line.weight) || line.scenario.trim().is_empty() {
            return Err(BAD_LINE.into());
        }
        let body = match line.request.get() {
            object if object.starts_with('{') && line.expect.is_some() => object.to_owned(),
            _ => match Record::parse(document)?.content() {
                Ok(Content::Request(body)) => body,
                _ => {
                    return Err(format!(
                        "{BAD_LINE}; the request may also be a string of XML or JSON"
                    ));
                }
            },
        };
        let is_json = Format::sniff(body.as_bytes()) == Format::Json;
        let named = self.named(line.route.as_deref())?.or(is_json.then(|| Route::Authorize.into()));
        let (destination, question) = Destination::of(named, body);
        let check = match &line.expect {
            Some(expect) => Check::Expect(expect.clone().into()),
            None => Check::Form(question.result_count()),
        };
        let draft = Draft::new(
            &line.scenario,
            document.line.unwrap_or(0),
            destination,
            question.body,
            check,
        );
        self.builder.add(Draft { weight: line.weight, ..draft });
        Ok(())
    }

    fn named(&self, own: Option<&str>) -> Result<Option<Destination>, String> {
        Ok(own.map(str::parse).transpose()?.or_else(|| self.route.cloned()))
    }
}

/// A copy of a log that is being written may end in the middle of a line.
fn is_cut_short(line: &str) -> bool {
    line.starts_with(r#"{"created""#)
        && serde_json::from_str::<serde::de::IgnoredAny>(line).is_err_and(|error| error.is_eof())
}
