//! What is compared, and how much worse each thing may get.

use crate::budget::{Quantity, RegressionRule, Statistic};

const MEDIAN: Quantity = Quantity::Latency(Statistic::Percentile(50.0));
const FAR_TAIL: Quantity = Quantity::Latency(Statistic::Percentile(99.9));

/// What each measure may worsen beyond the allowance for CPU time, since the others vary more
/// between two processes of one binary.
const MARGINS: [(Quantity, f64); 7] = [
    (Quantity::Cpu, 0.0),
    (MEDIAN, 0.05),
    (Quantity::Throughput, 0.05),
    (Quantity::Latency(Statistic::Mean), 0.3),
    (Quantity::Latency(Statistic::Percentile(90.0)), 0.3),
    (Quantity::Latency(Statistic::Percentile(99.0)), 0.5),
    (FAR_TAIL, 1.0),
];
/// Noise does not hit both alike when they are loaded in turn, so a pass needs this much slack.
const ALONE_SLACK: f64 = 0.2;
/// A scenario has fewer samples, so its margins are wider and its tail is nearer.
const SCENARIO_MARGINS: [(Quantity, f64); 4] = [
    (Quantity::Cpu, 0.1),
    (MEDIAN, 0.2),
    (Quantity::Throughput, 0.2),
    (Quantity::Latency(Statistic::Percentile(90.0)), 0.5),
];

#[derive(Debug, Clone)]
pub(super) struct Measure {
    pub(super) quantity: Quantity,
    /// `None` is the whole load.
    pub(super) scenario: Option<String>,
    /// How much worse it may be, as a share. `None` if it is only reported.
    pub(super) allowed: Option<f64>,
    /// How much more than `allowed` a pass may leave open. It excuses nothing that was shown.
    pub(super) slack: f64,
    /// Whether a pass must rule it out. If not, it only stands in the way while it looks too bad.
    pub(super) is_required: bool,
}

/// The measures of a whole comparison. The first is its cost: CPU time if `has_clocks`, or else
/// elapsed time.
pub(super) fn all(
    allowed: f64,
    rules: &[RegressionRule],
    scenarios: &[String],
    has_clocks: bool,
) -> Vec<Measure> {
    let scenarios = if scenarios.len() > 1 { scenarios } else { &[] };
    let overall = MARGINS.iter().map(|it| (None, it));
    let each =
        scenarios.iter().flat_map(|name| SCENARIO_MARGINS.iter().map(move |it| (Some(name), it)));
    let mut measures: Vec<_> = (overall.chain(each))
        .filter(|(_, (quantity, _))| has_clocks || *quantity != Quantity::Cpu)
        .map(|(scenario, &(quantity, margin))| Measure {
            quantity,
            scenario: scenario.cloned(),
            allowed: Some(allowed + margin),
            slack: 0.0,
            is_required: quantity != FAR_TAIL,
        })
        .collect();
    if !has_clocks {
        measures.sort_by_key(|it| it.quantity != Quantity::Throughput || it.scenario.is_some());
        measures.first_mut().into_iter().for_each(|cost| cost.allowed = Some(allowed));
    }
    for rule in rules {
        // With one scenario, a rule for it is a rule for the whole load.
        let scenario_of =
            |rule: &RegressionRule| rule.scenario.clone().filter(|_| !scenarios.is_empty());
        let (quantity, scenario) = (rule.quantity, scenario_of(rule));
        let same = rules.iter().filter(|it| it.quantity == quantity && scenario_of(it) == scenario);
        let allowed = same.map(|it| it.allowed).reduce(f64::min);
        let named = Measure { quantity, scenario, allowed, slack: 0.0, is_required: true };
        match measures
            .iter_mut()
            .find(|it| it.quantity == quantity && it.scenario == named.scenario)
        {
            Some(known) => *known = named,
            None => measures.push(named),
        }
    }
    let together = measures.iter().find(|it| it.quantity == Quantity::Throughput).cloned();
    measures.extend(together.map(|it| Measure {
        quantity: Quantity::ThroughputAlone,
        slack: ALONE_SLACK,
        ..it
    }));
    measures
}

impl Measure {
    pub(super) fn cost_alone(allowed: Option<f64>) -> Self {
        Self { quantity: Quantity::Cpu, scenario: None, allowed, slack: 0.0, is_required: true }
    }

    /// For every measure, more is worse.
    pub(super) fn kind(&self) -> String {
        match self.quantity {
            Quantity::Cpu => "CPU time per request".into(),
            Quantity::Throughput => "time per request".into(),
            Quantity::ThroughputAlone => "time per request alone".into(),
            MEDIAN => "median latency".into(),
            Quantity::Latency(Statistic::Percentile(percent)) => format!("p{percent} latency"),
            Quantity::Latency(Statistic::Mean) => "mean latency".into(),
            Quantity::Latency(Statistic::Max) => "highest latency".into(),
        }
    }

    pub(super) fn name(&self) -> String {
        match &self.scenario {
            Some(scenario) => format!("{} of {scenario}", self.kind()),
            None => self.kind(),
        }
    }
}
