//! What a record says to the operator, in a few words.

use std::ops::Range;

use super::clock::{differ_only_in_clock, has_clock, is_clock};
use super::phrases::{Phrase, Phrases, letters};
use crate::base::Timestamp;
use crate::datastream::Address;
use crate::ebcdic::BLANK;
use crate::screen::{Buffer, Screen};

/// In characters: two lines of a table.
const LONGEST_SUMMARY: usize = 160;
const SEPARATOR: &str = " | ";
/// Stands for a phrase that is all stars, whose length would crowd out the rest.
const MASKED: &str = "****";

/// Adds a part, or as much of it as there is room for.
pub(crate) fn add_to_summary(summary: &mut String, part: &str) {
    if part.is_empty() || summary.ends_with('…') {
        return;
    }
    if !summary.is_empty() {
        summary.push_str(SEPARATOR);
    }
    summary.push_str(part);
    if summary.len() > LONGEST_SUMMARY
        && let Some((cut, _)) = summary.char_indices().nth(LONGEST_SUMMARY)
    {
        summary.truncate(summary[..cut].trim_end_matches([' ', '|']).len());
        summary.push('…');
    }
}

/// One part of a summary.
pub(crate) struct Part<'a> {
    pub(crate) text: &'a str,
    /// The name of its field in the map. A title has none.
    pub(crate) name: Option<&'a str>,
}

/// The text of one record, and the screens before and after it.
pub(crate) struct Written<'a> {
    pub(crate) phrases: &'a Phrases,
    pub(crate) screen: Screen<'a>,
    /// As the operator left it.
    pub(crate) before: &'a Buffer,
    pub(crate) erases: bool,
    pub(crate) time: Option<Timestamp>,
    pub(crate) name_at: &'a dyn Fn(Address) -> Option<&'a str>,
}

