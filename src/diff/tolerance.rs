//! Whether two texts that are not the same are a difference.

use std::borrow::Cow;

use foldhash::HashSet;
use jiff::tz::TimeZone;

use super::difference::LeftOut;
use super::recording::digest;
use super::recording::{Position, Text, Visibility};
use crate::base::Timestamp;
use crate::ebcdic::CodePage;
use crate::text::{HOUR, Stamp, TIMES, differ_only_in_clock, zones};

/// No text holds it.
const STAND_IN: &str = "\u{5}";

/// What the user counts as a difference, besides the fields ignored by name.
#[derive(Debug, Clone, Default)]
pub struct Criteria {
    /// The clock and today's date count too.
    pub exact: bool,
    /// The field that holds one of these is ignored, on every screen.
    pub(crate) ignored_positions: Vec<Position>,
}

/// Who wrote some text, and where.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Protected,
    Unprotected,
    Typed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    Same,
    LeftOut(LeftOut),
    /// They differ, but may be secrets.
    Unknown,
    Different,
}

/// For one pair of steps.
pub(super) struct Tolerance<'a> {
    pub(super) criteria: &'a Criteria,
    pub(super) clocks: Clocks,
    pub(super) lus: [Option<&'a str>; 2],
    pub(super) code_pages: [CodePage; 2],
}

impl Tolerance<'_> {
    /// The same bytes are the same text, since another code page is a difference of its own.
    pub(super) fn is_same(&self, texts: [&str; 2]) -> bool {
        let bytes = |side: usize| {
            texts[side].chars().map(move |shown| self.code_pages[side].byte_for(shown).ok_or(shown))
        };
        texts[0] == texts[1] || (self.code_pages[0] != self.code_pages[1] && bytes(0).eq(bytes(1)))
    }

    pub(super) fn judge(&mut self, texts: [Text<'_>; 2], origin: Origin) -> Likeness {
        let visibility = texts[0].visibility().max(texts[1].visibility());
        let compared = texts.map(Text::compared);
        let is_same = self.is_same([&compared[0], &compared[1]]);
        match visibility {
            Visibility::Secret if is_same || differ_only_in_secrets(texts) => {
                return Likeness::LeftOut(LeftOut::Hidden);
            }
            Visibility::Replaced => return Likeness::Unknown,
            _ if is_same => return Likeness::Same,
            _ => {}
        }
        let plain = [0, 1].map(|side| match self.lus[side].filter(|_| origin != Origin::Typed) {
            Some(lu) => without_lu(&compared[side], lu),
            None => Cow::from(&*compared[side]),
        });
        let [plain, compared] = [&plain, &compared].map(|[old, new]| [&**old, &**new]);
        if agree(plain) {
            Likeness::LeftOut(LeftOut::LuName)
        } else if !self.criteria.exact
            && (self.differ_only_in_clock(compared, origin)
                || (plain != compared && self.differ_only_in_clock(plain, origin)))
        {
            Likeness::LeftOut(LeftOut::Clock)
        } else if visibility == Visibility::Unknown {
            Likeness::Unknown
        } else {
            Likeness::Different
        }
    }

    /// A time in an input field is data, even if it is the present one.
    fn differ_only_in_clock(&mut self, texts: [&str; 2], origin: Origin) -> bool {
        differ_only_in_clock(texts, |stamps| self.clocks.agree(stamps, origin == Origin::Protected))
    }
}

/// Whether both have stand-ins, with the same between them, apart from the blanks beside one.
fn agree(texts: [&str; 2]) -> bool {
    let [old, new] = texts.map(|text| text.split(STAND_IN).map(str::trim));
    texts[0].contains(STAND_IN) && old.eq(new)
}

