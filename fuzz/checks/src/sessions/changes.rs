//! The default table, which shows what an input changed and counts the rest.

use arbitrary::{Result, Unstructured};
use dissect3270::internal::Options;
use dissect3270::internal::simulate::{MDT, SF, ebcdic, sba, six_bits};
use dissect3270::{Settings, Side};

use super::words;
use crate::harness::{assert_no_secret, render, run_trials, send_records};

/// Untouched fields with text get rows up to this many, and are otherwise named in a line.
const MOST_LOST_ROWS: usize = 4;

/// An input field on a row of its own.
struct Field {
    row: usize,
    has_fset: bool,
    is_hidden: bool,
    before: &'static str,
    /// What the operator left in it, if they touched it.
    typed: Option<&'static str>,
}

impl Field {
    fn any(u: &mut Unstructured<'_>, row: usize) -> Result<Self> {
        let (has_fset, is_hidden) = (u.arbitrary()?, u.ratio(1, 6)?);
        let before = *u.choose(&["", "", "OLD", "7", "____"])?;
        let typed = match *u.choose(&[None, None, Some("NEW TEXT"), Some("")])? {
            Some("") if before.is_empty() => None,
            Some("NEW TEXT") if is_hidden => Some("QZQZQ"),
            typed => typed,
        };
        Ok(Self { row, has_fset, is_hidden, before, typed })
    }

    fn sent(&self) -> Option<&str> {
        self.typed.or(self.has_fset.then_some(self.before))
    }

    fn state(&self) -> &'static str {
        match (self.typed, self.has_fset) {
            (Some(""), _) => "erased",
            (Some(_), _) => "entered",
            (None, true) => "resent",
            (None, false) => "untouched",
        }
    }

    fn shows_lost_text(&self) -> bool {
        self.sent().is_none() && !self.is_hidden && !matches!(self.before, "" | "____")
    }

    /// Its cells from its place on.
    fn cells(&self) -> Vec<String> {
        let shown = |text: &str| match text {
            "" => "empty".to_owned(),
            _ if self.is_hidden => "*".repeat(text.len()),
            _ => format!("\"{text}\""),
        };
        let unchanged = if self.has_fset { "the same" } else { "not sent" };
        let after = self.typed.map_or(unchanged.to_owned(), shown);
        vec![format!("{},2", self.row + 1), self.state().to_owned(), shown(self.before), after]
    }
}

/// Each field that changed has a row with its text before and after, and every other is accounted for.
/// What is read off the screen in words is right too.
pub fn changes(bytes: &[u8]) {
    run_trials(bytes, 3, &[one_key, words::answer, words::user, words::abend]);
}

fn one_key(u: &mut Unstructured<'_>) -> Result<()> {
    let all_fields = u.ratio(1, 5)?;
    let fields = (0..u.int_in_range(1..=20)?).map(|row| Field::any(u, row));
    let mut fields: Vec<_> = fields.collect::<Result<_>>()?;
    // With no password beside it, the text of another field may be one.
    if let Some(first) = fields.iter_mut().find(|field| field.is_hidden) {
        first.typed = Some("QZQZQ");
    }
    let (mut screen, mut key) = (vec![0xF5, 0xC3], vec![0x7D, 0x40, 0x40]);
    for field in &fields {
        let attribute = u8::from(field.has_fset) * MDT + u8::from(field.is_hidden) * 0x0C;
        screen.extend(
            [sba(80 * field.row), vec![SF, six_bits(attribute)], ebcdic(field.before)].concat(),
        );
        screen.extend([sba(80 * field.row + 12), vec![SF, 0xF0]].concat());
        key.extend(
            field.sent().iter().flat_map(|text| [sba(80 * field.row + 1), ebcdic(text)].concat()),
        );
    }
    let records = [(Side::Host, screen), (Side::Terminal, key)];
    let options = Options { all_fields, width: 200, ..Options::default() };
    let (text, _) =
        render(&Settings::default(), options, |wire| send_records(&records, false, wire));
    assert_no_secret(&text);

    let lost = fields.iter().filter(|field| field.shows_lost_text()).count();
    let (listed, rest): (Vec<_>, Vec<_>) = fields.iter().partition(|field| {
        all_fields || field.typed.is_some() || (field.shows_lost_text() && lost <= MOST_LOST_ROWS)
    });
    let cells = |line: &str| {
        let inside = line.trim().strip_prefix('│')?.strip_suffix('│')?;
        Some(Vec::from_iter(
            inside.split('│').skip(1).map(|cell| cell.trim().replace(" (non-display)", "")),
        ))
    };
    let rows: Vec<_> = text.lines().filter_map(cells).skip(1).collect();
    assert_eq!(rows, Vec::from_iter(listed.iter().map(|field| field.cells())), "{text}");

    // The number that stands so many words before a phrase.
    let count_before = |phrase: &str, words: usize| {
        let number =
            text.split_once(phrase).and_then(|(start, _)| start.split_whitespace().nth_back(words));
        number.map_or(0, |number| number.parse().expect("a count is a number"))
    };
    let count = |wanted: fn(&Field) -> bool| rest.iter().filter(|field| wanted(field)).count();
    assert_eq!(
        [
            count_before(" came back unchanged, by FSET", 1),
            count_before(" untouched fields show text", 0),
            count_before(" untouched, and not sent", 2),
        ],
        [
            count(|field| field.has_fset),
            count(Field::shows_lost_text),
            count(|field| !field.has_fset && !field.shows_lost_text()),
        ],
        "{text}"
    );
    Ok(())
}
