//! A CSV file, as spreadsheets save it.

use std::borrow::Cow;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::WorkloadError;

pub(super) struct Sheet {
    pub(super) headers: StringRecord,
    /// The rows that are not blank, each with its line. None is shorter than the headers.
    pub(super) rows: Vec<(usize, StringRecord)>,
    /// Whether it was not Unicode, and was read as Windows-1252.
    pub(super) is_windows_1252: bool,
}

impl Sheet {
    pub(super) fn read(path: &Path) -> Result<Self, WorkloadError> {
        let bytes = std::fs::read(path).map_err(|error| WorkloadError::new(path, None, error))?;
        let (text, is_windows_1252) = decode(&bytes).map_err(|error| {
            WorkloadError::new(path, Some(error.position.line as usize), error.cause)
        })?;
        let mut rows = records(&text)
            .map_err(|(line, cause)| WorkloadError::new(path, Some(line), cause))?
            .into_iter();
        let (_, headers) =
            rows.next().ok_or_else(|| WorkloadError::new(path, None, "it is empty"))?;
        let width = filled_width(&headers);
        let rows: Vec<_> = rows.collect();
        if let Some((line, row)) =
            rows.iter().find(|(_, row)| row.len() < width || filled_width(row) > width)
        {
            let cause = format!("the row has {} cells, but there are {width} headers", row.len());
            return Err(WorkloadError::new(path, Some(*line), cause));
        }
        Ok(Self { headers: headers.iter().take(width).collect(), rows, is_windows_1252 })
    }

    /// The cells of a column, each with its line.
    pub(super) fn column(&self, index: usize) -> impl Iterator<Item = (usize, &str)> + Clone {
        self.rows.iter().map(move |(line, row)| (*line, row.get(index).unwrap_or_default()))
    }
}

/// Excel's plain "CSV" is in the system's code page, which in Western Europe is Windows-1252.
fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, bool), pdp_xacml::DecodeError> {
    match pdp_xacml::decode(bytes) {
        Err(_) if encoding_rs::Encoding::for_bom(bytes).is_none() && !bytes.contains(&0) => {
            Ok((encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0, true))
        }
        decoded => Ok((decoded?, false)),
    }
}

/// The records that are not blank, each with its line.
fn records(text: &str) -> Result<Vec<(usize, StringRecord)>, (usize, String)> {
    let mut lines = text.split(['\r', '\n']).filter(|line| !line.trim().is_empty());
    let first = lines.next().unwrap_or_default();
    let stated = first.trim_start_matches('"').split_at_checked(4);
    let stated = stated.filter(|(lead, _)| lead.eq_ignore_ascii_case("sep="));
    let stated = stated.and_then(|(_, rest)| rest.bytes().next());
    let mut reader = ReaderBuilder::new()
        .delimiter(stated.unwrap_or_else(|| delimiter(first)))
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes());

    // The reader's own line numbers count from before the blank lines that it skips.
    let newlines = |text: &str| text.matches('\n').count();
    let (mut records, mut record) = (Vec::new(), StringRecord::new());
    let (mut start, mut line) = (0, 1);
    while reader.read_record(&mut record).map_err(|error| (line, error.to_string()))? {
        let end = reader.position().byte() as usize;
        let raw = text.get(start..end).unwrap_or_default();
        let own_line = line + newlines(raw) - newlines(raw.trim_start_matches(['\r', '\n']));
        if raw.matches('"').count() % 2 == 1 {
            return Err((own_line, "a quote is not closed".into()));
        }
        if filled_width(&record) > 0 {
            records.push((own_line, record.clone()));
        }
        (start, line) = (end, line + newlines(raw));
    }
    Ok(records.into_iter().skip(usize::from(stated.is_some())).collect())
}

/// The most frequent separator outside the quotes of the header line.
fn delimiter(header: &str) -> u8 {
    let bare: String = header.split('"').step_by(2).collect();
    let count = |separator: &u8| bare.matches(char::from(*separator)).count();
    [b'\t', b';', b','].into_iter().max_by_key(count).unwrap_or(b',')
}

/// The number of cells up to the last one that is not empty.
fn filled_width(record: &StringRecord) -> usize {
    record.len() - record.iter().rev().take_while(|cell| cell.is_empty()).count()
}
