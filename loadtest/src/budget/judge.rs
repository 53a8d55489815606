//! From a run to its verdict.

use super::connections::too_few_connections;
use super::rule::{Metric, Rule, Statistic};
use super::{Answers, Budgets};
use crate::figures::{causes, rate, time};
use crate::results::{ConnectionLimit, Load, NO_SOCKET, Run, Tally};
use crate::verdict::{Check, Judgement, Verdict};

/// A run has a shortfall if it achieves less than this share of the asked rate.
const MIN_RATE_SHARE: f64 = 0.95;
/// The last answers of a healthy run may come this many seconds after its end.
const GRACE_SECONDS: f64 = 0.1;

/// What is judged.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    Whole,
    /// A stage or a window, whose requests may be answered after its end.
    Part,
}

impl Budgets {
    /// Checks the rules, and runs the built-in checks on answers, errors and the rate. `regression`
    /// rules are skipped, because they need a comparison.
    pub fn judge(&self, run: &Run) -> Judgement {
        self.judge_within(run, None, Extent::Whole)
    }

    /// `connection_limit` is the generator's own limit on connections, if it was reached.
    pub(crate) fn judge_within(
        &self,
        run: &Run,
        connection_limit: Option<ConnectionLimit>,
        extent: Extent,
    ) -> Judgement {
        let shortage = connection_limit.and_then(|limit| too_few_connections(run, limit));
        self.judge_given(run, run.generator.overload().or(shortage), extent)
    }

    /// `overload` says how the generator was the limit, if it was.
    pub(super) fn judge_given(
        &self,
        run: &Run,
        overload: Option<String>,
        extent: Extent,
    ) -> Judgement {
        let total = run.total();
        let errors = self.tally_without_error_rule(run);
        // Wrong answers and errors count whatever happened. Times and rates count only if the
        // generator did its part.
        let timings_are_unreliable =
            run.interrupted || overload.is_some() || generator_errors(&errors) > 0;
        let judge = Judge {
            run,
            too_slow: if timings_are_unreliable { Verdict::Inconclusive } else { Verdict::Fail },
            no_samples: if run.interrupted { Verdict::Inconclusive } else { Verdict::Fail },
        };

        let mut judgement = Judgement::default();
        let mut add = |name: &str, (verdict, observed)| {
            judgement.add(Check { name: name.to_owned(), observed, verdict })
        };
        if run.interrupted {
            add(
                "the run went to its end",
                (Verdict::Inconclusive, format!("interrupted after {:.1} s", run.elapsed)),
            );
        }
        if let Some(overload) = overload {
            add(
                "the generator kept up",
                (Verdict::Inconclusive, format!("it {overload}, so the timings are not reliable")),
            );
        }
        add(
            "at least one request",
            (pass_or(total.requests > 0, judge.no_samples), format!("{} sent", total.requests)),
        );
        add("no wrong answer", wrong(&total));
        let has_allowance = self.rules.iter().any(|rule| rule.metric == Metric::ErrorRate);
        add(
            if has_allowance { "no error outside the error-rate rules" } else { "no error" },
            faults(&errors),
        );
        for (name, task) in &run.chores {
            add(
                &format!("no error in the chore {name}"),
                if task.wrong > 0 { wrong(task) } else { faults(task) },
            );
        }
        if let Some(asked) = run.asked_rate() {
            add(
                "no shortfall",
                if extent == Extent::Whole {
                    judge.shortfall(asked, &total)
                } else {
                    judge.backlog(&total)
                },
            );
        }
        for rule in &self.rules {
            if let Some(finding) = judge.rule(rule) {
                add(&rule.text, finding);
            }
        }
        judgement
    }

    /// Adds up the scenarios that no `error-rate` rule covers.
    fn tally_without_error_rule(&self, run: &Run) -> Tally {
        let covers =
            |rule: &Rule, name: &str| rule.metric == Metric::ErrorRate && is_about(rule, name, run);
        let mut sum = Tally::default();
        (run.scenarios.iter())
            .filter(|(name, _)| !self.rules.iter().any(|rule| covers(rule, name)))
            .for_each(|(_, tally)| sum.add(tally));
        sum
    }
}

/// A verdict, and what was observed.
type Finding = (Verdict, String);

struct Judge<'a> {
    run: &'a Run,
    too_slow: Verdict,
    no_samples: Verdict,
}

