//! `time`, `date` and `dateTime`, by the rules of XML Schema 1.0.

use std::fmt;
use std::time::SystemTime;

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Span, Timestamp};

use super::numeral::{Fraction, split_seconds, two_digits, whole};
use crate::DataType;

/// The day that every `time` falls on, so that times compare as XPath has them do.
const REFERENCE_DAY: Date = Date::constant(1972, 12, 31);
const DAY: SignedDuration = SignedDuration::from_hours(24);
const MINUTES_IN_A_DAY: i16 = 24 * 60;

/// A reading of a calendar and a clock. A `date` is its first instant.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moment {
    local: DateTime,
    /// Minutes east of UTC.
    zone: Option<i16>,
}

impl Moment {
    pub(super) fn parse_time(text: &str) -> Option<Self> {
        let (text, zone) = split_zone(text)?;
        Some(Self { local: REFERENCE_DAY.to_datetime(clock(text)?.0), zone })
    }

    pub(super) fn parse_date(text: &str) -> Option<Self> {
        let (text, zone) = split_zone(text)?;
        Some(Self { local: calendar(text)?.into(), zone })
    }

    pub(super) fn parse_date_time(text: &str) -> Option<Self> {
        let (text, zone) = split_zone(text)?;
        let (date, time) = text.split_once('T')?;
        let (date, (time, ends_the_day)) = (calendar(date)?, clock(time)?);
        let date = if ends_the_day { date.tomorrow().ok()? } else { date };
        Some(Self { local: date.to_datetime(time), zone })
    }

    /// A reading of the system's clock as a value of this type, in UTC.
    pub(crate) fn at(now: SystemTime, data_type: DataType) -> Option<Self> {
        let now = Offset::UTC.to_datetime(Timestamp::try_from(now).ok()?);
        let local = match data_type {
            DataType::Time => REFERENCE_DAY.to_datetime(now.time()),
            DataType::Date => now.start_of_day(),
            _ => now,
        };
        Some(Self { local, zone: Some(0) })
    }

    /// Its place on the time line, in nanoseconds. The implicit zone is UTC.
    pub(super) fn instant(self) -> i128 {
        self.local.duration_since(REFERENCE_DAY.into()).as_nanos() - self.offset().as_nanos()
    }

    fn offset(self) -> SignedDuration {
        SignedDuration::from_mins(self.zone.unwrap_or(0).into())
    }

    /// `time-in-range`. Both ends count, the range may span midnight, and an end without a zone
    /// takes this time's.
    pub(crate) fn is_between(self, start: Self, end: Self) -> bool {
        let instant = |time: Self| Self { zone: time.zone.or(self.zone), ..time }.instant();
        let since_start = |time| (instant(time) - instant(start)).rem_euclid(DAY.as_nanos());
        since_start(self) <= since_start(end)
    }

    pub(crate) fn plus(self, length: SignedDuration) -> Option<Self> {
        self.moved_to(self.local.checked_add(length).ok()?)
    }

    /// A day that the new month lacks becomes its last.
    pub(crate) fn plus_months(self, months: i64) -> Option<Self> {
        self.moved_to(self.local.checked_add(Span::new().try_months(months).ok()?).ok()?)
    }

    fn moved_to(self, local: DateTime) -> Option<Self> {
        // The calendar's first year is written -10000, which could not be read back.
        (local.year() > Date::MIN.year()).then_some(Self { local, ..self })
    }

    /// The same value in the zone that its canonical form has: UTC, or for a date the one of
    /// -11:59 to +12:00 in which a day begins at that instant.
    pub(super) fn canonical(self, data_type: DataType) -> Option<Self> {
        let Some(zone) = self.zone else { return Some(self) };
        let wanted = match (data_type, zone) {
            (DataType::Date, 721..) => zone - MINUTES_IN_A_DAY,
            (DataType::Date, ..=-720) => zone + MINUTES_IN_A_DAY,
            (DataType::Date, _) => zone,
            _ => 0,
        };
        Self { zone: Some(wanted), ..self }.plus(SignedDuration::from_mins((wanted - zone).into()))
    }

    /// Its lexical form as a value of this type.
    pub(super) fn as_a(self, data_type: DataType) -> impl fmt::Display {
        Lexical(self, data_type)
    }
}

/// What stands before the zone, and the zone.
fn split_zone(text: &str) -> Option<(&str, Option<i16>)> {
    if let Some(rest) = text.strip_suffix('Z') {
        return Some((rest, Some(0)));
    }
    let tail = text.split_at_checked(text.len().saturating_sub("+00:00".len()));
    let (rest, zone) = tail?;
    let sign = match zone.as_bytes() {
        [b'+', _, _, b':', _, _] => 1,
        [b'-', _, _, b':', _, _] => -1,
        _ => return Some((text, None)),
    };
    let (hours, minutes) = (two_digits(zone.get(1..3)?)?, two_digits(zone.get(4..)?)?);
    let offset = i16::from(hours) * 60 + i16::from(minutes);
    (minutes < 60 && offset <= 14 * 60).then_some((rest, Some(sign * offset)))
}

fn calendar(text: &str) -> Option<Date> {
    let (rest, day) = text.rsplit_once('-')?;
    let (year, month) = rest.rsplit_once('-')?;
    let digits = year.strip_prefix('-').unwrap_or(year);
    let number: i16 = whole(digits).filter(|&number| digits.len() == 4 && number != 0)?;
    // There is no year 0000: -0001 is the year before 0001.
    let year = if year.starts_with('-') { 1 - number } else { number };
    Date::new(year, two_digits(month)?, two_digits(day)?).ok()
}

/// The time of day, and whether it is written as 24:00:00.
fn clock(text: &str) -> Option<(Time, bool)> {
    let (hour, rest) = text.split_once(':')?;
    let (minute, seconds) = rest.split_once(':')?;
    let (second, nanosecond) = split_seconds(seconds)?;
    match (two_digits(hour)?, two_digits(minute)?, two_digits(second)?, nanosecond) {
        (24, 0, 0, 0) => Some((Time::midnight(), true)),
        (hour, minute, second, _) => {
            Some((Time::new(hour, minute, second, nanosecond).ok()?, false))
        }
    }
}

struct Lexical(Moment, DataType);

impl fmt::Display for Lexical {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(Moment { local, zone }, data_type) = *self;
        if data_type != DataType::Time {
            let (sign, year) =
                if local.year() > 0 { ("", local.year()) } else { ("-", 1 - local.year()) };
            write!(f, "{sign}{year:04}-{:02}-{:02}", local.month(), local.day())?;
        }
        if data_type == DataType::DateTime {
            f.write_str("T")?;
        }
        if data_type != DataType::Date {
            let fraction = Fraction(local.subsec_nanosecond().unsigned_abs());
            write!(f, "{:02}:{:02}:{:02}{fraction}", local.hour(), local.minute(), local.second())?;
        }
        match zone {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(zone) => {
                let sign = if zone < 0 { '-' } else { '+' };
                write!(f, "{sign}{:02}:{:02}", zone.abs() / 60, zone.abs() % 60)
            }
        }
    }
}
