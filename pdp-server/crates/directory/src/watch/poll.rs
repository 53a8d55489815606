//! Finds changes by scanning, where there are no watches or they do not tell everything.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::watches::Watches;
use crate::layout::Place;
use crate::scan::{Found, scan};

const SHORTEST_PAUSE: Duration = Duration::from_millis(300);
/// The pause as a multiple of a scan's duration, which keeps polling to about 2% of a core.
const PAUSE_PER_SCAN: u32 = 50;
const SHORTEST_INTERVAL: Duration = Duration::from_millis(10);
const LONGEST_INTERVAL: Duration = Duration::from_secs(24 * 60 * 60);

pub(super) struct Poll {
    /// If set, no watch is trusted, and this is the pause.
    interval: Option<Duration>,
    fingerprint: Option<u64>,
    due: Instant,
}

impl Poll {
    pub(super) fn start(root: &Path, watches: &Watches, interval: Option<Duration>) -> Self {
        let began = Instant::now();
        let fingerprint = fingerprint(root, interval.is_none().then_some(watches));
        let usual = began.elapsed().saturating_mul(PAUSE_PER_SCAN).max(SHORTEST_PAUSE);
        let pause = interval.map_or(usual, |it| it.clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL));
        Self { interval, fingerprint, due: Instant::now() + pause }
    }

    pub(super) fn due(&self) -> Instant {
        self.due
    }

    pub(super) fn sees_change(&mut self, root: &Path, watches: &Watches) -> bool {
        let next = Self::start(root, watches, self.interval);
        std::mem::replace(self, next).fingerprint != self.fingerprint
    }
}

/// The files' hashes are summed, since folders are listed in no set order. Watched policies are left out,
/// or each change to one would bring a reload of everything.
fn fingerprint(root: &Path, watches: Option<&Watches>) -> Option<u64> {
    let mut sum = 0_u64;
    let mut last_link = PathBuf::new();
    let scanned = scan(root, |path: &str, found: Found<'_>| {
        let stamp = match found {
            Found::Link { location } => {
                location.clone_into(&mut last_link);
                return true;
            }
            Found::File { location, .. }
                if Place::of(path) == Place::Policy
                    && location != last_link
                    && watches.is_some_and(|watches| watches.covers(path, location)) =>
            {
                return true;
            }
            // A very recent stamp could hide a second write, so the sum changes again once it is old enough.
            Found::File { stamp, .. } if Place::of(path) != Place::Ignored => {
                Some((stamp, stamp.is_conclusive()))
            }
            Found::Unreadable(_) => None,
            _ => return true,
        };
        let mut hasher = DefaultHasher::new();
        (path, stamp).hash(&mut hasher);
        sum = sum.wrapping_add(hasher.finish());
        true
    });
    scanned.ok().map(|_| sum)
}
