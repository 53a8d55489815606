//! The time of a line, in RFC 3339 with microseconds.

use std::cell::RefCell;
use std::time::SystemTime;

use jiff::Timestamp;

thread_local! {
    /// The latest second and its text, so that the date is worked out once a second.
    static SECOND: RefCell<(Option<i64>, String)> = const { RefCell::new((None, String::new())) };
}

pub(crate) fn write(time: SystemTime, out: &mut Vec<u8>) {
    let time = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    let second = i64::try_from(time.as_secs()).unwrap_or(i64::MAX);
    SECOND.with_borrow_mut(|(known, text)| {
        if known.replace(second) != Some(second) {
            let whole = Timestamp::from_second(second).unwrap_or(Timestamp::MAX);
            *text = format!("{whole:.0}").replace('Z', ".");
        }
        out.extend_from_slice(text.as_bytes());
    });
    let digit = |unit| b'0' + (time.subsec_micros() / unit % 10) as u8;
    out.extend_from_slice(&[100_000, 10_000, 1_000, 100, 10, 1].map(digit));
    out.push(b'Z');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_written_as_the_library_writes_it() {
        for text in [
            "2026-12-31T23:59:59.000001Z",
            "2026-12-31T23:59:59.987650Z",
            "2027-01-01T00:00:00.000000Z",
            "2026-12-31T23:59:59.999999Z",
        ] {
            let mut out = Vec::new();
            let micros = text.parse::<Timestamp>().unwrap().as_microsecond().try_into().unwrap();
            write(SystemTime::UNIX_EPOCH + std::time::Duration::from_micros(micros), &mut out);
            assert_eq!(String::from_utf8(out).unwrap(), text);
        }
    }
}
