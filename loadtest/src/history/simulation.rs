//! How often the alarm is raised on simulated histories. `--nocapture` shows the rates.

use xxhash_rust::xxh3::xxh3_64;

use super::trend::Trend;

/// The standard deviation of the cost's logarithm from run to run, as `docs/history.md` measured it.
const NOISE: f64 = 0.016;
/// This share of the nights are outliers, with this many times the noise.
const OUTLIER_SHARE: f64 = 0.02;
const OUTLIER_FACTOR: f64 = 3.0;
const HISTORIES: u64 = 1000;

struct Nights {
    state: u64,
    trend: Trend,
}

impl Nights {
    fn uniform(&mut self) -> f64 {
        self.state = xxh3_64(&self.state.to_le_bytes());
        ((self.state >> 11) + 1) as f64 / (1_u64 << 53) as f64
    }

    /// Measures a true `cost` with noise, and tells whether an alarm stands.
    fn alarms_at(&mut self, cost: f64) -> bool {
        // The Box-Muller transform.
        let normal =
            (-2.0 * self.uniform().ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos();
        let factor = if self.uniform() < OUTLIER_SHARE { OUTLIER_FACTOR } else { 1.0 };
        self.trend.push(cost * (NOISE * factor * normal).exp(), false);
        self.trend.alarm().is_some()
    }

    /// Counts the nights under an alarm among `count` at one `cost`.
    fn alarms_in(&mut self, count: usize, cost: f64) -> usize {
        (0..count).filter(|_| self.alarms_at(cost)).count()
    }
}

/// The share of the histories for which `happens` is true.
fn share(what: &str, happens: impl Fn(&mut Nights) -> bool) -> f64 {
    let start = |seed| Nights { state: xxh3_64(what.as_bytes()) ^ seed, trend: Trend::default() };
    let count = (0..HISTORIES).filter(|&seed| happens(&mut start(seed))).count();
    println!("noise {:.1}%: {what}: {count} of {HISTORIES}", NOISE * 100.0);
    count as f64 / HISTORIES as f64
}

#[test]
fn thirty_level_nights_raise_an_alarm_at_most_once_in_twenty() {
    assert!(share("an alarm in 30 level nights", |it| it.alarms_in(30, 1.0) > 0) <= 0.05);
}

#[test]
fn a_drift_of_one_percent_a_night_is_flagged_within_seven() {
    let shares = [3, 10, 20].map(|level| {
        share(&format!("a drift after {level} level nights is flagged within 7"), |nights| {
            nights.alarms_in(level, 1.0);
            (1..=7).any(|night| nights.alarms_at(1.01_f64.powi(night)))
        })
    });
    // Three nights say little about the level that the drift starts from.
    assert!(shares.iter().zip([0.85, 0.95, 0.95]).all(|(&it, least)| it >= least), "{shares:?}");
}

#[test]
fn a_step_is_flagged_within_two_nights_and_for_as_long_as_it_stays() {
    let flagged = share("a step of 10% is flagged from its second night to its 20th", |nights| {
        nights.alarms_in(10, 1.0);
        nights.alarms_at(1.1);
        nights.alarms_in(19, 1.1) == 19
    });
    assert!(flagged >= 0.95);
}

#[test]
fn a_repair_ends_the_alarm() {
    let ended = share("the alarm ends within 3 nights of a repair", |nights| {
        nights.alarms_in(10, 1.0);
        nights.alarms_in(5, 1.1);
        nights.alarms_in(3, 1.0) < 3
    });
    assert!(ended >= 0.9);
}

#[test]
fn a_small_step_does_not_become_the_level() {
    let flagged = share("a step of 5% is still flagged on its 40th night", |nights| {
        nights.alarms_in(10, 1.0);
        nights.alarms_in(39, 1.05);
        nights.alarms_at(1.05)
    });
    assert!(flagged >= 0.9);
}