/// A secret on one side may stand where the other shows its text.
fn differ_only_in_secrets(texts: [Text<'_>; 2]) -> bool {
    let is_all_secret =
        |text: Text<'_>| text.positions().all(|(_, visibility)| visibility == Visibility::Secret);
    if texts.into_iter().any(is_all_secret) {
        return !texts.into_iter().any(Text::is_empty);
    }
    let [old, new] = texts.map(Text::positions);
    texts[0].positions().count() == texts[1].positions().count()
        && old.zip(new).all(|(old, new)| old.0 == new.0 || old.1.max(new.1) == Visibility::Secret)
}

/// CICS commonly takes the last four characters of the name for the terminal's id. Four digits
/// could as well be data, and stay.
fn without_lu<'t>(text: &'t str, lu: &str) -> Cow<'t, str> {
    let id = lu.len().checked_sub(4).and_then(|start| lu.get(start..));
    let id = id.filter(|id| id.contains(|character: char| character.is_ascii_alphabetic()));
    let Some(id) = id.or(Some(lu)).filter(|id| !id.is_empty() && text.contains(id)) else {
        return text.into();
    };
    let is_sign = |character: char| !character.is_alphanumeric() && !"@#$".contains(character);
    let pieces = text.split_inclusive(is_sign).flat_map(|piece| {
        let (word, sign) = piece.split_at(piece.trim_end_matches(is_sign).len());
        [if word == lu || word == id { STAND_IN } else { word }, sign]
    });
    pieces.collect::<String>().into()
}

/// When summer time starts and ends in America, in Europe and in Australia.
const SUMMER_TIMES: [&str; 3] =
    ["EST5EDT,M3.2.0,M11.1.0", "CET-1CEST,M3.5.0,M10.5.0/3", "AEST-10AEDT,M10.1.0,M4.1.0/3"];

/// For one pair of sessions.
#[derive(Default)]
pub(super) struct Clocks {
    /// When the step in hand starts and ends, on each side.
    pub(super) steps: [Option<[Timestamp; 2]>; 2],
    /// A trace is in the local time of its emulator, and the other side is not.
    has_local_side: bool,
    /// Pairs that agreed once. A screen keeps them until the host writes there again, and FSET
    /// sends them back.
    agreed: HashSet<u64>,
}

impl Clocks {
    pub(super) fn new(are_traces: [bool; 2]) -> Self {
        Self { has_local_side: are_traces[0] != are_traces[1], ..Self::default() }
    }

