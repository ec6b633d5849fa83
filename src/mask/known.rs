//! The values that a session has shown to be secret, which are masked wherever they come again.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::{self, Finder};

use crate::base::Spans;
use crate::datastream::{Order, Orders};
use crate::ebcdic::{BLANK, invariant, to_upper};
use crate::screen::{Buffer, Marks};

/// IMS's abend message, which repeats the start of the input that was being processed.
static ABEND_MESSAGE: LazyLock<Finder<'static>> =
    LazyLock::new(|| Finder::new(&const { invariant(b"DFS555I") }));
const BEFORE_ECHO: [u8; 14] = invariant(b"MSG IN PROCESS");
const ECHO_BYTES: usize = 78;
/// The echo, with the line of blanks that may come before it.
const ECHO_WINDOW: usize = 3 * ECHO_BYTES;
/// The message may come a line at a time, each after PA1.
const ECHO_RECORDS: u8 = 4;
/// Shorter text is too common to be told from a password.
const SHORTEST: usize = 3;
const LONGEST_PASSWORD: usize = 100;
const MOST_PASSWORDS: usize = 64;
const MOST_HIDDEN_BYTES: usize = 512;
const UNDERSCORE: u8 = 0x6D;
/// The one bit in which a small letter differs from its capital.
const CASE_BIT: u8 = 0x40;

/// How a value came to be taken for a password, from the least sure.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// It was typed as a user id with no password beside it, and may be one in the wrong field.
    LoneUser,
    DarkField,
    CommandLine,
}

#[derive(Clone)]
struct Password {
    typed: Vec<u8>,
    upper: Vec<u8>,
    /// Finds it in text whose every byte has [`CASE_BIT`].
    rough: Finder<'static>,
    /// The host had this word on the screen before it was typed.
    is_word_of_host: bool,
    origin: Origin,
}

#[derive(Clone, Default)]
pub(super) struct KnownSecrets {
    passwords: Vec<Password>,
    /// The non-display fields of the latest inputs, each ended by a null.
    hidden: Vec<u8>,
    /// All that was non-display in the latest input is in `hidden`.
    knows_input: bool,
    /// How many more records may hold the rest of DFS555I.
    echo_records: u8,
    /// DFS555I has come, but not yet the input that it repeats.
    awaits_echo: bool,
    /// Some input was not seen, so the host may repeat a command line that is not known.
    pub(super) lacks_input: bool,
}

/// The bytes of a record that repeat a password.
#[derive(Default)]
pub(super) struct Repeats {
    pub(super) all: Spans,
    of_commands: Spans,
}

impl Repeats {
    /// The marks of one of those bytes.
    pub(super) fn marks(&self, offset: usize) -> Marks {
        Marks::PASSWORD | Marks::MAY_BE_DATA.when(!self.of_commands.contains(offset))
    }
}

/// The characters of a record in upper case, and where each stands in it.
struct Text {
    bytes: Vec<u8>,
    offsets: Vec<usize>,
}

impl Text {
    fn new(orders: Orders<'_>) -> Self {
        let runs = orders.map_while(Result::ok).filter_map(|(span, order)| match order {
            Order::Text(text) => Some(text.iter().map(|&byte| to_upper(byte)).zip(span)),
            _ => None,
        });
        let (bytes, offsets) = runs.flatten().filter(|&(byte, _)| byte != 0).unzip();
        Self { bytes, offsets }
    }

    /// Whether some characters come straight after the word PASSWORD, and any signs.
    fn follows_word_password(&self, span: &Range<usize>) -> bool {
        let end = self.bytes[..span.start].iter().rposition(|&byte| byte > 0xC0);
        end.is_some_and(|end| self.bytes[..=end].ends_with(&const { invariant(b"PASSWORD") }))
    }

