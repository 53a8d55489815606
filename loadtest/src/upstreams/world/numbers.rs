//! Organization numbers and national id numbers, with their check digits.

use pdp_context::PartyId;

/// The two kinds of number that name a party.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NumberKind {
    Organization,
    Person,
}

/// How many numbers are tried for one party.
const ATTEMPTS: i64 = 1000;

impl NumberKind {
    /// The weights of each check digit, over all the digits before it.
    fn weights(self) -> &'static [&'static [u32]] {
        match self {
            Self::Organization => &[&[3, 2, 7, 6, 5, 4, 3, 2]],
            Self::Person => &[&[3, 7, 6, 1, 8, 9, 4, 5, 2], &[5, 4, 3, 2, 7, 6, 5, 4, 3, 2]],
        }
    }

    pub(crate) fn is_valid(self, number: &str) -> bool {
        let stem = self.weights().first().and_then(|weights| number.get(..weights.len()));
        stem.and_then(|stem| self.complete(stem.to_owned())).is_some_and(|whole| whole == number)
    }

    /// Valid numbers for a party that has none. The first few differ in one digit that the id does
    /// not touch, so that neighbouring ids do not compete for them.
    pub(super) fn candidates(self, PartyId(id): PartyId) -> impl Iterator<Item = String> {
        (0..ATTEMPTS).filter_map(move |attempt| {
            let slot =
                |choices, slots| id.wrapping_add(attempt / choices * 611_953).rem_euclid(slots);
            self.complete(match self {
                // Real numbers begin with 8 or 9, and those of public test data with 2 or 3.
                Self::Organization => format!("{}{:07}", 4 + attempt % 4, slot(4, 10_000_000)),
                Self::Person => {
                    let slot = slot(10, 28 * 12 * 10_000);
                    // 80 added to the month marks a synthetic person.
                    let (day, month) = (1 + slot % 28, 81 + slot / 28 % 12);
                    format!("{day:02}{month}{:04}{}", slot / (28 * 12), attempt % 10)
                }
            })
        })
    }

    /// `None` if a check digit would be 10, or `digits` are not digits.
    fn complete(self, mut digits: String) -> Option<String> {
        for weights in self.weights() {
            let terms =
                digits.chars().zip(*weights).map(|(c, weight)| Some(c.to_digit(10)? * weight));
            let sum = terms.sum::<Option<u32>>()?;
            digits.push(char::from_digit((11 - sum % 11) % 11, 10)?);
        }
        Some(digits)
    }
}
