//! One request for each row of a CSV file, made from a template.

use std::path::Path;

use csv::StringRecord;

use super::builder::{Builder, Draft};
use super::expected::DECISIONS;
use super::line::{default_scenario, is_weight};
use super::sheet::Sheet;
use super::template::Template;
use super::{Check, Destination, Expect, Expected, Workload, WorkloadError};

/// `route` is for the rows that name none.
pub(super) fn read(
    path: &Path,
    template: &Path,
    route: Option<&Destination>,
    mut builder: Builder<'_>,
) -> Result<Workload, WorkloadError> {
    let sheet = Sheet::read(path)?;
    let template = Template::read(template, &sheet.headers)?;
    let columns =
        Columns::find(&sheet.headers).map_err(|cause| WorkloadError::new(path, None, cause))?;
    if sheet.is_windows_1252 {
        builder.remark("The CSV file is not Unicode, and was read as Windows-1252.");
    }
    for (index, name) in sheet.headers.iter().enumerate() {
        let mut filled = sheet.column(index).filter(|(_, cell)| !cell.is_empty()).peekable();
        if template.uses(index) {
            inspect_values(name, sheet.column(index), &mut builder)
                .map_err(|(line, cause)| WorkloadError::new(path, Some(line), cause))?;
        } else if !columns.has(index) && filled.peek().is_some() {
            if columns.expect.is_none() && filled.any(|(_, cell)| expect(cell).is_ok()) {
                let cause = format!(
                    "the column {name:?} holds decisions, which are checked only if it is named expect"
                );
                return Err(WorkloadError::new(path, None, cause));
            }
            builder.remark(format!("The column {name:?} is not used."));
        }
    }
    for (line, row) in &sheet.rows {
        let unnamed = default_scenario();
        let cell = |column: Option<usize>| row.get(column?).filter(|cell| !cell.is_empty());
        let draft = || -> Result<Draft<'_>, String> {
            let named = cell(columns.route).map(str::parse).transpose()?.or_else(|| route.cloned());
            let (destination, question) = Destination::of(named, template.fill(row)?);
            let check = match cell(columns.expect) {
                Some(text) => Check::Expect(expect(text)?.into()),
                None => Check::Form(question.result_count()),
            };
            let scenario = cell(columns.scenario).unwrap_or(&unnamed);
            let draft = Draft::new(scenario, *line, destination, question.body, check);
            Ok(Draft { weight: cell(columns.weight).map_or(Ok(1.0), weight)?, ..draft })
        };
        builder.add(draft().map_err(|cause| WorkloadError::new(path, Some(*line), cause))?);
    }
    builder.finish(path)
}

/// The columns that say something about a request.
struct Columns {
    expect: Option<usize>,
    scenario: Option<usize>,
    weight: Option<usize>,
    route: Option<usize>,
}

impl Columns {
    fn find(headers: &StringRecord) -> Result<Self, String> {
        let find = |names: &[&str]| {
            let is_named = |header: &str| {
                names.contains(&&*header.to_lowercase().replace([' ', '_', '-'], ""))
            };
            let mut found = headers.iter().enumerate().filter(|(_, header)| is_named(header));
            match (found.next(), found.next()) {
                (Some((_, one)), Some((_, other))) => {
                    Err(format!("the columns {one:?} and {other:?} mean the same"))
                }
                (first, _) => Ok(first.map(|(index, _)| index)),
            }
        };
        Ok(Self {
            expect: find(&[
                "expect",
                "expected",
                "expecteddecision",
                "expectedresult",
                "decision",
            ])?,
            scenario: find(&["scenario"])?,
            weight: find(&["weight"])?,
            route: find(&["route"])?,
        })
    }

    fn has(&self, index: usize) -> bool {
        [self.expect, self.scenario, self.weight, self.route].contains(&Some(index))
    }
}

/// One decision, or one for each result of a batch with blanks between them.
fn expect(cell: &str) -> Result<Expect, String> {
    let result = |word: &str| match DECISIONS.iter().find(|it| it.eq_ignore_ascii_case(word)) {
        Some(decision) => Ok(Expected { decision: (*decision).to_owned(), obligations: None }),
        None => Err(format!("{word:?} is not one of {}", DECISIONS.join(", "))),
    };
    cell.split_whitespace().map(result).collect::<Result<_, _>>().map(Expect)
}

fn weight(cell: &str) -> Result<f64, String> {
    let weight = cell.replace(',', ".").parse().ok().filter(|weight| is_weight(*weight));
    weight.ok_or_else(|| format!("the weight {cell:?} is not a number above 0"))
}

/// Looks for what a spreadsheet does to an id that it takes for a number.
fn inspect_values<'a>(
    name: &str,
    cells: impl Iterator<Item = (usize, &'a str)> + Clone,
    builder: &mut Builder<'_>,
) -> Result<(), (usize, String)> {
    if let Some((line, cell)) = cells.clone().find(|(_, cell)| is_rounded(cell)) {
        return Err((
            line,
            format!(
                "{cell} in the column {name:?} is a number that a spreadsheet has rounded; format the column as text, and enter it again"
            ),
        ));
    }
    let first_with =
        |digits| cells.clone().find(|(_, cell)| cell.len() == digits && is_digits(cell));
    if let (Some((line, _)), Some(_)) = (first_with(10), first_with(11)) {
        builder.remark(format!(
            "The column {name:?} has 10 digits on line {line} and 11 on others. A spreadsheet may have dropped a leading zero."
        ));
    }
    let empty = cells.filter(|(_, cell)| cell.is_empty()).count();
    builder.remark_on(&format!("Empty cells in the column {name:?}"), empty);
    Ok(())
}

/// Whether `cell` is written as 1.39E+10 is.
fn is_rounded(cell: &str) -> bool {
    cell.to_ascii_uppercase().split_once("E+").is_some_and(|(mantissa, exponent)| {
        let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, "0"));
        whole.len() == 1 && [whole, fraction, exponent].into_iter().all(is_digits)
    })
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