impl<'a> Written<'a> {
    /// Tells the title of a new screen, or else the text that is new; and a message in either case.
    /// Returns false if it is sure to have told only a message or title from before.
    /// `are_new` is kept only for its memory.
    pub(crate) fn summarise(
        &self,
        are_new: &mut Vec<bool>,
        mut tell: impl FnMut(Part<'a>),
    ) -> bool {
        let now = self.screen.buffer;
        // A masked message is still the answer, though it has no words.
        let is_masked_message = |phrase: &Phrase<'_>| {
            phrase.is_starred() && likeness(phrase, now, self.name_of(phrase)) >= Likeness::Sure
        };
        let worded = self.phrases.iter().filter(|phrase| {
            phrase.text.contains(char::is_alphanumeric) || is_masked_message(phrase)
        });
        are_new.clear();
        are_new.extend(worded.clone().map(|phrase| self.is_new(&phrase)));
        let are_new = &are_new[..];
        let those = |wanted: bool| {
            worded
                .clone()
                .zip(are_new)
                .filter(move |(_, is_new)| **is_new == wanted)
                .map(|(phrase, _)| phrase)
        };
        let news = are_new.iter().filter(|&&is_new| is_new).count();
        let is_page = self.erases && now.is_formatted();
        let title = is_page
            .then(|| {
                title(self.phrases, now.size().columns().into(), |phrase| !self.is_new(phrase))
            })
            .flatten();
        let is_title = |phrase: &Phrase<'_>| {
            title.as_ref().is_some_and(|title| title.positions == phrase.positions)
        };
        let likeness = |phrase: &Phrase<'_>| match likeness(phrase, now, self.name_of(phrase)) {
            Likeness::None => Likeness::None,
            _ if is_title(phrase) || is_clock(phrase.text) => Likeness::None,
            found => found,
        };
        let as_title = |title: &Phrase<'a>| Part { text: title.unframed(), name: None };
        let as_part = |phrase: Phrase<'a>| Part {
            text: if phrase.is_starred() { MASKED } else { phrase.unframed() },
            name: self.name_of(&phrase),
        };

        if let Some(title) =
            title.as_ref().filter(|title| self.is_another_page(title, news, are_new.len()))
        {
            tell(as_title(title));
            worded.filter(|phrase| likeness(phrase) >= Likeness::Sure).map(as_part).for_each(tell);
            return true;
        }
        // A message that is written again is still the answer.
        let again = |wanted| those(false).filter(move |phrase| likeness(phrase) == wanted);
        if news > 0 {
            let is_message = |phrase: &Phrase<'_>| likeness(phrase) >= Likeness::Sure;
            let (messages, others) =
                (those(true).filter(is_message), those(true).filter(|phrase| !is_message(phrase)));
            let has_message = messages.clone().next().is_some();
            let repeated =
                again(Likeness::Error).chain(again(Likeness::Sure).filter(|_| !has_message));
            let (sentences, data) = (
                others.clone().filter(Phrase::is_sentence),
                others.filter(|phrase| !phrase.is_sentence()),
            );
            messages.chain(repeated).chain(sentences).chain(data).map(as_part).for_each(tell);
            return true;
        }
        // What is masked may be the whole of the news.
        if let Some(masked) =
            self.phrases.iter().find(|phrase| phrase.is_starred() && self.is_new(phrase))
        {
            again(Likeness::Error).chain([masked]).map(as_part).for_each(tell);
            return true;
        }
        // The same stand-ins may be for other text.
        let has_stand_ins = self
            .phrases
            .iter()
            .any(|phrase| phrase.positions.clone().any(|at| now.is_stand_in(at)));
        let likeliest = [Likeness::Error, Likeness::Sure, Likeness::AtBottom, Likeness::Bright]
            .into_iter()
            .find(|&likeness| again(likeness).next().is_some());
        match (likeliest, &title) {
            (Some(likeness), _) => {
                again(likeness).map(as_part).for_each(tell);
                // An old clean capture does not say which stars are stand-ins.
                return has_stand_ins
                    || again(likeness).any(|phrase| phrase.is_starred() && !phrase.is_masked);
            }
            (None, Some(title)) => tell(as_title(title)),
            // A system in line mode writes its status again, and its real answer later.
            (None, None) => {
                those(false).filter(|phrase| !is_clock(phrase.text)).map(as_part).for_each(tell);
                return true;
            }
        }
        has_stand_ins
    }

    fn name_of(&self, phrase: &Phrase<'_>) -> Option<&'a str> {
        (self.name_at)(field_of(phrase, self.screen.buffer)?)
    }

    /// A page with the old fields may also be another, such as the next of a list. It has too much
    /// news to tell.
    fn is_another_page(&self, title: &Phrase<'_>, news: usize, phrases: usize) -> bool {
        let has_same_fields = self.screen.buffer.layout().eq(self.before.layout());
        let share = if has_same_fields { 2 } else { 4 };
        self.is_new(title) || share * news > phrases
    }

    /// Whether the operator sees it for the first time. A clock that has moved on is nothing new.
    fn is_new(&self, phrase: &Phrase<'_>) -> bool {
        let (now, before) = (self.screen.buffer, self.before);
        if now.size() != before.size() {
            return true;
        }
        let (old, positions) =
            (&before.cells()[phrase.positions.clone()], phrase.positions.clone());
        if self.has_lost_part_of_number(phrase) {
            return true;
        }
        if now.cells()[positions.clone()] == *old || self.has_same_text(phrase) {
            return before.is_in_hidden_field(Address::from_index(positions.start));
        }
        let read =
            |screen| String::from_iter(positions.clone().map(|at| self.character(screen, at)));
        // A clock may be masked too.
        (!phrase.is_masked && !has_clock(phrase.text))
            || !differ_only_in_clock([&read(before), &read(now)], |[old, new]| {
                new.follows(old, self.time)
            })
    }

    /// A number is another if a sign or digit beside it is gone, though the rest stands as it did.
    fn has_lost_part_of_number(&self, phrase: &Phrase<'_>) -> bool {
        let (now, columns) = (self.screen.buffer, usize::from(self.screen.size().columns()));
        let Range { start, end } = phrase.positions;
        let is_blank = |&at: &usize| now.is_attribute(at) || now.cells()[at] <= BLANK;
        let was_part = |at: usize| "0123456789-+()".contains(self.character(self.before, at));
        let is_digit = |c: char| c.is_ascii_digit();
        (phrase.text.starts_with(is_digit)
            && (start - start % columns..start).rev().take_while(is_blank).any(was_part))
            || (phrase.text.ends_with(is_digit)
                && (end..end.next_multiple_of(columns)).take_while(is_blank).any(was_part))
    }

    /// A phrase may hold an attribute, whose MDT or colour is no matter.
    fn has_same_text(&self, phrase: &Phrase<'_>) -> bool {
        let (now, before) = (self.screen.buffer, self.before);
        let cell = |screen: &Buffer, at| {
            if screen.is_attribute(at) { BLANK } else { screen.cells()[at].max(BLANK) }
        };
        phrase.positions.clone().all(|at| cell(now, at) == cell(before, at))
    }

    fn character(&self, screen: &Buffer, at: usize) -> char {
        match screen.cells()[at] {
            byte if byte == 0 || screen.is_attribute(at) => ' ',
            byte => self.screen.code_page.character(byte),
        }
    }
}

/// A heading under a banner stands in one of so many rows from the top.
const HEADING_ROWS: usize = 6;
/// A heading's middle is no more than so many columns from the screen's.
const OFF_CENTRE: usize = 8;

fn is_label(phrase: &Phrase<'_>) -> bool {
    phrase.is_prompt() || phrase.text.as_bytes().windows(2).any(|pair| pair == b": ")
}

