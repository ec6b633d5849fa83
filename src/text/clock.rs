//! Times of day and dates in a screen's text, which change without anything having happened.

use std::sync::LazyLock;

use jiff::civil::Date;
use jiff::tz::Offset;
use regex::Regex;

use crate::base::Timestamp;

const MINUTE: i64 = 60;
pub(crate) const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
/// How far a host's clock may be from that of the recording.
const LEEWAY: i64 = 5 * MINUTE;
/// Room for "Date", "Time" and their like in other languages.
const LABEL_LETTERS: usize = 5;
const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];

/// `9:05`, `09:05:59.123 PM` or `09.05.59`. With full stops it needs seconds, or it could be an amount.
const TIME: &str = r"(?: [01]?\d | 2[0-3] )
    (?: (?: :[0-5]\d:[0-5]\d | \.[0-5]\d\.[0-5]\d ) (?: [.,]\d{1,6} )? | :[0-5]\d ) (?: \ ? [AP]M )?";

static WHOLE_TIME: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(&format!("(?xi-u) ^ {TIME} $")).expect("the pattern is constant"));

/// A time; a date of three parts in any order, of which one may be a month's name; or a year and its day.
static CLOCK: LazyLock<Regex> = LazyLock::new(|| {
    let month = format!("(?:{})[A-Z]*", MONTHS.join("|"));
    let pattern = format!(
        r"(?xi-u) \b {TIME} \b
        | \b (?: (?: MON|TUES?|WED(?:NES)?|THU(?:RS)?|FRI|SAT(?:UR)?|SUN ) (?:DAY)? ,?\ )?
        (?: \d{{1,4}} [-/.] \d{{1,2}} [-/.] \d{{1,4}}
          | \d{{1,2}} [-/.\ ]? {month} [-/.\ ]? \d{{2,4}}
          | {month} \.? \ \d{{1,2}} ,? \ \d{{2,4}}
          | (?: \d\d ){{1,2}} [./] \d{{3}} ) \b"
    );
    Regex::new(&pattern).expect("the pattern is constant")
});

/// The offset from UTC of every time zone, in seconds.
pub(crate) fn zones() -> impl Iterator<Item = i64> + Clone {
    let quarters = [-38, -14, -10, 14, 18, 22, 23, 26, 38, 42].map(|count| count * HOUR / 4);
    (-12..=14).map(|hours| hours * HOUR).chain(quarters)
}

/// A time or a date, as a screen has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Stamp<'a>(&'a str);

impl Stamp<'_> {
    fn digits(&self) -> impl Iterator<Item = &str> {
        self.0.split(|character: char| !character.is_ascii_digit()).filter(|run| !run.is_empty())
    }

    fn numbers(self) -> Vec<i64> {
        self.digits().filter_map(|digits| digits.parse().ok()).collect()
    }

    /// Seconds since midnight, if it can be a time.
    fn time(self) -> Option<i64> {
        let numbers = WHOLE_TIME.is_match(self.0).then(|| self.numbers())?;
        let hour = match self.0.to_ascii_uppercase().as_bytes() {
            [.., half, b'M'] => numbers[0] % 12 + if *half == b'P' { 12 } else { 0 },
            _ => numbers[0],
        };
        Some(hour * HOUR + numbers[1] * MINUTE + numbers.get(2).unwrap_or(&0))
    }

    /// A bit for each order of year, month and day in which it is this day.
    fn orders_for(self, day: Date) -> u8 {
        let [year, month, date, of_year] =
            [day.year(), day.month().into(), day.day().into(), day.day_of_year()].map(i64::from);
        let is_year = |number| number == year || number == year % 100;
        let upper = self.0.to_ascii_uppercase();
        let is_day = |read: [i64; 3]| is_year(read[0]) && read[1..] == [month, date];
        match (MONTHS.iter().position(|name| upper.contains(name)), &self.numbers()[..]) {
            (Some(index), &[first, last]) => u8::from(is_day([last, index as i64 + 1, first])),
            (None, &[first, last]) => u8::from(is_year(first) && last == of_year),
            (None, &[a, b, c]) => [[a, b, c], [c, a, b], [c, b, a]]
                .into_iter()
                .fold(0, |bits, read| bits << 1 | u8::from(is_day(read))),
            _ => 0,
        }
    }

    /// A bit for each way to read it as what a clock shows at `now`, in a zone with this offset:
    /// three for the orders of a date, and then those of [`TIMES`].
    pub(crate) fn readings(self, now: Timestamp, zone: i64) -> u8 {
        let local = now.unix_seconds() + zone;
        let day =
            jiff::Timestamp::from_second(local).map(|local| Offset::UTC.to_datetime(local).date());
        let is_now = |time: i64, period| (time - local + LEEWAY).rem_euclid(period) <= 2 * LEEWAY;
        let times = self.time().map_or(0, |time| {
            let may_lack_half = (HOUR..13 * HOUR).contains(&time) && !self.0.ends_with(['M', 'm']);
            u8::from(is_now(time, DAY)) << 3 | u8::from(may_lack_half && is_now(time, DAY / 2)) << 4
        });
        // A date gets no leeway, since it is nearly midnight in some zone for much of each hour.
        times | day.map_or(0, |day| self.orders_for(day))
    }

    /// Whether one program could have written both, at two moments.
    pub(crate) fn has_format_of(self, other: Self) -> bool {
        let signs = |text: Self| text.0.replace(|c: char| c.is_ascii_alphanumeric(), "");
        let has_letters = |text: Self| text.0.contains(|c: char| c.is_ascii_alphabetic());
        let is_alike = |(one, other): (&str, &str)| {
            one.len() == other.len()
                || (one.len() + other.len() == 3 && !one.starts_with('0') && !other.starts_with('0'))
                // Midnight, where hours have no leading zero.
                || (one == "0" && !other.starts_with('0')) || (other == "0" && !one.starts_with('0'))
        };
        let words = |text: Self| text.0.to_ascii_uppercase();
        let is_respelt = self.numbers() == other.numbers()
            && MONTHS
                .iter()
                .all(|month| words(self).contains(month) == words(other).contains(month));
        (signs(self), has_letters(self)) == (signs(other), has_letters(other))
            && self.digits().zip(other.digits()).all(is_alike)
            && (!is_respelt || self.time() != other.time())
    }

    /// Whether it is what a clock shows next: up to an hour after `earlier`, or else today's date.
    pub(super) fn follows(self, earlier: Self, now: Option<Timestamp>) -> bool {
        let times = self.time().zip(earlier.time());
        let is_soon_after = |(time, earlier): (i64, i64)| {
            // A clock of 12 hours goes from 12:59 to 1:00.
            let period = if earlier / HOUR == 12 && time / HOUR == 1 { DAY / 2 } else { DAY };
            (time - earlier).rem_euclid(period) <= HOUR
        };
        times.is_some_and(is_soon_after)
            || now.is_some_and(|now| zones().any(|zone| self.readings(now, zone) & !TIMES != 0))
    }
}