    /// Whether no letter or digit of the same run of text touches these characters.
    fn stands_alone(&self, span: &Range<usize>) -> bool {
        let joins = |outer: usize, inner: usize| {
            self.bytes.get(outer).is_some_and(|&byte| byte > 0xC0)
                && self.offsets[outer].abs_diff(self.offsets[inner]) == 1
        };
        !joins(span.start.wrapping_sub(1), span.start) && !joins(span.end, span.end - 1)
    }
}

fn occurrences<'a>(text: &'a [u8], wanted: &'a [u8]) -> impl Iterator<Item = Range<usize>> + 'a {
    memmem::find_iter(text, wanted).map(|at| at..at + wanted.len())
}

/// Where a secret stands in an echo. If it is nowhere whole, it may have been cut or split.
fn repeats(echo: &[u8], secret: &[u8]) -> Vec<Range<usize>> {
    // Matches may overlap, as in a run of one letter.
    let places = |part: &[u8]| {
        let spans = (0..echo.len()).map(|at| at..at + part.len());
        spans.filter(|span| echo.get(span.clone()) == Some(part)).collect::<Vec<_>>()
    };
    let mut found = places(secret);
    if found.is_empty() {
        found.extend(secret.windows(SHORTEST).flat_map(places));
        let start = echo.iter().take_while(|&&byte| byte == BLANK || byte == 0x7A).count();
        let text_end = echo.iter().rposition(|&byte| byte != BLANK).map_or(0, |at| at + 1);
        for cut in [text_end, echo.len().min(start + ECHO_BYTES)] {
            let left = (1..SHORTEST.min(secret.len()))
                .rfind(|&left| echo[..cut].ends_with(&secret[..left]));
            found.extend(left.map(|left| cut - left..cut));
        }
    }
    found
}

/// Without the blanks and underscores that fill its field.
pub(super) fn without_filler(data: &[u8]) -> &[u8] {
    let is_used = |byte: &u8| !matches!(*byte, 0 | BLANK | UNDERSCORE);
    let end = data.iter().rposition(is_used).map_or(0, |at| at + 1);
    &data[data.iter().position(is_used).unwrap_or(0)..end]
}

fn upper(text: &[u8]) -> impl Iterator<Item = u8> {
    without_filler(text).iter().take(LONGEST_PASSWORD).map(|&byte| to_upper(byte))
}

impl Password {
    fn is(&self, value: &[u8]) -> bool {
        upper(value).eq(self.upper.iter().copied())
    }
}

/// Whether a word stands in protected text that a report shows.
fn is_word_on(word: &[u8], screen: &Buffer) -> bool {
    let is_letter = |at: usize| {
        screen.cells().get(at).is_some_and(|&byte| to_upper(byte) > 0xC0)
            && !screen.is_attribute(at)
    };
    let cells: Vec<_> = screen.cells().iter().map(|&byte| byte | CASE_BIT).collect();
    let word: Vec<_> = word.iter().map(|&byte| byte | CASE_BIT).collect();
    occurrences(&cells, &word).any(|span| {
        !is_letter(span.start.wrapping_sub(1))
            && !is_letter(span.end)
            && screen.is_open_constant(span.start)
    })
}

impl KnownSecrets {
    /// `screen` is the one that it was typed on.
    pub(super) fn add_password(&mut self, password: &[u8], origin: Origin, screen: &Buffer) {
        // TSO takes `old/new`.
        let parts = password.split(|&byte| byte == 0x61).filter(|_| origin != Origin::LoneUser);
        for part in parts.chain([password]) {
            self.add(part, origin, screen);
        }
    }

    fn add(&mut self, value: &[u8], origin: Origin, screen: &Buffer) {
        if let Some(known) = self.passwords.iter_mut().find(|known| known.is(value)) {
            known.origin = known.origin.max(origin);
        } else if upper(value).count() >= SHORTEST {
            let upper = Vec::from_iter(upper(value));
            if self.passwords.len() == MOST_PASSWORDS {
                self.passwords.remove(0);
            }
            let rough =
                Finder::new(&Vec::from_iter(upper.iter().map(|byte| byte | CASE_BIT))).into_owned();
            let (typed, is_word_of_host) =
                (without_filler(value)[..upper.len()].to_vec(), is_word_on(&upper, screen));
            self.passwords.push(Password { typed, upper, rough, is_word_of_host, origin });
        }
    }

