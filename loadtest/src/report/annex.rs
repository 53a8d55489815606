//! What a command adds to its report, beside the runs and the verdict.

use serde_json::{Map, Value, json};

use super::json::stage;
use super::summary::{Table, stages};
use crate::results::Notes;

#[derive(Default)]
pub(crate) struct Annex {
    /// Sentences for the summary.
    pub(crate) facts: Vec<String>,
    pub(crate) tables: Vec<Table>,
    /// Top-level fields of the JSON report.
    pub(crate) fields: Map<String, Value>,
}

impl Annex {
    pub(crate) fn of(notes: &Notes) -> Self {
        let mut annex = Self::default();
        let Notes { checked_for_form_only, error_examples, .. } = notes;
        annex.facts.extend(notes.shape.iter().map(|it| format!("That rate is the mean of {it}.")));
        annex.facts.extend(notes.remarks.iter().cloned());
        annex.facts.extend(notes.connection_limit.map(|limit| {
            format!(
                "The connections reached their limit of {}, which --max-connections sets.",
                limit.connections
            )
        }));
        annex.tables.push(stages(&notes.stages));
        if *checked_for_form_only > 0 {
            annex.facts.push(format!(
                "{checked_for_form_only} requests had no expected answer, and were checked only for a well-formed result that is no error."
            ));
        }
        let rows = error_examples.iter().map(|(cause, answer)| vec![cause.clone(), answer.clone()]);
        annex.tables.push(Table::new("Examples of errors", &["cause", "answer"], 2, rows));
        if let Value::Object(fields) = json!(notes) {
            annex.fields = fields;
        }
        annex.fields.insert("stages".into(), notes.stages.iter().map(stage).collect());
        annex
    }
}
