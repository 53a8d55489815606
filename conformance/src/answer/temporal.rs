//! Canonical spellings of XML Schema's dates, times and durations.

use jiff::civil::Date;

const DAY: i128 = 86_400;

/// The instant. A value without a time zone equals no value that has one.
pub(super) fn date_time(text: &str) -> Option<String> {
    let (text, zone) = split_zone(text)?;
    let (date, time) = text.split_once('T')?;
    let (seconds, fraction) = clock(time)?;
    Some(instant(midnight(date)? + seconds, fraction, zone))
}

pub(super) fn date(text: &str) -> Option<String> {
    let (text, zone) = split_zone(text)?;
    Some(instant(midnight(text)?, "", zone))
}

pub(super) fn time(text: &str) -> Option<String> {
    let (text, zone) = split_zone(text)?;
    let (seconds, fraction) = clock(text)?;
    Some(instant(seconds % DAY, fraction, zone))
}

pub(super) fn day_time_duration(text: &str) -> Option<String> {
    let (sign, text) = split_sign(text)?;
    let (days, time) = text.split_once('T').unwrap_or((text, ""));
    let (time, fraction) = match time.split_once('.') {
        Some((whole, rest)) => (format!("{whole}S"), fraction(rest.strip_suffix('S')?)?),
        None => (time.to_owned(), ""),
    };
    let seconds = sum(days, &[('D', DAY)])? + sum(&time, &[('H', 3600), ('M', 60), ('S', 1)])?;
    let sign = if seconds == 0 && fraction.is_empty() { 1 } else { sign };
    Some(format!("{sign} {seconds}.{fraction}"))
}

pub(super) fn year_month_duration(text: &str) -> Option<String> {
    let (sign, text) = split_sign(text)?;
    Some((sign * sum(text, &[('Y', 12), ('M', 1)])?).to_string())
}

fn instant(seconds: i128, fraction: &str, zone: Option<i128>) -> String {
    match zone {
        Some(offset) => format!("{}.{fraction}Z", seconds - offset),
        None => format!("{seconds}.{fraction}"),
    }
}

/// The text before the time zone, and the zone's offset in seconds.
fn split_zone(text: &str) -> Option<(&str, Option<i128>)> {
    if let Some(rest) = text.strip_suffix('Z') {
        return Some((rest, Some(0)));
    }
    let (rest, zone) = text.split_at_checked(text.len().checked_sub(6)?)?;
    let offset = zone.strip_prefix(['+', '-']).and_then(|zone| zone.split_once(':'));
    let Some((hours, minutes)) = offset else { return Some((text, None)) };
    let (hours, minutes) = (number(hours)?, number(minutes)?);
    let seconds = hours * 3600 + minutes * 60;
    let sign = if zone.starts_with('-') { -1 } else { 1 };
    (minutes < 60 && seconds <= 14 * 3600).then_some((rest, Some(sign * seconds)))
}

fn midnight(text: &str) -> Option<i128> {
    let (rest, day) = text.rsplit_once('-')?;
    let (year, month) = rest.rsplit_once('-')?;
    let date = Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()?;
    Some(date.duration_since(Date::ZERO).as_secs().into())
}

fn clock(text: &str) -> Option<(i128, &str)> {
    let (whole, digits) = text.split_once('.').unwrap_or((text, "0"));
    let parts = whole.split(':').map(number).collect::<Option<Vec<_>>>()?;
    let &[hours, minutes @ ..60, seconds @ ..60] = parts.as_slice() else { return None };
    let seconds = hours * 3600 + minutes * 60 + seconds;
    (seconds <= DAY).then_some((seconds, fraction(digits)?))
}

fn split_sign(text: &str) -> Option<(i128, &str)> {
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    Some((sign, text.strip_prefix('P').filter(|rest| !rest.is_empty() && !rest.ends_with('T'))?))
}

/// The total of a text such as `2H30M`, whose units come in the given order.
fn sum(mut text: &str, units: &[(char, i128)]) -> Option<i128> {
    let mut total = 0;
    for &(unit, size) in units {
        if let Some((count, rest)) = text.split_once(unit) {
            total += number(count)? * size;
            text = rest;
        }
    }
    text.is_empty().then_some(total)
}

fn fraction(digits: &str) -> Option<&str> {
    is_digits(digits).then(|| digits.trim_end_matches('0'))
}

/// Read as 64 bits, so that no sum of a few of them overflows.
fn number(digits: &str) -> Option<i128> {
    digits.parse::<u64>().ok().filter(|_| is_digits(digits)).map(i128::from)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