    pub(super) fn awaits_password(&self) -> bool {
        self.passwords.iter().any(|known| known.origin == Origin::LoneUser)
    }

    /// A password has come for this id or, with `None`, for the one that came last. Returns whether
    /// that makes it fit to show.
    pub(super) fn confirm_user(&mut self, id: Option<&[u8]>) -> bool {
        let is_it =
            |known: &Password| known.origin == Origin::LoneUser && id.is_none_or(|id| known.is(id));
        self.passwords.iter().rposition(is_it).map(|at| self.passwords.remove(at)).is_some()
    }

    pub(super) fn has(&self, value: &[u8]) -> bool {
        self.passwords.iter().any(|known| known.is(value))
    }

    /// An input with data begins. `is_known` says that its non-display fields can be told.
    #[inline]
    pub(super) fn start_input(&mut self, is_known: bool) {
        (self.knows_input, self.echo_records, self.awaits_echo) = (is_known, 0, false);
        if self.hidden.len() > MOST_HIDDEN_BYTES / 2 {
            self.hidden.drain(..self.hidden.len() - MOST_HIDDEN_BYTES / 4);
        }
    }

    #[inline]
    pub(super) fn add_hidden(&mut self, data: &[u8]) {
        let data = &data[..data.len().min(ECHO_BYTES)];
        if self.hidden.len() + data.len() >= MOST_HIDDEN_BYTES {
            self.knows_input = false;
        } else if !data.is_empty() {
            // All the room at once, or it would be moved for each of the first few passwords.
            self.hidden.reserve_exact(MOST_HIDDEN_BYTES - self.hidden.len());
            self.hidden.extend_from_slice(data);
            self.hidden.push(0);
        }
    }

    /// An input was lost.
    pub(super) fn lose_input(&mut self) {
        (self.knows_input, self.lacks_input) = (false, true);
    }

    #[inline]
    pub(super) fn has_passwords(&self) -> bool {
        !self.passwords.is_empty()
    }

