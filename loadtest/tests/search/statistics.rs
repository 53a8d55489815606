//! The interval and its rule, on seeded noise.

use pdp_loadtest::compare::interval::{FIRST_LOOK, Interval, LOOKS};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Ratios around `truth`. Each side has 8% of noise, and one in ten takes up to four times as long.
fn ratios(truth: f64, seed: u64) -> impl Iterator<Item = f64> {
    let mut drawn = 0_u64;
    let mut uniform = move || {
        drawn += 1;
        xxh3_64_with_seed(&drawn.to_le_bytes(), seed) as f64 / u64::MAX as f64
    };
    let mut side = move || {
        let noise = (0..12).map(|_| uniform()).sum::<f64>() - 6.0;
        (0.08 * noise).exp() * if uniform() < 0.1 { 1.0 + 3.0 * uniform() } else { 1.0 }
    };
    std::iter::repeat_with(move || truth * side() / side())
}

/// Of 200 comparisons with up to four looks, those that end as `outcome`.
fn count(truth: f64, outcome: bool) -> usize {
    let look = |seed, look: usize| {
        Interval::of(ratios(truth, seed).take(FIRST_LOOK << look), LOOKS[look])?.exceeds(0.05)
    };
    (0..200).filter(|&seed| (0..4).find_map(|number| look(seed, number)) == Some(outcome)).count()
}

#[test]
fn equals_pass_and_a_fifth_more_is_caught() {
    assert!(count(1.0, true) <= 1);
    assert!(count(1.0, false) >= 190);
    assert!(count(1.2, true) >= 195);
}

#[test]
fn the_interval_covers_the_truth_as_often_as_it_claims() {
    let covers = |seed| {
        Interval::of(ratios(1.1, seed).take(FIRST_LOOK), LOOKS[0])
            .is_some_and(|it| it.low < 1.1 && 1.1 < it.high)
    };
    let misses = (0..2000).filter(|&seed| !covers(seed)).count();
    assert!((20..=70).contains(&misses), "{misses} misses, and 2.5% is 50");
}

#[test]
fn too_few_usable_rounds_give_no_interval() {
    assert_eq!(Interval::of([1.0; 7], LOOKS[0]), None);
    assert_eq!(Interval::of([0.0, f64::NAN, f64::INFINITY, -1.0].repeat(6), LOOKS[0]), None);
    assert_eq!(
        Interval::of([1.0; 8], LOOKS[0]),
        Some(Interval { estimate: 1.0, low: 1.0, high: 1.0 })
    );
}
