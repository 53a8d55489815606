//! The summary for a terminal, and as Markdown.

use pdp_conformance::provenance::Provenance;

use super::markup;
use super::summary::{Summary, Table};

/// Puts the verdict last, so that it is still on the screen when the command ends.
pub(super) fn terminal(summary: &Summary, provenance: Option<&Provenance>) -> String {
    let mut lines = Vec::new();
    for table in &summary.tables {
        lines.push(table.title.clone());
        lines.extend(aligned(table));
        lines.push(String::new());
    }
    lines.extend(provenance.map(|it| markup::plain(&it.brief())));
    lines.extend(summary.facts.iter().map(|fact| markup::plain(fact)));
    lines.push(format!("Verdict: {}", summary.verdict));
    lines.extend(summary.reasons.iter().map(|reason| format!("  {}", markup::plain(reason))));
    lines.join("\n") + "\n"
}

fn aligned(table: &Table) -> Vec<String> {
    let head: Vec<_> = table.head.iter().map(|name| (*name).to_owned()).collect();
    let rows = || std::iter::once(&head).chain(&table.rows);
    // One long cell must not push every row off the screen.
    let width = |column| {
        rows()
            .filter_map(|row| row.get(column))
            .map(|cell: &String| cell.chars().count().min(60))
            .max()
    };
    let widths: Vec<_> = (0..head.len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            let cell = markup::plain(cell);
            if column < table.text_columns {
                format!("  {cell:<width$}")
            } else {
                format!("  {cell:>width$}")
            }
        });
        cells.collect::<String>().trim_end().to_owned()
    };
    rows().map(line).collect()
}

pub(super) fn markdown(summary: &Summary, provenance: Option<&Provenance>) -> String {
    let mut blocks = vec![format!("## pdp-loadtest {}: {}", summary.kind, summary.verdict)];
    let reasons: Vec<_> =
        summary.reasons.iter().map(|reason| format!("- {}", markup::markdown(reason))).collect();
    blocks.extend((!reasons.is_empty()).then(|| reasons.join("\n")));
    blocks.extend(summary.facts.iter().map(|fact| markup::markdown(fact)));
    for table in &summary.tables {
        let rule = (0..table.head.len())
            .map(|column| if column < table.text_columns { "---" } else { "---:" });
        let mut rows = vec![table.head.join(" | "), rule.collect::<Vec<_>>().join(" | ")];
        rows.extend(table.rows.iter().map(|row| {
            row.iter().map(|cell| markup::markdown(cell)).collect::<Vec<_>>().join(" | ")
        }));
        blocks.push(format!("**{}**\n\n| {} |", table.title, rows.join(" |\n| ")));
    }
    blocks.extend(provenance.map(|it| {
        let entry =
            |(name, value): (&str, String)| format!("- {name}: {}", markup::markdown(&value));
        let entries: Vec<_> = it.entries().into_iter().map(entry).collect();
        format!("**Provenance**\n\n{}", entries.join("\n"))
    }));
    blocks.join("\n\n") + "\n"
}
