//! One HTML page that needs nothing else.

use super::RenderError;
use super::chart::Chart;
use super::markup::xml;
use super::summary::{Summary, Table};

pub(super) fn render(summary: &Summary, charts: &[Chart]) -> Result<String, RenderError> {
    let Summary { kind, verdict, reasons, facts, tables } = summary;
    let style = include_str!("page.css");
    let reasons: String =
        reasons.iter().map(|reason| format!("<li>{}</li>", xml(reason))).collect();
    let facts: String = facts.iter().map(|fact| format!("<p>{}</p>", xml(fact))).collect();
    let figures = charts
        .iter()
        .filter(|chart| !chart.is_empty())
        .map(figure)
        .collect::<Result<String, _>>()?;
    let tables: String = tables.iter().map(table).collect();
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>pdp-loadtest {kind}: {verdict}</title>
<style>{style}</style>
</head>
<body>
<header class="{verdict}"><small>pdp-loadtest {kind}</small><h1>{verdict}</h1><ul>{reasons}</ul>{facts}</header>
<div class="plots">{figures}</div>
{tables}</body>
</html>
"#
    ))
}

fn figure(chart: &Chart) -> Result<String, RenderError> {
    let key = chart.series.iter().map(|series| {
        let (red, green, blue) = series.colour;
        format!(
            r#"<span><i style="background:rgb({red},{green},{blue})"></i>{}</span>"#,
            xml(&series.name)
        )
    });
    Ok(format!(
        "<figure><figcaption><h2>{}</h2>{}</figcaption>{}</figure>\n",
        chart.title,
        key.collect::<String>(),
        chart.svg()?
    ))
}

fn table(table: &Table) -> String {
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
