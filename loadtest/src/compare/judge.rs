//! From the findings of a comparison to its verdict.

use super::Comparison;
use super::series::Finding;
use super::student::FEWEST_SAMPLES;
use crate::budget::Quantity;
use crate::results::Run;
use crate::verdict::{Check, Judgement, Verdict};

impl Comparison {
    /// The verdict, with its reasons.
    pub fn judge(&self) -> Judgement {
        let findings = self.findings();
        let mut judgement = match self.void() {
            Some((verdict, observed)) => {
                let check = Check {
                    name: "both servers could be measured".into(),
                    observed: observed.clone(),
                    verdict,
                };
                Judgement { verdict, checks: vec![check], reasons: vec![observed] }
            }
            None => self.judge_findings(&findings),
        };
        if let Some([baseline, candidate]) =
            findings.first().and_then(|it| it.micros).filter(|_| self.is_by_cpu())
        {
            judgement.reasons.push(format!("a request took the baseline {baseline:.2} µs of CPU time and the candidate {candidate:.2} µs"));
        }
        judgement
    }

    fn judge_findings(&self, findings: &[Finding<'_>]) -> Judgement {
        let mut checks: Vec<_> = findings.iter().filter_map(check).collect();
        let limit = self.candidate.generator_limit().or_else(|| self.baseline.generator_limit());
        // Elapsed time is then all that stands for the cost, and it was the generator's.
        let blind = limit.clone().filter(|_| !self.is_by_cpu());
        let unmeasured =
            findings.first().filter(|it| it.interval.is_none() && it.verdict().is_none());
        for observed in blind.into_iter().chain(unmeasured.map(|_| too_few(self.rounds))) {
            checks.push(Check {
                name: "the cost was measured".into(),
                observed,
                verdict: Verdict::Inconclusive,
            });
        }
        let verdict = checks.iter().map(|it| it.verdict).fold(Verdict::Pass, Verdict::worst);
        let mut reasons: Vec<_> = if verdict == Verdict::Pass {
            findings
                .first()
                .map(found)
                .into_iter()
                .chain(ruled_out(findings))
                .chain(left_open(findings))
                .collect()
        } else {
            let deciding = findings.iter().filter(|it| it.verdict() == Some(verdict));
            let others = checks
                .iter()
                .filter(|it| it.name == "the cost was measured" && it.verdict == verdict);
            deciding
                .map(|it| reason(it, self.rounds))
                .chain(others.map(|it| it.observed.clone()))
                .collect()
        };
        let has_throughput = findings.iter().any(|it| it.measure.quantity == Quantity::Throughput);
        if let Some(limit) = limit.filter(|_| verdict == Verdict::Pass && has_throughput) {
            reasons.push(format!(
                "throughput is compared only up to {:.0} requests a second, because {limit}",
                self.candidate.rate()
            ));
        }
        Judgement { verdict, checks, reasons }
    }

    /// The verdict and its reason, if no ratio can be trusted.
    pub(super) fn void(&self) -> Option<(Verdict, String)> {
        if let Some(faults) = faults(&self.candidate) {
            return Some((Verdict::Fail, format!("the candidate gave {faults}")));
        }
        let reason = if let Some(faults) = faults(&self.baseline) {
            format!("the baseline gave {faults}, so there is nothing to compare with")
        } else if self.baseline.interrupted || self.candidate.interrupted {
            "the comparison was interrupted".into()
        } else if let Some(error) = &self.clock_error {
            error.to_string()
        } else {
            let advice = "a CPU clock did not follow its server's load: check the process ids, lengthen --round, or give --by-time";
            self.has_idle_clock().then(|| advice.into())?
        };
        Some((Verdict::Inconclusive, reason))
    }
}

fn check(finding: &Finding<'_>) -> Option<Check> {
    let name = format!(
        "{} likely within {:.1}% of the baseline, and surely within twice that",
        finding.measure.name(),
        (finding.measure.allowed? + finding.measure.slack) * 100.0
    );
    let observed = finding.interval.map_or("no ratio".into(), |it| {
        format!("{:.3} ({:.3} to {:.3})", it.estimate, it.low, it.high)
    });
    Some(Check { name, observed, verdict: finding.verdict()? })
}

fn found(Finding { measure, samples, interval, .. }: &Finding<'_>) -> String {
    let [low, high] = interval.map_or([f64::NAN; 2], |it| [it.low, it.high].map(percent));
    format!(
        "the candidate's {} differs by {low:+.1}% to {high:+.1}% over {samples} rounds",
        measure.name()
    )
}

fn reason(finding: &Finding<'_>, rounds: usize) -> String {
    let (name, allowed) = (finding.measure.name(), finding.measure.allowed.unwrap_or(0.0) * 100.0);
    match (finding.interval, finding.verdict()) {
        (None, _) if rounds < FEWEST_SAMPLES => {
            format!("{name} was not measured: {}", too_few(rounds))
        }
        (None, _) => format!(
            "{name} was not measured: {rounds} rounds had too few requests for it; raise --max-duration"
        ),
        (_, Some(Verdict::Regression)) => {
            format!("{}, and {allowed:.1}% is allowed", found(finding))
        }
        _ => format!(
            "{}, and that range is too wide for a verdict at {allowed:.1}%: raise --max-duration",
            found(finding)
        ),
    }
}

fn too_few(rounds: usize) -> String {
    format!("{rounds} rounds are too few for a confidence interval")
}

/// What a pass has shown the candidate to be better than: in all, and in every scenario.
fn ruled_out(findings: &[Finding<'_>]) -> Vec<String> {
    let sentence = |lead: &str, is_overall: bool| {
        let mut bounds = Vec::<(String, f64)>::new();
        for finding in findings.iter().filter(|it| it.measure.scenario.is_none() == is_overall) {
            let Some(high) = finding.interval.map(|it| percent(it.high).max(0.0)) else { continue };
            match bounds.iter_mut().find(|it| it.0 == finding.measure.kind()) {
                Some(known) => known.1 = known.1.max(high),
                None => bounds.push((finding.measure.kind(), high)),
            }
        }
        let listed: Vec<_> = bounds
            .iter()
            .map(|(kind, high)| format!("{:.1}% more {kind}", (high * 10.0).ceil() / 10.0))
            .collect();
        (!listed.is_empty()).then(|| format!("{lead}: over {}", listed.join(", ")))
    };
    [
        sentence("ruled out for the whole load", true),
        sentence("ruled out for every scenario", false),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// What a pass does not need, and had too few requests to say anything of.
fn left_open(findings: &[Finding<'_>]) -> impl Iterator<Item = String> {
    findings.iter().filter(|it| it.interval.is_none()).map(|it| {
        let name = it.measure.name();
        format!(
            "not ruled out: {name} had too few requests; a rule for it makes a pass wait for it"
        )
    })
}

fn percent(ratio: f64) -> f64 {
    (ratio - 1.0) * 100.0
}

fn faults(run: &Run) -> Option<String> {
    let mut total = run.total();
    run.chores.values().for_each(|task| total.add(task));
    (total.wrong + total.errors() > 0)
        .then(|| format!("{} wrong answers and {} errors", total.wrong, total.errors()))
}