    /// A quick test of some pieces of text, end to end. `scratch` is kept only for its memory.
    #[inline]
    pub(super) fn may_be_in<'a>(
        &self,
        pieces: impl Iterator<Item = &'a [u8]>,
        scratch: &mut Vec<u8>,
    ) -> bool {
        self.has_passwords() && {
            scratch.clear();
            pieces.for_each(|piece| scratch.extend_from_slice(piece));
            if memchr::memchr(0, scratch).is_some() {
                scratch.retain(|&byte| byte != 0);
            }
            scratch.iter_mut().for_each(|byte| *byte |= CASE_BIT);
            self.passwords.iter().any(|known| known.rough.find(scratch).is_some())
        }
    }

    /// The bytes of some orders that repeat a password.
    pub(super) fn find_typed(&self, orders: Orders<'_>) -> Repeats {
        self.find(orders, |_, _, _| true)
    }

    /// The same in a record from the host. To mask a word that only happens to equal a password would
    /// give the password away, so that is left if it `is_label`, by the offset of its first byte, if
    /// the host has used it before, or if no program would put it in that letter case.
    pub(super) fn find_written(
        &self,
        record: &[u8],
        orders: Orders<'_>,
        is_label: impl Fn(usize) -> bool,
    ) -> Repeats {
        self.find(orders, |known, text, span| {
            let written = || text.offsets[span.clone()].iter().map(|&offset| record[offset]);
            let is_word = known.upper.iter().all(|byte| (0xC1..=0xE9).contains(byte));
            let has_case_of_echo = written().eq(known.typed.iter().copied())
                || written().eq(known.upper.iter().copied())
                || written().all(|byte| to_upper(byte) != byte);
            let is_chance = known.is_word_of_host
                || (is_word && (!has_case_of_echo || is_label(text.offsets[span.start])));
            !is_chance || (has_case_of_echo && text.follows_word_password(span))
        })
    }

    #[cold]
    fn find(
        &self,
        orders: Orders<'_>,
        counts: impl Fn(&Password, &Text, &Range<usize>) -> bool,
    ) -> Repeats {
        let (text, mut found) = (Text::new(orders), Repeats::default());
        for known in &self.passwords {
            let spans = occurrences(&text.bytes, &known.upper)
                .filter(|span| text.stands_alone(span) && counts(known, &text, span));
            for offset in spans.flatten().map(|at| text.offsets[at]) {
                found.all.add(offset..offset + 1);
                if known.origin == Origin::CommandLine {
                    found.of_commands.add(offset..offset + 1);
                }
            }
        }
        found
    }

    /// The same for the start of one, in a record that is cut short.
    #[cold]
    pub(super) fn find_cut_password(&self, orders: Orders<'_>, found: impl FnMut(usize)) {
        let Text { bytes, offsets } = Text::new(orders);
        let left = |known: &Password| {
            (1..known.upper.len()).rfind(|&left| bytes.ends_with(&known.upper[..left]))
        };
        let longest = self.passwords.iter().filter_map(left).max().unwrap_or(0);
        offsets[offsets.len() - longest..].iter().copied().for_each(found);
    }

    /// Whether a record from the host may be DFS555I, or the rest of it.
    #[inline]
    pub(super) fn may_echo_input(&self, record: &[u8]) -> bool {
        self.echo_records > 0 || ABEND_MESSAGE.find(record).is_some()
    }

    /// DFS555I repeats an input, in which even a piece of a secret counts. Tells `found` the offset
    /// and marks of each such byte.
    #[cold]
    pub(super) fn find_in_echoed_input(
        &mut self,
        orders: Orders<'_>,
        mut found: impl FnMut(usize, Marks),
    ) {
        let text = Text::new(orders);
        let message = ABEND_MESSAGE.find(&text.bytes);
        if message.is_some() {
            (self.echo_records, self.awaits_echo) = (ECHO_RECORDS, true);
        }
        if self.echo_records == 0 || text.bytes.is_empty() {
            return;
        }
        self.echo_records -= 1;
        let mut starts: Vec<_> =
            occurrences(&text.bytes, &BEFORE_ECHO).map(|lead| lead.end).collect();
        let is_headline_alone = starts.is_empty() && message.is_some();
        if starts.is_empty() {
            starts.push(message.unwrap_or(0));
        }
        for start in starts {
            let echo = &text.bytes[start..text.bytes.len().min(start + ECHO_WINDOW)];
            let mut mark = |span: Range<usize>, marks| {
                span.for_each(|at| found(text.offsets[start + at], marks))
            };
            for secret in self
                .hidden
                .split(|&byte| byte == 0)
                .chain(self.passwords.iter().map(|known| &known.upper[..]))
            {
                let typed = secret.iter().rposition(|&byte| byte != BLANK).map_or(0, |at| at + 1);
                let upper: Vec<u8> = secret[..typed]
                    .iter()
                    .skip_while(|&&byte| byte == BLANK)
                    .map(|&byte| to_upper(byte))
                    .collect();
                if !upper.is_empty() {
                    repeats(echo, &upper).into_iter().for_each(|span| mark(span, Marks::PASSWORD));
                }
            }
            let first = echo
                .iter()
                .position(|&byte| byte != BLANK && byte != 0x7A)
                .filter(|_| !is_headline_alone);
            if let Some(first) = first.filter(|_| self.awaits_echo && !self.knows_input) {
                mark(first..echo.len().min(first + ECHO_BYTES), Marks::UNKNOWN);
            }
            self.awaits_echo &= first.is_none() || message.is_some();
        }
    }
}
