//! A request in JSON or XML with `{{column}}` where the cells of a row go.

use std::path::Path;

use csv::StringRecord;
use pdp_conformance::diff::{Content, Document, Record};
use pdp_context::Format;

use super::{WorkloadError, read_text};

pub(super) struct Template {
    format: Format,
    /// Each placeholder's column, after the text that comes before it.
    parts: Vec<(String, usize)>,
    end: String,
}

impl Template {
    pub(super) fn read(path: &Path, headers: &StringRecord) -> Result<Self, WorkloadError> {
        let text = read_text(path)?;
        let (mut parts, mut rest, mut line) = (Vec::new(), text.as_str(), 1);
        while let Some((before, after)) = rest.split_once("{{") {
            line += before.matches('\n').count();
            let refuse = |cause: String| WorkloadError::new(path, Some(line), cause);
            let (name, after) =
                (after.split_once("}}").filter(|(name, _)| !name.contains(['\n', '"', '<'])))
                    .ok_or_else(|| refuse("{{ is not closed by }}".into()))?;
            parts.push((before.to_owned(), column(name.trim(), headers).map_err(refuse)?));
            rest = after;
        }
        if parts.is_empty() {
            return Err(WorkloadError::new(
                path,
                None,
                "it has no placeholder, such as {{column}}",
            ));
        }
        Ok(Self { format: Format::sniff(text.as_bytes()), parts, end: rest.to_owned() })
    }

    pub(super) fn uses(&self, column: usize) -> bool {
        self.parts.iter().any(|(_, used)| *used == column)
    }

    /// The request of one row.
    pub(super) fn fill(&self, row: &StringRecord) -> Result<String, String> {
        let mut text = String::new();
        for (before, column) in &self.parts {
            text.push_str(before);
            text.push_str(&self.escape(row.get(*column).unwrap_or_default()));
        }
        text.push_str(&self.end);
        let unusable = |cause: &str| format!("with this row, the template is no request: {cause}");
        let record = Record::parse(Document { text: &text, format: self.format, line: None });
        let record = record.map_err(|cause| unusable(&cause))?;
        if record.names().any(|name| !name.eq_ignore_ascii_case("request")) {
            return Err(unusable("it must have `Request` as its only member"));
        }
        match record.content().map_err(|cause| unusable(&cause))? {
            Content::Request(body) => Ok(body),
            _ => Err(unusable("it is a policy or a response")),
        }
    }

    fn escape(&self, cell: &str) -> String {
        match self.format {
            Format::Xml => pdp_conformance::document::escape(cell).replace('\'', "&apos;"),
            Format::Json => {
                let quoted = serde_json::Value::from(cell).to_string();
                quoted.get(1..quoted.len() - 1).unwrap_or_default().to_owned()
            }
        }
    }
}

fn column(name: &str, headers: &StringRecord) -> Result<usize, String> {
    let named =
        headers.iter().enumerate().filter(|(_, it)| it.to_lowercase() == name.to_lowercase());
    match *named.collect::<Vec<_>>() {
        [(index, _)] => Ok(index),
        [] => {
            Err(format!("there is no column {name:?}, only {}", Vec::from_iter(headers).join(", ")))
        }
        _ => Err(format!("several columns are named {name:?}")),
    }
}