/// Titles are long, near the top and in the middle. Labels have a colon.
///
/// The best such phrase is often a banner that every screen has. It gives way to a heading below it
/// if it shares its row with the clock, or if it `was_there` on the screen before.
pub(super) fn title<'a>(
    phrases: &'a Phrases,
    columns: usize,
    was_there: impl Fn(&Phrase<'_>) -> bool,
) -> Option<Phrase<'a>> {
    let row = |phrase: &Phrase<'_>| phrase.positions.start / columns;
    let off_centre = |phrase: &Phrase<'_>| {
        (phrase.positions.start % columns + phrase.positions.len() / 2).abs_diff(columns / 2)
    };
    let cost = |phrase: &Phrase<'_>| {
        let merit = 3 * letters(phrase.text).min(20) + 30 * usize::from(phrase.is_constant);
        let fault = 12 * row(phrase) + off_centre(phrase) + 25 * usize::from(is_label(phrase));
        fault as isize - merit as isize
    };
    let candidates =
        phrases.iter().filter(|phrase| letters(phrase.text) >= 2 && !is_clock(phrase.text));
    let best = candidates.clone().min_by_key(cost)?;

    let in_row = |wanted: usize| {
        phrases
            .iter()
            .take_while(move |other| row(other) <= wanted)
            .filter(move |other| row(other) == wanted)
    };
    let is_beside_clock =
        |phrase: &Phrase<'_>| in_row(row(phrase)).any(|other| has_clock(other.text));
    let headings = candidates
        .take_while(|phrase| row(phrase) < HEADING_ROWS)
        .filter(|phrase| row(phrase) > row(&best) && phrase.is_constant && !is_label(phrase));
    let is_alone_in_middle =
        |phrase: &Phrase<'_>| off_centre(phrase) <= OFF_CENTRE && in_row(row(phrase)).count() == 1;
    let mut heading = None;
    if is_beside_clock(&best) {
        heading = headings.clone().find(is_alone_in_middle);
    }
    if was_there(heading.as_ref().unwrap_or(&best)) {
        let is_heading = |phrase: &Phrase<'_>| {
            !was_there(phrase)
                && (off_centre(phrase) <= OFF_CENTRE || in_row(row(phrase)).count() == 1)
        };
        heading = heading.or_else(|| headings.filter(is_heading).min_by_key(cost));
    }
    heading.or(Some(best))
}

/// Messages stand in so many rows from the bottom, above or below the legend of the keys.
const BOTTOM_ROWS: usize = 4;
const RED: u8 = 2;
/// Parts of the names that programmers give to fields for messages.
const MESSAGE_NAMES: [&str; 3] = ["MSG", "MESS", "MELD"];
const ERROR_NAMES: [&str; 4] = ["ERRM", "ERRO", "ERRT", "ERRL"];

/// How much a phrase looks like a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    None,
    /// A bright sentence, which could as well be a heading.
    Bright,
    /// A plain sentence at the bottom, which could as well be a footer.
    AtBottom,
    /// Its field is named for messages, or it is bright at the bottom.
    Sure,
    /// Its field is named for errors, or it is red.
    Error,
}

/// The first data position of the field in which a phrase ends. It may start in the field's label.
pub(super) fn field_of(phrase: &Phrase<'_>, screen: &Buffer) -> Option<Address> {
    screen.field_holding(phrase.positions.end - 1)
}

/// `name` is that of the phrase's field in the map.
pub(super) fn likeness(phrase: &Phrase<'_>, screen: &Buffer, name: Option<&str>) -> Likeness {
    let is_named =
        |parts: &[&str]| name.is_some_and(|name| parts.iter().any(|part| name.contains(part)));
    if is_named(&ERROR_NAMES) {
        return Likeness::Error;
    } else if is_named(&MESSAGE_NAMES) {
        return Likeness::Sure;
    }
    let Some((attribute, style)) =
        screen.field_holding(phrase.positions.start).and_then(|field| screen.field_starting(field))
    else {
        return Likeness::None;
    };
    let style = screen.character_style(phrase.positions.start).over(style);
    let (is_red, is_bright) = (style.colour() == RED, attribute.is_bright());
    let rows_below = (screen.size().positions() - 1 - phrase.positions.start)
        / usize::from(screen.size().columns());
    let likeness = match (is_bright, rows_below < BOTTOM_ROWS) {
        _ if is_red => Likeness::Error,
        (true, true) => Likeness::Sure,
        (false, true) => Likeness::AtBottom,
        (true, false) => Likeness::Bright,
        (false, false) => return Likeness::None,
    };
    let is_message = phrase.is_constant
        && !phrase.is_prompt()
        && phrase.is_sentence()
        && !phrase.is_key_legend();
    if is_message { likeness } else { Likeness::None }
}
