//! Requests that the user supplies: a file, a folder of files, or JSON Lines.

use std::collections::HashSet;
use std::path::Path;

use pdp_context::Route;

use super::DiffError;
use super::files::{read_documents, unusable};
use super::question::{self, Question, Questions};
use super::record::{Content, Record};

/// The requests at `path`, once each. `route` is for those that name none.
pub(super) fn questions(path: &Path, route: Option<Route>) -> Result<Questions, DiffError> {
    let (mut list, mut seen) = (Vec::new(), HashSet::new());
    let (mut without_request, mut other_documents, mut repeats) = (0, 0, 0);
    let responses = read_documents(path, |document| {
        let record = Record::parse(document)?;
        match record.content()? {
            Content::DecisionOnly => without_request += 1,
            Content::OtherDocument => other_documents += 1,
            Content::Request(body) => {
                let named = record.route()?.map(question::route).transpose()?;
                let question = Question::routed(named.or(route), body);
                if seen.insert(question.clone()) {
                    list.push(question);
                } else {
                    repeats += 1;
                }
            }
        }
        Ok(())
    })?;

    let counts = [
        (without_request, "lines with a decision but no request"),
        (other_documents + responses, "policies and responses"),
        (repeats, "repeats of an earlier request"),
    ];
    let counts = counts.into_iter().filter(|(count, _)| *count > 0);
    let notes: Vec<_> = counts.map(|(count, what)| format!("skipped {what}: {count}")).collect();
    if list.is_empty() {
        let why = notes.iter().map(|note| format!("; {note}")).collect::<String>();
        return Err(unusable(path, None, format!("there is no request in it{why}")));
    }
    Ok(Questions { list, notes, is_truncated: false })
}
