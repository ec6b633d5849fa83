//! Whether two texts that are not the same are a difference.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use super::omissions::LeftOut;
use super::recording::{Position, Text, Visibility};
use crate::base::Timestamp;
use crate::ebcdic::CodePage;
use crate::screen::without_clock;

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
    pub(super) times: [Option<Timestamp>; 2],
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

    pub(super) fn judge(&self, texts: [Text<'_>; 2], origin: Origin) -> Likeness {
        let visibility = texts[0].visibility().max(texts[1].visibility());
        let compared = texts.map(Text::compared);
        let is_same = self.is_same([&compared[0], &compared[1]]);
        match visibility {
            Visibility::Secret if is_same || differ_only_in_secrets(texts) => {
                return Likeness::LeftOut(LeftOut::Hidden);
            }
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

    fn differ_only_in_clock(&self, texts: [&str; 2], origin: Origin) -> bool {
        const DAY_SECONDS: i64 = 24 * 60 * 60;
        let days = self.times.map(|time| time.map(|time| time.unix_seconds() / DAY_SECONDS));
        let has_clock =
            |side: usize| without_clock(texts[side], self.times[side], STAND_IN) != texts[side];
        // On one day, operators who both meant today would have typed the same.
        if (origin == Origin::Typed && days[0] == days[1]) || !(0..2).all(has_clock) {
            return false;
        }
        let texts = match origin {
            Origin::Protected => with_dotted_dates_kept(texts),
            _ => texts.map(|text| with_times_kept(text).into()),
        };
        // A date that is today on one side may be plain data on both.
        [self.times, [None; 2]].into_iter().any(|times| {
            let [old, new] = [0, 1].map(|side| without_clock(&texts[side], times[side], STAND_IN));
            agree([&old, &new])
        })
    }
}

/// Whether both have stand-ins, with the same between them. The blanks beside one do not count,
/// since `9:59` takes less room than `10:00`.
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

/// `03.04.25` can be a time as well as a date.
static DOTTED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?-u)\b(\d\d?)\.(\d\d)\.(\d\d)\b").expect("the pattern is constant")
});

/// Rewrites the text so that dates are still found in it, and times are not.
fn with_times_kept(text: &str) -> String {
    DOTTED.replace_all(text, "$1/$2/$3").replace(':', "\u{6}")
}

/// What reads as two days of one year is taken for dates, since two clocks seldom agree in their
/// seconds. With slashes, those are no longer found as times.
fn with_dotted_dates_kept(texts: [&str; 2]) -> [Cow<'_, str>; 2] {
    let mut kept = texts.map(Cow::from);
    for (old, new) in DOTTED.captures_iter(texts[0]).zip(DOTTED.captures_iter(texts[1])) {
        let is_date = |found: &regex::Captures<'_>| {
            !found[1].trim_start_matches('0').is_empty() && ("01"..="12").contains(&&found[2])
        };
        if old[3] == new[3] && is_date(&old) && is_date(&new) {
            for (text, found) in kept.iter_mut().zip([old, new]) {
                text.to_mut().replace_range(found.get_match().range(), &found[0].replace('.', "/"));
            }
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Noon on two days of June 2025.
    fn is_clock(texts: [&str; 2], days: [i64; 2], origin: Origin) -> bool {
        let noon = |day| Timestamp::from_unix_nanos((1_748_692_800 + day * 86_400) * 1_000_000_000);
        let (criteria, times) = (&Criteria::default(), days.map(|day| Some(noon(day))));
        Tolerance { criteria, times, lus: [None; 2], code_pages: Default::default() }
            .differ_only_in_clock(texts, origin)
    }

    #[test]
    fn the_clock_is_left_out_of_protected_text() {
        for texts in [
            ["At  9:59 ok", "At 10:00 ok"],
            ["06/15/25 14:02:11", "06/25/25 09:00:00"],
            ["Since 06/15/25, 14:02", "Since 06/15/25, 09:00"],
            ["15.06.25 14.02.11", "25.06.25 09.10.12"],
        ] {
            assert!(is_clock(texts, [15, 25], Origin::Protected), "{texts:?}");
        }
    }

    #[test]
    fn dates_that_are_data_count() {
        for texts in
            [["03.04.24", "04.04.24"], ["06/25/25", "06/26/25"], ["14:02 paid", "14:03 owed"]]
        {
            assert!(!is_clock(texts, [15, 25], Origin::Protected), "{texts:?}");
        }
    }

    #[test]
    fn a_time_in_an_input_field_counts_and_today_does_not() {
        assert!(!is_clock(["14:02", "14:03"], [15, 25], Origin::Unprotected));
        assert!(!is_clock(["14.02.11", "14.03.12"], [15, 25], Origin::Unprotected));
        assert!(is_clock(["06/15/25", "06/25/25"], [15, 25], Origin::Unprotected));
        assert!(is_clock(["06/15/25", "06/25/25"], [15, 25], Origin::Typed));
        assert!(!is_clock(["06/15/25", "06/16/25"], [15, 15], Origin::Typed));
    }

    #[test]
    fn an_lu_name_is_left_out_only_as_a_whole_word() {
        assert_eq!(without_lu("TCPA0B12 (0B12) X0B12", "TCPA0B12"), "\u{5} (\u{5}) X0B12");
        assert_eq!(without_lu("TERM0042 page 0042", "TERM0042"), "\u{5} page 0042");
    }
}
