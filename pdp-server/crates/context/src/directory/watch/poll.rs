//! Finds changes by scanning, where there are no watches.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::directory::layout::Place;
use crate::directory::scan::{Found, scan};

const SHORTEST_PAUSE: Duration = Duration::from_millis(300);
/// The pause as a multiple of a scan's duration, which keeps polling to about 2% of a core.
const PAUSE_PER_SCAN: u32 = 50;

pub(super) struct Poll {
    fingerprint: Option<u64>,
    due: Instant,
}

impl Poll {
    pub(super) fn start(root: &Path) -> Self {
        let began = Instant::now();
        let fingerprint = fingerprint(root);
        let pause = began.elapsed().saturating_mul(PAUSE_PER_SCAN).max(SHORTEST_PAUSE);
        Self { fingerprint, due: Instant::now() + pause }
    }

    pub(super) fn due(&self) -> Instant {
        self.due
    }

    pub(super) fn sees_change(&mut self, root: &Path) -> bool {
        std::mem::replace(self, Self::start(root)).fingerprint != self.fingerprint
    }
}

/// A sum, since folders are listed in no set order.
fn fingerprint(root: &Path) -> Option<u64> {
    let mut sum = 0_u64;
    let scanned = scan(root, |path: &str, found: Found<'_>| {
        let stamp = match found {
            // A stamp that could still hide a write gives another sum once it no longer can.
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
