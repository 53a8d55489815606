//! The figures of several runs, as a Markdown table that judges them against their targets.

use std::fmt;
use std::process::ExitCode;

/// The range of five runs holds the true median with a confidence of 94%. Fewer establish nothing.
const FEWEST_RUNS: usize = 5;

/// What a figure should be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Goal {
    /// This or more.
    AtLeast(f64),
    /// This or less.
    AtMost(f64),
    /// It is only reported.
    None,
}

/// From the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Met,
    Inconclusive,
    Missed,
}

/// The rows, in the order in which they were first measured.
#[derive(Debug, Default)]
pub struct Table {
    rows: Vec<Row>,
}

#[derive(Debug)]
struct Row {
    what: String,
    goal: Goal,
    /// One for each run, sorted.
    figures: Vec<f64>,
}

impl Table {
    /// Adds one run's figure to the row `what`, and shows it on standard error.
    pub fn add(&mut self, what: &str, figure: f64, goal: Goal) {
        eprintln!("{what}: {figure:.3}");
        match self.rows.iter_mut().find(|row| row.what == what) {
            Some(row) => {
                row.figures.push(figure);
                row.figures.sort_by(f64::total_cmp);
            }
            None => self.rows.push(Row { what: what.into(), goal, figures: vec![figure] }),
        }
    }

    /// Adds a row that could not be measured.
    pub fn skip(&mut self, what: &str, goal: Goal) {
        if self.rows.iter().all(|row| row.what != what) {
            self.rows.push(Row { what: what.into(), goal, figures: Vec::new() });
        }
    }

    /// 0 if every target is met, 1 if one is missed, and else 3.
    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self.rows.iter().filter_map(Row::verdict).max() {
            Some(Verdict::Met) => 0,
            Some(Verdict::Missed) => 1,
            Some(Verdict::Inconclusive) | None => 3,
        })
    }
}

impl Row {
    fn verdict(&self) -> Option<Verdict> {
        let (is_met, is_missed): (Vec<_>, Vec<_>) = match self.goal {
            Goal::AtLeast(limit) => {
                self.figures.iter().map(|&it| (it >= limit, it < limit)).unzip()
            }
            Goal::AtMost(limit) => self.figures.iter().map(|&it| (it <= limit, it > limit)).unzip(),
            Goal::None => return None,
        };
        let in_every_run = |runs: Vec<bool>| runs.len() >= FEWEST_RUNS && !runs.contains(&false);
        Some(match (in_every_run(is_met), in_every_run(is_missed)) {
            (true, _) => Verdict::Met,
            (_, true) => Verdict::Missed,
            _ => Verdict::Inconclusive,
        })
    }
}

/// Two digits, and a third just over 1. Noise leaves no more.
fn rounded(figure: f64) -> String {
    let is_near_one = (1.0..2.0).contains(&figure);
    let decimals = 1 - figure.log10().floor().clamp(-9.0, 9.0) as i32 + i32::from(is_near_one);
    let step = 10_f64.powi(-decimals);
    format!("{:.*}", decimals.max(0) as usize, (figure / step).round() * step)
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| what | median | range | target | verdict |\n| --- | --- | --- | --- | --- |"
        )?;
        for row @ Row { what, goal, figures } in &self.rows {
            let [low, median, high] =
                [figures.first(), figures.get(figures.len() / 2), figures.last()]
                    .map(|figure| figure.copied().map(rounded));
            let range = low.zip(high).map(|(low, high)| format!("{low} to {high}"));
            let goal = match goal {
                Goal::AtLeast(limit) => format!("at least {limit}"),
                Goal::AtMost(limit) => format!("at most {limit}"),
                Goal::None => String::new(),
            };
            let verdict = row.verdict().map(|it| format!("{it:?}").to_lowercase());
            let (range, verdict) = (range.unwrap_or_default(), verdict.unwrap_or_default());
            let median = median.as_deref().unwrap_or("not measured");
            writeln!(f, "| {what} | {median} | {range} | {goal} | {verdict} |")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(figures: &[f64], goal: Goal) -> Table {
        let mut table = Table::default();
        figures.iter().for_each(|&figure| table.add("it", figure, goal));
        table
    }

    #[test]
    fn a_target_is_met_or_missed_only_if_five_runs_agree() {
        let five = [0.7, 0.5, 0.9, 0.6, 0.8];
        for (figures, goal, status) in [
            (&five[..], Goal::AtMost(0.9), 0),
            (&five[..], Goal::AtLeast(0.5), 0),
            (&five[..], Goal::AtMost(0.4), 1),
            (&five[..], Goal::AtLeast(1.0), 1),
            (&five[..], Goal::AtMost(0.8), 3),
            (&five[..4], Goal::AtMost(0.9), 3),
            (&five[..], Goal::None, 3),
            (&[f64::NAN; 5], Goal::AtMost(0.9), 3),
        ] {
            assert_eq!(table(figures, goal).exit_code(), ExitCode::from(status), "{goal:?}");
        }
        let mut partial = table(&five, Goal::AtMost(0.9));
        partial.skip("other", Goal::AtMost(1.0));
        assert_eq!(partial.exit_code(), ExitCode::from(3));
    }

    #[test]
    fn a_row_has_the_median_and_the_range_without_spare_digits() {
        let text = table(&[41.8, 1.234, 714.0, 0.6789, 56.7], Goal::AtLeast(50.0)).to_string();
        assert!(
            text.ends_with("| it | 42 | 0.68 to 710 | at least 50 | inconclusive |\n"),
            "{text}"
        );
        assert_eq!(rounded(1.234), "1.23");
    }
}
