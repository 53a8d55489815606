//! A token that is kept for the next calls.

use std::time::{Duration, Instant, SystemTime};

use reqwest::header::HeaderValue;

/// A platform token is valid from five seconds before it is made, so a smaller step does no harm.
const MAX_CLOCK_STEP: Duration = Duration::from_secs(2);

/// A reading of both clocks. Where they have moved unequally, the wall clock was stepped or the
/// machine was suspended.
#[derive(Clone, Copy)]
pub(super) struct Now {
    wall: SystemTime,
    steady: Instant,
}

impl Now {
    pub(super) fn read() -> Self {
        Self { wall: SystemTime::now(), steady: Instant::now() }
    }

    pub(super) fn unix_seconds(self) -> u64 {
        self.wall.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs()
    }
}

pub(super) struct Token {
    pub(super) header: HeaderValue,
    pub(super) made: Now,
    pub(super) renew_after: Duration,
}

impl Token {
    /// A token that was made before a step of the clock may be dated in the future or the past.
    pub(super) fn is_due(&self, now: Now) -> bool {
        let age = now.steady.saturating_duration_since(self.made.steady);
        let step = now.wall.duration_since(self.made.wall + age).unwrap_or_else(|e| e.duration());
        age > self.renew_after || step > MAX_CLOCK_STEP
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_is_renewed_when_old_and_after_a_step_of_the_clock_either_way() {
        let (made, seconds) = (Now::read(), Duration::from_secs);
        let token =
            Token { header: HeaderValue::from_static("t"), made, renew_after: seconds(240) };
        let is_due = |age, wall| token.is_due(Now { steady: made.steady + seconds(age), wall });
        assert!(!is_due(0, made.wall));
        assert!(!is_due(200, made.wall + seconds(201)));
        assert!(is_due(241, made.wall + seconds(241)));
        assert!(is_due(1, made.wall - seconds(3600)));
        assert!(is_due(100, made.wall + seconds(40)));
        assert!(is_due(1, made.wall + seconds(3600)));
    }
}
