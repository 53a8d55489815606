//! Holds the compiled engine to a plain evaluator that follows the standard's tables, on generated
//! policy sets. A case is one policy set with its library and its requests.
//!
//! `PDP_MODEL_CASES` sets the number of cases, and `PDP_MODEL_SEED` which they are:
//!
//! `PDP_MODEL_CASES=100000 cargo test --release -p pdp-xacml --test model -- --nocapture`
#![cfg(test)]

mod compare;
mod coverage;
mod generate;
mod render;
mod standard;
mod tree;

use std::cell::RefCell;
use std::env::{self, VarError};

use proptest::test_runner::{Config, RngAlgorithm, RngSeed, TestRunner};

use coverage::Coverage;

const DEFAULT_CASES: u64 = 400;
const SEED: u64 = 1;
/// From this many cases on, the coverage does not hang on the luck of a seed.
const MANY: u64 = 5000;

fn setting(name: &str, default: u64) -> u64 {
    match env::var(name) {
        Err(VarError::NotPresent) => default,
        text => (text.ok().and_then(|text| text.parse().ok()))
            .unwrap_or_else(|| panic!("{name} must be a whole number")),
    }
}

#[test]
fn the_engine_answers_as_the_standard_does() {
    let (cases, seed) =
        (setting("PDP_MODEL_CASES", DEFAULT_CASES), setting("PDP_MODEL_SEED", SEED));
    assert!(cases > 0, "PDP_MODEL_CASES must be at least 1");
    let mut runner = TestRunner::new(Config {
        cases: cases.try_into().expect("PDP_MODEL_CASES fits 32 bits"),
        rng_algorithm: RngAlgorithm::XorShift,
        rng_seed: RngSeed::Fixed(seed),
        max_shrink_iters: 20_000,
        failure_persistence: None,
        ..Config::default()
    });
    let coverage = RefCell::new(Coverage::default());
    let compare = |case| compare::compare(&case, &mut coverage.borrow_mut());
    if let Err(difference) = runner.run(&generate::case(), compare) {
        panic!("with PDP_MODEL_SEED={seed}: {difference}");
    }

    let coverage = coverage.into_inner();
    println!("no difference in {cases} cases with seed {seed}; {coverage}");
    if (cases, seed) == (DEFAULT_CASES, SEED) || cases >= MANY {
        let gaps = coverage.gaps();
        assert!(gaps.is_empty(), "the generators seldom reach {gaps:#?}");
    }
}