impl Judge<'_> {
    fn rule(&self, rule: &Rule) -> Option<Finding> {
        let tally = tally_for(rule, self.run);
        Some(match (rule.metric, Some(&tally).filter(|tally| tally.requests > 0)) {
            (Metric::Regression(_), _) => return None,
            (_, None) => {
                let names: Vec<_> = self
                    .run
                    .scenarios
                    .iter()
                    .filter(|it| it.1.requests > 0)
                    .map(|it| it.0.as_str())
                    .collect();
                let others = if names.is_empty() {
                    String::new()
                } else {
                    format!("; the run has {}", names.join(", "))
                };
                (self.no_samples, format!("no samples{others}"))
            }
            (Metric::Latency(statistic), Some(tally)) => self.latency(rule, statistic, tally),
            (Metric::ErrorRate, Some(tally)) => error_rate(rule, tally),
            (Metric::Rate, Some(tally)) => self.rate(rule, tally),
            (Metric::Wrong, Some(tally)) => wrong(tally),
        })
    }

    fn latency(&self, rule: &Rule, statistic: Statistic, tally: &Tally) -> Finding {
        if Answers::of(tally).count() == 0 {
            let is_own = generator_errors(tally) > 0;
            let verdict = if is_own { Verdict::Inconclusive } else { self.too_slow };
            return (verdict, "every request ended in an error".to_owned());
        }
        let [whole, net] = [&tally.latency, &tally.net_latency]
            .map(|times| Answers::among(times, tally).statistic(statistic));
        let observed = format!("{}{}", time(whole), without_errors(tally));
        if !rule.holds(whole) && rule.holds(net) {
            let observed =
                format!("{observed}, but {} without the generator's own delay", time(net));
            (Verdict::Inconclusive, observed)
        } else {
            (pass_or(rule.holds(whole), self.too_slow), observed)
        }
    }

    fn rate(&self, rule: &Rule, tally: &Tally) -> Finding {
        let Run { load, duration, elapsed, shards, .. } = self.run;
        // `--rate 1000` must be able to keep `rps>=1000`, though its last answer comes after the end.
        let is_on_time = *load != Load::Closed && *elapsed <= duration + GRACE_SECONDS;
        let seconds = if is_on_time { duration.min(*elapsed) } else { *elapsed };
        let achieved = tally.requests.saturating_sub(tally.errors()) as f64 / seconds;
        let observed = format!("{} a second{}", rate(achieved), without_errors(tally));
        let (present, all) =
            (shards.len() as f64, shards.first().map_or(1.0, |it| f64::from(it.count)));
        if present < all {
            // The rule is for all shards together, and requests do not divide evenly among them.
            let holds = |extra: f64| rule.holds((achieved + extra / seconds) * all / present);
            let observed = format!("{observed} from {present} of {all} shards");
            return (pass_or(holds(0.0) || holds(present), self.too_slow), observed);
        }
        (pass_or(rule.holds(achieved), self.too_slow), observed)
    }

    /// The shortfall of a part, by when its requests were sent and not by when they were answered.
    fn backlog(&self, total: &Tally) -> Finding {
        let (Run { duration, unsent, .. }, late) =
            (self.run, total.lag.percentile(MIN_RATE_SHARE * 100.0) as f64);
        let is_on_time = late / 1e6 <= GRACE_SECONDS + duration * (1.0 - MIN_RATE_SHARE);
        let observed =
            format!("one request in 20 was sent {} late, and {unsent} never", time(late));
        (pass_or(is_on_time && *unsent == 0, self.too_slow), observed)
    }

    fn shortfall(&self, asked: f64, total: &Tally) -> Finding {
        let run = self.run;
        // A run against a distant server ends late by one service time. That is not a shortfall.
        let tail = GRACE_SECONDS + total.service.percentile(10.0) as f64 / 1e6;
        let due = asked * (run.elapsed - tail).max(run.duration.min(run.elapsed));
        let is_enough = (total.requests as f64 + run.shards.len() as f64) >= due * MIN_RATE_SHARE;
        let unsent =
            if run.unsent > 0 { format!(", and {} never sent", run.unsent) } else { String::new() };
        let observed = format!("{} a second of {} asked{unsent}", rate(run.rate()), rate(asked));
        (pass_or(is_enough && run.unsent == 0, self.too_slow), observed)
    }
}

/// The requests that `rule` is about.
pub(super) fn tally_for(rule: &Rule, run: &Run) -> Tally {
    let mut sum = Tally::default();
    (run.scenarios.iter())
        .filter(|(name, _)| is_about(rule, name, run))
        .for_each(|(_, tally)| sum.add(tally));
    sum
}

/// A rule for `form` is about every `form/…`, the steps of that journey, unless a scenario has that
/// very name.
fn is_about(rule: &Rule, scenario: &str, run: &Run) -> bool {
    rule.scenario.as_ref().is_none_or(|named| {
        let is_step = scenario.split_once('/').is_some_and(|(journey, _)| journey == named);
        named == scenario || is_step && !run.scenarios.contains_key(named)
    })
}

fn without_errors(tally: &Tally) -> &'static str {
    if tally.errors() > 0 { " (errors left out)" } else { "" }
}

fn pass_or(holds: bool, otherwise: Verdict) -> Verdict {
    if holds { Verdict::Pass } else { otherwise }
}

fn wrong(tally: &Tally) -> Finding {
    (
        pass_or(tally.wrong == 0, Verdict::Fail),
        format!("{} wrong of {}", tally.wrong, tally.requests),
    )
}

/// Counts the errors where the generator could not open a socket. Other client errors, such as a
/// 4xx or a failed TLS handshake, involve the server and are not counted.
fn generator_errors(tally: &Tally) -> u64 {
    tally
        .client_errors
        .iter()
        .filter(|(cause, _)| cause.starts_with(NO_SOCKET))
        .map(|(_, count)| count)
        .sum()
}

fn faults(tally: &Tally) -> Finding {
    let listed = causes(tally.server_errors.iter().chain(&tally.client_errors));
    match tally.errors() {
        0 => (Verdict::Pass, "none".to_owned()),
        all if all == generator_errors(tally) => {
            (Verdict::Inconclusive, format!("every error was the load generator's: {listed}"))
        }
        _ => (Verdict::Fail, listed),
    }
}

fn error_rate(rule: &Rule, tally: &Tally) -> Finding {
    let percent = |errors: u64| errors as f64 * 100.0 / tally.requests as f64;
    let (all, own) = (tally.errors(), generator_errors(tally));
    let observed = format!("{:.3}% ({})", percent(all), faults(tally).1);
    let broken = if rule.holds(percent(all - own)) { Verdict::Inconclusive } else { Verdict::Fail };
    (pass_or(rule.holds(percent(all)), broken), observed)
}
