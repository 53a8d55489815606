//! Persons, organizations and system users, whose ids are computed from their indexes.

use uuid::Uuid;

use super::rng::Rng;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Party {
    Person(u64),
    Organization(u64),
}

/// Who asks, or holds a right.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Actor {
    User(u64),
    Organization(u64),
    System(u64),
}

pub(super) fn user_id(person: u64) -> u64 {
    20_000_000 + person
}

pub(super) fn system_uuid(seed: u64, system: u64) -> Uuid {
    Rng::new(seed, "system user", system).uuid()
}

impl Party {
    pub(super) fn id(self) -> u64 {
        match self {
            Self::Person(index) => 50_000_000 + index,
            Self::Organization(index) => 60_000_000 + index,
        }
    }

    pub(super) fn uuid(self, seed: u64) -> Uuid {
        Rng::new(seed, "party", self.id()).uuid()
    }

    /// Every fifth organization is a subunit of the one before it.
    pub(super) fn main_unit(self) -> Option<Self> {
        match self {
            Self::Organization(index) if index % 5 == 4 => Some(Self::Organization(index - 1)),
            _ => None,
        }
    }

    /// The national id number or organization number.
    pub(super) fn number(self) -> String {
        // The last digit of the stem is spare, for stems whose check digit would be 10. Each check
        // digit rules out at most one of its ten values.
        let candidate = |spare: u64| match self {
            Self::Person(index) => {
                // A prime step spreads birthdays, and repeats none.
                let slot = index * 1_000_003 % (28 * 12 * 10_000);
                // 80 added to the month marks a synthetic person.
                let (day, month, rest) = (1 + slot % 28, 81 + slot / 28 % 12, slot / (28 * 12));
                let stem = ((day * 100 + month) * 10_000 + rest) * 10 + spare;
                let first = with_check_digit(stem, &[2, 5, 4, 9, 8, 1, 6, 7, 3])?;
                Some(format!("{:011}", with_check_digit(first, &[2, 3, 4, 5, 6, 7, 2, 3, 4, 5])?))
            }
            Self::Organization(index) => {
                // Real numbers begin with 8 or 9.
                let stem = (4_000_000 + index) * 10 + spare;
                Some(with_check_digit(stem, &[2, 3, 4, 5, 6, 7, 2, 3])?.to_string())
            }
        };
        (0..10).find_map(candidate).unwrap_or_default()
    }
}

/// `stem` and its modulus 11 check digit. The weights run from the last digit to the first.
fn with_check_digit(stem: u64, weights: &[u64]) -> Option<u64> {
    let add = |(sum, rest), weight: &u64| (sum + rest % 10 * weight, rest / 10);
    let (sum, _): (u64, u64) = weights.iter().fold((0, stem), add);
    let digit = (11 - sum % 11) % 11;
    (digit < 10).then_some(stem * 10 + digit)
}