    /// `takes_times` is false where only dates may be left out.
    pub(super) fn agree(&mut self, stamps: [Stamp<'_>; 2], takes_times: bool) -> bool {
        let key = digest((stamps, takes_times));
        let agrees = self.agreed.contains(&key) || self.are_now(stamps, takes_times);
        self.agreed.extend(agrees.then_some(key));
        agrees
    }

    fn are_now(&self, [old, new]: [Stamp<'_>; 2], takes_times: bool) -> bool {
        let [Some(old_step), Some(new_step)] = self.steps else { return false };
        let readings = |stamp: Stamp<'_>, step: [Timestamp; 2], zone| {
            let all = stamp.readings(step[0], zone) | stamp.readings(step[1], zone);
            if takes_times { all } else { all & !TIMES }
        };
        let agree = |(old_zone, new_zone)| {
            let old = readings(old, old_step, old_zone);
            old != 0 && old & readings(new, new_step, new_zone) != 0
        };
        // One time zone has two offsets, if summer time lies between the recordings.
        let shifts = SUMMER_TIMES.iter().filter_map(|rule| {
            let zone = TimeZone::posix(rule).ok()?;
            let offset = |step: [Timestamp; 2]| zone.to_offset(step[0].to_jiff()).seconds();
            Some(i64::from(offset(new_step) - offset(old_step))).filter(|shift| shift.abs() == HOUR)
        });
        let one_zone = [0]
            .into_iter()
            .chain(shifts)
            .flat_map(|shift| zones().map(move |zone| (zone, zone + shift)));
        let local = zones().filter(|_| self.has_local_side).flat_map(|zone| [(0, zone), (zone, 0)]);
        old.has_format_of(new) && one_zone.chain(local).any(agree)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Timestamp;

    /// Each recording's clock is given in UTC.
    fn is_clock(texts: [&str; 2], clocks: [&str; 2], origin: Origin) -> bool {
        let moment = |clock: &str| {
            let nanos = format!("{clock}Z").parse::<jiff::Timestamp>().unwrap().as_nanosecond();
            Some([Timestamp::from_unix_nanos(nanos as i64); 2])
        };
        let mut tolerance = Tolerance {
            criteria: &Criteria::default(),
            clocks: Clocks::default(),
            lus: [None; 2],
            code_pages: Default::default(),
        };
        tolerance.clocks.steps = clocks.map(moment);
        tolerance.differ_only_in_clock(texts, origin)
    }

    const TWO_DAYS: [&str; 2] = ["2025-06-15T14:02", "2025-06-25T09:00"];
    const ONE_MOMENT: [&str; 2] = ["2025-06-15T14:02"; 2];

    #[test]
    fn what_agrees_with_both_clocks_in_one_zone_is_left_out() {
        for texts in [
            ["At 14:02 ok", "At  9:00 ok"],
            ["06/15/25 14:05:11", "06/25/25 08:57:00"],
            ["Since 06/15/25, 19:32", "Since 06/15/25, 14:30"],
            ["15.06.25 16.02.11", "25.06.25 11.01.12"],
            ["02:02", "09:00"],
            ["10:02 AM", "5:00 AM"],
            ["2025-06-15-14.02.11.123456", "2025-06-25-09.00.01.654321"],
        ] {
            assert!(is_clock(texts, TWO_DAYS, Origin::Protected), "{texts:?}");
        }
    }

    #[test]
    fn summer_time_is_the_same_zone() {
        let texts = ["15:02", "11:00"];
        assert!(is_clock(texts, ["2025-01-15T14:02", "2025-06-25T09:00"], Origin::Protected));
        assert!(!is_clock(texts, TWO_DAYS, Origin::Protected));
    }

    #[test]
    fn other_times_and_dates_are_data() {
        for texts in [
            ["03.04.24", "04.04.24"],
            ["06/25/25", "06/26/25"],
            ["14:02 paid", "09:00 owed"],
            ["14:02", "09:10"],
        ] {
            assert!(!is_clock(texts, TWO_DAYS, Origin::Protected), "{texts:?}");
        }
        for texts in [["06/15/25", "06/16/25"], ["09:02", "21:02"], ["25.166", "25.167"]] {
            assert!(!is_clock(texts, ONE_MOMENT, Origin::Protected), "{texts:?}");
        }
    }

    #[test]
    fn another_format_counts() {
        for new in ["25/06/25", "06-25-25", "06/25/2025", "6/25/25", "25 JUN 25"] {
            assert!(!is_clock(["06/15/25", new], TWO_DAYS, Origin::Protected), "{new}");
        }
        for texts in [["15 JUN 2025", "15 June 2025"], ["14:02", "14:02:00"], ["14:02", "2:02 PM"]]
        {
            assert!(!is_clock(texts, ONE_MOMENT, Origin::Protected), "{texts:?}");
        }
    }

    #[test]
    fn a_time_in_an_input_field_counts_and_today_does_not() {
        assert!(!is_clock(["14:02", "09:00"], TWO_DAYS, Origin::Unprotected));
        assert!(is_clock(["06/15/25", "06/25/25"], TWO_DAYS, Origin::Unprotected));
        assert!(is_clock(["06/15/25", "06/25/25"], TWO_DAYS, Origin::Typed));
    }

    #[test]
    fn an_lu_name_is_left_out_only_as_a_whole_word() {
        assert_eq!(without_lu("TCPA0B12 (0B12) X0B12", "TCPA0B12"), "\u{5} (\u{5}) X0B12");
        assert_eq!(without_lu("TERM0042 page 0042", "TERM0042"), "\u{5} page 0042");
    }
}
