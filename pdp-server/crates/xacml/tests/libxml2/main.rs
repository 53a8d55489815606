//! Holds XPath to libxml2 on generated documents and expressions. A case is one expression on one
//! document. The test needs `xmllint`, so it runs only when asked for.
//!
//! `PDP_XPATH_CASES` sets the number of cases, and `PDP_XPATH_SEED` which they are:
//!
//! `PDP_XPATH_CASES=100000 cargo test -p pdp-xacml --test libxml2 -- --ignored --nocapture`
#![cfg(test)]

mod coverage;
mod departure;
mod document;
mod engine;
mod expression;
mod xmllint;

use std::env::{self, VarError};

use fastrand::Rng;

use coverage::Coverage;
use departure::{Departure, spell};
use document::Document;
use engine::Engine;
use expression::{Case, Type};
use xmllint::Question;

const CASES: u64 = 10_000;
const SEED: u64 = 1;
const CASES_PER_DOCUMENT: u64 = 50;

/// The prefixes of the expressions. They differ from those of the documents on purpose.
const NAMESPACES: [(&str, &str); 2] = [("m", "urn:p"), ("p", "urn:q")];

fn setting(name: &str, default: u64) -> u64 {
    match env::var(name) {
        Err(VarError::NotPresent) => default,
        text => (text.ok().and_then(|text| text.parse().ok()))
            .unwrap_or_else(|| panic!("{name} must be a whole number")),
    }
}

/// The case with every departure of libxml2 worked around, and then with each one left in.
fn questions(case: &Case) -> impl Iterator<Item = Question> {
    let kept = std::iter::once(None).chain(Departure::in_text(&case.text).map(Some));
    kept.map(|kept| Question { text: spell(&case.text, |it| Some(it) != kept), gives: case.gives })
}

#[test]
#[ignore = "needs xmllint"]
fn the_engine_answers_as_libxml2_does() {
    let (cases, seed) = (setting("PDP_XPATH_CASES", CASES), setting("PDP_XPATH_SEED", SEED));
    assert!(cases > 0, "PDP_XPATH_CASES must be at least 1");
    let (mut rng, engine) = (Rng::with_seed(seed), Engine::new());
    let (mut coverage, mut differences) = (Coverage::default(), Vec::new());
    for done in (0..cases).step_by(CASES_PER_DOCUMENT as usize) {
        let document = Document::generate(&mut rng);
        let count = CASES_PER_DOCUMENT.min(cases - done);
        let batch: Vec<_> = (0..count).map(|_| Case::generate(&mut rng)).collect();
        let asked: Vec<_> = batch.iter().flat_map(questions).collect();
        let mut answers = xmllint::ask(&document, &asked).into_iter();
        for case in &batch {
            let expected = answers.next().unwrap();
            let departures = Departure::in_text(&case.text);
            let shown = departures.filter(|_| answers.next().unwrap() != expected).collect();
            let text = spell(&case.text, |_| false);
            if let Err(cause) = engine.confirm(&document, &text, &expected) {
                let xml = &document.xml;
                differences.push(format!("{text}\n  libxml2: {expected:?}\n  {cause}\n  on {xml}"));
            }
            coverage.record(&text, case.gives, &expected, shown);
        }
    }

    differences.sort_by_key(|it| it.find('\n'));
    let (count, shortest) = (differences.len(), &differences[..differences.len().min(8)]);
    assert!(count == 0, "{count} differences with PDP_XPATH_SEED={seed}:\n{}", shortest.join("\n"));
    println!("no difference in {cases} cases with seed {seed}\n{coverage}");
    if cases >= CASES {
        let gaps = coverage.gaps();
        assert!(gaps.is_empty(), "the generators seldom reach {gaps:#?}");
    }
}