/// The bits of [`Stamp::readings`] for a time: on a clock of 24 hours, and on one of 12.
pub(crate) const TIMES: u8 = 0b11000;

/// Whether the text has a time of day, or any date.
pub(super) fn has_clock(text: &str) -> bool {
    may_have_clock(text.as_bytes()) && CLOCK.is_match(text)
}

/// Whether the text is times and dates, with no more than their labels.
pub(super) fn is_clock(text: &str) -> bool {
    let letters = |text: &str| text.chars().filter(|character| character.is_alphabetic()).count();
    let has_few_other_letters = || {
        let found = CLOCK.find_iter(text);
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

/// Whether two texts differ only in times and dates, each pair of which `is_excused`. The blanks
/// beside one do not count, since `9:59` takes less room than `10:00`.
pub(crate) fn differ_only_in_clock(
    texts: [&str; 2],
    mut is_excused: impl FnMut([Stamp<'_>; 2]) -> bool,
) -> bool {
    let [old, new] = texts.map(|text| CLOCK.split(text).map(str::trim));
    if !texts.into_iter().all(has_clock) || !old.eq(new) {
        return false;
    }
    let [old, new] = texts.map(|text| CLOCK.find_iter(text).map(|found| Stamp(found.as_str())));
    let mut changed = old.zip(new).filter(|(old, new)| old != new).peekable();
    changed.peek().is_some() && changed.all(|(old, new)| is_excused([old, new]))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2025-06-15 12:00 UTC, the 166th day of its year.
    fn noon() -> Timestamp {
        Timestamp::from_unix_nanos(1_749_988_800 * 1_000_000_000)
    }

    fn is_noon(text: &str) -> bool {
        let found = CLOCK.find(text).filter(|found| found.len() == text.len());
        found.is_some() && Stamp(text).readings(noon(), 0) != 0
    }

    #[test]
    fn the_present_moment_is_known_in_each_usual_format() {
        let times = ["12:00", "11:56:59", "12:04:59.123", "12:01 PM", "11:58am", "12.00.59"];
        let dates = ["06/15/25", "15/06/2025", "2025-06-15", "15.06.2025", "25.166", "2025/166"];
        let named = ["15 JUN 2025", "15-Jun-25", "15JUN25", "Sunday, June 15, 2025"];
        for text in times.iter().chain(&dates).chain(&named) {
            assert!(is_noon(text), "{text}");
        }
    }

    #[test]
    fn other_moments_and_numbers_are_not_the_present() {
        for text in
            ["2025-06-16", "06/15/24", "15 JUL 2025", "12.00", "12:06", "12:00 AM", "25.167"]
        {
            assert!(!is_noon(text), "{text}");
        }
    }

    #[test]
    fn a_clock_moves_on_by_little_and_never_back() {
        let follows = |new, old| Stamp(new).follows(Stamp(old), Some(noon()));
        assert!(follows("10:00", "9:59") && follows("00:01", "23:59") && follows("1:00", "12:59"));
        assert!(follows("06/15/25", "06/14/25"));
        assert!(!follows("21:14", "09:14") && !follows("09:13", "09:14"));
        assert!(!follows("06/20/25", "06/19/25"));
    }
}
