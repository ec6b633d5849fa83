//! Times of day and dates in a screen's text, which change without anything having happened.

use std::borrow::Cow;
use std::sync::LazyLock;

use jiff::civil::Date;
use jiff::tz::Offset;
use regex::{Captures, Regex};

use crate::base::Timestamp;

/// The host's zone is not known, and a capture may run over midnight.
const NEAR_DAYS: i64 = 2;
/// Room for "Date", "Time" and their like in other languages.
const LABEL_LETTERS: usize = 5;
const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];

/// `9:05`, `09:05:59.123 PM` or `09.05.59`. With full stops it needs seconds, or it could be an amount.
static TIME: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?x-u) \b (?: [01]?\d | 2[0-3] )
        (?: :[0-5]\d (?: :[0-5]\d (?: [.,]\d{1,6} )? )? | \.[0-5]\d\.[0-5]\d )
        (?: \ ? [AaPp][Mm] )? \b";
    Regex::new(pattern).expect("the pattern is constant")
});

/// Three parts in any order, of which one may be a month's name; or a year and its day.
static DATE: LazyLock<Regex> = LazyLock::new(|| {
    let month = format!("(?:{})[A-Z]*", MONTHS.join("|"));
    let pattern = format!(
        r"(?xi-u) \b (?: (?: MON|TUES?|WED(?:NES)?|THU(?:RS)?|FRI|SAT(?:UR)?|SUN ) (?:DAY)? ,?\ )?
        (?: \d{{1,4}} [-/.] \d{{1,2}} [-/.] \d{{1,4}}
          | \d{{1,2}} [-/.\ ]? {month} [-/.\ ]? \d{{2,4}}
          | {month} \.? \ \d{{1,2}} ,? \ \d{{2,4}}
          | (?: \d\d ){{1,2}} [./] \d{{3}} ) \b"
    );
    Regex::new(&pattern).expect("the pattern is constant")
});

/// Whether the text can be read as this day, in any of the usual orders.
fn can_be(written: &str, day: Date) -> bool {
    let numbers: Vec<i16> = written
        .split(|character: char| !character.is_ascii_digit())
        .filter_map(|digits| digits.parse().ok())
        .collect();
    let (month, day_of_month) = (i16::from(day.month()), i16::from(day.day()));
    let is_year = |number| number == day.year() || number == day.year() % 100;
    let upper = written.to_ascii_uppercase();
    match (MONTHS.iter().position(|name| upper.contains(name)), &numbers[..]) {
        (Some(index), &[date, year]) => {
            index as i16 + 1 == month && date == day_of_month && is_year(year)
        }
        (None, &[year, date]) => is_year(year) && date == day.day_of_year(),
        (None, &[first, second, third]) => {
            [(first, second, third), (third, first, second), (third, second, first)]
                .into_iter()
                .any(|read| is_year(read.0) && (read.1, read.2) == (month, day_of_month))
        }
        _ => false,
    }
}

fn is_today(written: &str, now: Timestamp) -> bool {
    let today = Offset::UTC.to_datetime(now.to_jiff()).date();
    (-NEAR_DAYS..=NEAR_DAYS)
        .filter_map(|days| today.checked_add(jiff::SignedDuration::from_hours(24 * days)).ok())
        .any(|day| can_be(written, day))
}

/// Whether the text has a time of day, or any date.
pub(super) fn has_clock(text: &str) -> bool {
    may_have_clock(text.as_bytes()) && (TIME.is_match(text) || DATE.is_match(text))
}

/// Whether the text is times and dates, with no more than their labels.
pub(super) fn is_clock(text: &str) -> bool {
    let letters = |text: &str| text.chars().filter(|character| character.is_alphabetic()).count();
    let has_few_other_letters = || {
        let found = TIME.find_iter(text).chain(DATE.find_iter(text));
        let (count, inside) =
            found.fold((0, 0), |(count, sum), each| (count + 1, sum + letters(each.as_str())));
        letters(text) <= inside + LABEL_LETTERS * count
    };
    has_clock(text) && has_few_other_letters()
}

/// Most text fails this test, which is quicker than the patterns.
fn may_have_clock(text: &[u8]) -> bool {
    let is_part = |three: &[u8; 3]| match three.map(|byte| byte.to_ascii_uppercase()) {
        [b'0'..=b'9', b':' | b'.' | b'/' | b'-', b'0'..=b'9'] => true,
        upper @ [b'A'..=b'Z', ..] => MONTHS.iter().any(|month| month.as_bytes() == upper),
        _ => false,
    };
    text.iter().filter(|byte| byte.is_ascii_digit()).count() >= 3
        && text.array_windows().any(is_part)
}

/// The text with `stand_in` for each time of day, and for each date within two days of `now`.
/// Any other date may be the application's data, and stays. So does every date if `now` is unknown.
pub(crate) fn without_clock<'a>(
    text: &'a str,
    now: Option<Timestamp>,
    stand_in: &str,
) -> Cow<'a, str> {
    if !has_clock(text) {
        return text.into();
    }
    let dated = DATE.replace_all(text, |found: &Captures<'_>| {
        let is_today = now.is_some_and(|now| is_today(&found[0], now));
        if is_today { stand_in } else { &found[0] }.to_owned()
    });
    // `15.06.25` is a time only if it is no part of a longer number, such as an address.
    let timed = TIME.replace_all(&dated, |found: &Captures<'_>| {
        let span = found.get_match().range();
        let goes_on = |separator: Option<char>, next: Option<char>| {
            matches!(separator, Some('.' | ':')) && next.is_some_and(|next| next.is_ascii_digit())
        };
        let (mut before, mut after) =
            (dated[..span.start].chars().rev(), dated[span.end..].chars());
        let is_part = goes_on(before.next(), before.next()) || goes_on(after.next(), after.next());
        if is_part { &found[0] } else { stand_in }.to_owned()
    });
    if timed == text { text.into() } else { timed.into_owned().into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2025-06-15 12:00 UTC, the 166th day of its year.
    fn noon() -> Option<Timestamp> {
        Some(Timestamp::from_unix_nanos(1_749_988_800 * 1_000_000_000))
    }

    #[test]
    fn times_and_the_date_of_the_capture_are_left_out() {
        let times = ["9:05", "09:05:59", "09:05:59.123", "9:05 PM", "11:05pm", "23.59.59"];
        let dates = ["06/15/25", "15/06/2025", "2025-06-17", "13.06.2025", "25.166", "2025/166"];
        let named = ["15 JUN 2025", "15-Jun-25", "15JUN25", "Sunday, June 15, 2025"];
        for text in times.iter().chain(&dates).chain(&named) {
            assert_eq!(without_clock(&format!("at {text} ok"), noon(), "#"), "at # ok", "{text}");
        }
    }

    #[test]
    fn other_dates_and_numbers_stay() {
        for text in
            ["2025-06-18", "06/15/24", "15 JUL 2025", "19.50", "25:00", "10.20.30.40", "1:100"]
        {
            assert_eq!(without_clock(text, noon(), "#"), text);
        }
        assert_eq!(without_clock("06/15/25 09:05", None, "#"), "06/15/25 #");
    }
}
