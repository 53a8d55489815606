//! Policy versions, and the patterns that references match them with (5.12, 5.13).

use std::cmp::Ordering;
use std::fmt;

/// A version such as `1.2.3`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(Box<[u64]>);

fn number(text: &str) -> Option<u64> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

impl Version {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        text.split('.').map(number).collect::<Option<_>>().map(Self)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for number in &self.0 {
            write!(f, "{separator}{number}")?;
            separator = ".";
        }
        Ok(())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Part {
    Number(u64),
    /// `*`: any one number.
    Any,
    /// `+`: one or more numbers, at the end.
    Rest,
}

/// A pattern such as `1.*.3` or `1.+`.
#[derive(Debug, Clone)]
pub(crate) struct Pattern(Box<[Part]>);

impl Pattern {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let parts = text.split('.').map(|part| match part {
            "*" => Some(Part::Any),
            "+" => Some(Part::Rest),
            _ => number(part).map(Part::Number),
        });
        let parts: Box<[Part]> = parts.collect::<Option<_>>()?;
        let (_, leading) = parts.split_last()?;
        (!leading.contains(&Part::Rest)).then_some(Self(parts))
    }

    fn matches(&self, version: &Version) -> bool {
        let mut numbers = version.0.iter();
        for part in &self.0 {
            match (part, numbers.next()) {
                (Part::Rest, Some(_)) => return true,
                (Part::Any, Some(_)) => {}
                (Part::Number(wanted), Some(found)) if wanted == found => {}
                _ => return false,
            }
        }
        numbers.next().is_none()
    }

    /// Whether this is `version` itself, with no wildcard.
    fn is_exactly(&self, version: &Version) -> bool {
        self.0.iter().copied().eq(version.0.iter().copied().map(Part::Number))
    }

    /// How `version` compares with this pattern when each wildcard stands for `wildcard`.
    fn compare(&self, version: &Version, wildcard: u64) -> Ordering {
        version.0.iter().copied().cmp(self.0.iter().map(|part| match part {
            Part::Number(number) => *number,
            Part::Any | Part::Rest => wildcard,
        }))
    }
}

/// The versions that a reference accepts.
#[derive(Debug, Clone)]
pub struct VersionConstraints {
    pub(crate) exact: Option<Pattern>,
    pub(crate) earliest: Option<Pattern>,
    pub(crate) latest: Option<Pattern>,
}

impl VersionConstraints {
    /// Whether `version` meets every constraint.
    pub fn accept(&self, version: &Version) -> bool {
        self.exact.as_ref().is_none_or(|pattern| pattern.matches(version))
            && self.earliest.as_ref().is_none_or(|pattern| pattern.compare(version, 0).is_ge())
            && self.latest.as_ref().is_none_or(|pattern| pattern.compare(version, u64::MAX).is_le())
    }

    /// Whether the constraints rule out every later version than `version`.
    pub(crate) fn end_at(&self, version: &Version) -> bool {
        self.exact.iter().chain(&self.latest).any(|pattern| pattern.is_exactly(version))
    }
}
