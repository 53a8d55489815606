//! One HTML page that needs nothing else.

use pdp_conformance::provenance::Provenance;

use super::RenderError;
use super::chart::Chart;
use super::markup::xml;
use super::summary::{Summary, Table};

pub(super) fn render(
    summary: &Summary,
    provenance: Option<&Provenance>,
    charts: &[Chart],
) -> Result<String, RenderError> {
    let Summary { kind, verdict, reasons, facts, tables } = summary;
    let (reasons, facts) = (list(reasons), paragraphs(facts));
    let provenance = provenance.map(|it| definitions(&it.entries())).unwrap_or_default();
    let (plots, tables) = (plots(charts)?, tables.iter().map(table).collect::<String>());
    let body = format!(
        r#"<header class="{verdict}"><small>pdp-loadtest {kind}</small><h1>{verdict}</h1>{reasons}{facts}</header>
{provenance}{plots}{tables}"#
    );
    Ok(document(&format!("pdp-loadtest {kind}: {verdict}"), &body))
}

/// `body` is markup. Every other text that this module takes is escaped.
pub(crate) fn document(title: &str, body: &str) -> String {
    let (title, style) = (xml(title), include_str!("page.css"));
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
{body}</body>
</html>
"#
    )
}

pub(crate) fn list(items: &[String]) -> String {
    let items: String = items.iter().map(|it| format!("<li>{}</li>", xml(it))).collect();
    if items.is_empty() { items } else { format!("<ul>{items}</ul>") }
}

pub(crate) fn paragraphs(texts: &[String]) -> String {
    texts.iter().map(|it| format!("<p>{}</p>", xml(it))).collect()
}

pub(crate) fn definitions(entries: &[(&str, String)]) -> String {
    let entry =
        |(name, value): &(&str, String)| format!("<dt>{}</dt><dd>{}</dd>", xml(name), xml(value));
    format!("<dl>{}</dl>\n", entries.iter().map(entry).collect::<String>())
}

/// Leaves out a chart without points.
pub(crate) fn plots(charts: &[Chart]) -> Result<String, RenderError> {
    let figures = charts.iter().filter(|chart| !chart.is_empty()).map(figure);
    Ok(format!("<div class=\"plots\">{}</div>\n", figures.collect::<Result<String, _>>()?))
}

fn figure(chart: &Chart) -> Result<String, RenderError> {
    let key = chart.series.iter().map(|series| {
        let (red, green, blue) = series.colour;
        format!(
            r#"<span><i style="background:rgb({red},{green},{blue})"></i>{}</span>"#,
            xml(&series.name)
        )
    });
    let alarm =
        if chart.alarms.is_empty() { "" } else { r#"<span><i class="alarm"></i>alarm</span>"# };
    let budget =
        if chart.marks.is_empty() { "" } else { r#"<span><i class="limit"></i>budget</span>"# };
    Ok(format!(
        "<figure><figcaption><h2>{}</h2>{}{budget}{alarm}</figcaption>{}</figure>\n",
        xml(&chart.title),
        key.collect::<String>(),
        chart.svg()?
    ))
}

/// Nothing, if it has no rows.
pub(crate) fn table(table: &Table) -> String {
    if table.rows.is_empty() {
        return String::new();
    }
    let class = |column: usize, cell: &str| match table.head.get(column) {
        Some(&"verdict") => format!(r#" class="{}""#, xml(cell)),
        Some(&"request") => r#" class="request""#.to_owned(),
        _ if column >= table.text_columns => r#" class="figure""#.to_owned(),
        _ => String::new(),
    };
    let cell = |tag: &str, column, text: &str| {
        format!("<{tag}{}>{}</{tag}>", class(column, text), xml(text))
    };
    let head: String =
        table.head.iter().enumerate().map(|(column, text)| cell("th", column, text)).collect();
    let row = |row: &Vec<String>| {
        format!(
            "<tr>{}</tr>\n",
            row.iter()
                .enumerate()
                .map(|(column, text)| cell("td", column, text))
                .collect::<String>()
        )
    };
    let rows: String = table.rows.iter().map(row).collect();
    format!(
        "<section><h2>{}</h2><table>\n<tr>{head}</tr>\n{rows}</table></section>\n",
        xml(&table.title)
    )
}

/// Markup that a reader opens with a click.
pub(crate) fn folded(summary: &str, body: &str) -> String {
    format!("<details><summary>{}</summary>{body}</details>\n", xml(summary))
}
