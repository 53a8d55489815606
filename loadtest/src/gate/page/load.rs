//! A step that sent load: its checks, its plots and its errors.

use serde::Deserialize;

use crate::report::{self, RenderError, Table, html, plots, summary};
use crate::results::Run;
use crate::verdict::Judgement;

#[derive(Deserialize)]
pub(super) struct Report {
    run: Run,
    #[serde(flatten)]
    judgement: Judgement,
}

pub(super) fn section(Report { run, judgement }: Report) -> Result<String, RenderError> {
    let facts = html::paragraphs(&[summary::load(&run), summary::outcome(&run)]);
    let tables = [Table::of_checks(&judgement.checks)].into_iter().chain(summary::faults(&run, ""));
    let tables: String = tables.map(|it| html::table(&it)).collect();
    Ok(facts + &tables + &html::plots(&plots::of(&report::Report::of_run(run, judgement)))?)
}
