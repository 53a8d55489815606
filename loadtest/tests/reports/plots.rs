//! The budgets on the plots.

use pdp_loadtest::report::{CapacitySummary, Format, Report};
use pdp_loadtest::results::{Run, Shard};
use pdp_loadtest::verdict::Judgement;

use crate::runs::{judge, run, samples, tally};

fn page(run: Run, rules: &[&str]) -> String {
    let judgement = judge(&run, rules);
    Report::of_run(run, judgement).render(Format::Html).unwrap()
}

/// The SVG of the plot with this title.
pub(crate) fn plot<'a>(page: &'a str, title: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("<figcaption><h2>{title}</h2>")).expect(title);
    rest.split_once("</figcaption>").unwrap().1.split_once("</figure>").unwrap().0
}

/// Where the plot has this text.
fn place(svg: &str, text: &str) -> Option<[i32; 2]> {
    let svg = roxmltree::Document::parse(svg).unwrap();
    let label =
        svg.descendants().find(|it| it.is_element() && it.text().map(str::trim) == Some(text))?;
    Some(["x", "y"].map(|name| label.attribute(name).unwrap().parse().unwrap()))
}

#[test]
fn a_rule_is_drawn_at_its_percentile_and_limit() {
    let page = page(run(&samples(10_000, 300)), &["p99<10ms", "max<100ms", "rps>800"]);
    let curve = plot(&page, "Latency by percentile");
    let at = |text| place(curve, text).expect(text);
    // A label stands just above its line.
    assert_eq!(at("p99<10ms"), [at("99%")[0], at("10 ms")[1] - 5]);
    assert_eq!(at("max<100ms")[1], at("100 ms")[1] - 5);
    assert!(place(plot(&page, "Latency over time"), "p99<10ms").is_some());
    let rates = plot(&page, "Requests a second over time");
    assert_eq!(place(rates, "rps>800").unwrap()[1], place(rates, "800").unwrap()[1] - 5);
    assert_eq!((place(curve, "rps>800"), place(rates, "p99<10ms")), (None, None));
}

#[test]
fn a_scenario_is_held_against_its_own_curve() {
    let mut both = run(&samples(1000, 300_000));
    both.scenarios.insert("<i>/open".into(), tally(&mut run(&samples(1000, 20))).clone());
    let page = page(both, &["p90<1ms for <i>", "rps>50 for save-form"]);
    let own = plot(&page, "Latency by percentile: &lt;i&gt;");
    assert!(own.contains("<polyline") && place(own, "p90<1ms").is_some());
    // Only the other scenario takes as long as a second.
    let whole = plot(&page, "Latency by percentile");
    assert!(place(own, "1 s").is_none() && place(whole, "1 s").is_some());
    assert_eq!(place(whole, "p90<1ms"), None);
    assert!(place(plot(&page, "Requests a second: save-form"), "rps>50").is_some());
    assert!(!page.contains("<i>"));
}

#[test]
fn a_shard_is_shown_its_share_of_the_rate() {
    let mut half = run(&samples(10_000, 300));
    half.shards = vec![Shard { index: 0, count: 2 }];
    let page = page(half, &["rps>800"]);
    let rates = plot(&page, "Requests a second over time");
    assert_eq!(place(rates, "rps>800, 50% of it").unwrap()[1], place(rates, "400").unwrap()[1] - 5);
}

#[test]
fn capacity_draws_the_budget_of_its_steps() {
    let steps = [1000, 2000].map(|count| run(&samples(count, 200)));
    let steps = steps.map(|run| (run.clone(), judge(&run, &["p95<10ms"])));
    let report =
        Report::of_capacity(steps.into(), CapacitySummary::default(), Judgement::default());
    let page = report.render(Format::Html).unwrap();
    assert!(place(plot(&page, "Latency against load"), "p95<10ms").is_some());
    assert!(page.contains("</i>p95</span>"));
}
