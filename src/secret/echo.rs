//! Remembers secrets that the terminal sent, so that they are masked when the host repeats them.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::{self, Finder};

use crate::datastream::{Order, Orders};
use crate::ebcdic::{BLANK, invariant, to_upper};
use crate::screen::Marks;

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
const MOST_PASSWORDS: usize = 8;
const MOST_HIDDEN_BYTES: usize = 512;

#[derive(Clone, Default)]
pub(super) struct SentSecrets {
    /// From command lines, in upper case.
    passwords: Vec<Vec<u8>>,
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

impl SentSecrets {
    pub(super) fn add_password(&mut self, password: &[u8]) {
        // TSO takes `old/new`.
        for part in password.split(|&byte| byte == 0x61).filter(|part| part.len() >= SHORTEST) {
            let upper: Vec<u8> =
                part.iter().take(LONGEST_PASSWORD).map(|&byte| to_upper(byte)).collect();
            if !self.passwords.contains(&upper) {
                if self.passwords.len() == MOST_PASSWORDS {
                    self.passwords.remove(0);
                }
                self.passwords.push(upper);
            }
        }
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

    /// Tells `found` the offset of each byte in some orders that repeats a command line's password.
    pub(super) fn find_passwords(&self, orders: Orders<'_>, mut found: impl FnMut(usize)) {
        let text = Text::new(orders);
        let spans = self.passwords.iter().flat_map(|password| occurrences(&text.bytes, password));
        spans
            .filter(|span| text.stands_alone(span))
            .flatten()
            .for_each(|at| found(text.offsets[at]));
    }

    /// The same for the start of one, in a record that is cut short.
    #[cold]
    pub(super) fn find_cut_password(&self, orders: Orders<'_>, found: impl FnMut(usize)) {
        let Text { bytes, offsets } = Text::new(orders);
        let left = |password: &Vec<u8>| {
            (1..password.len()).rfind(|&left| bytes.ends_with(&password[..left]))
        };
        let longest = self.passwords.iter().filter_map(left).max().unwrap_or(0);
        offsets[offsets.len() - longest..].iter().copied().for_each(found);
    }

    /// Whether a record from the host may repeat a secret.
    #[inline]
    pub(super) fn is_concerned(&self, record: &[u8]) -> bool {
        self.has_passwords() || self.echo_records > 0 || ABEND_MESSAGE.find(record).is_some()
    }

    /// Tells `found` the offset and marks of each byte in a write that repeats a secret.
    #[cold]
    pub(super) fn find_echoes(&mut self, orders: Orders<'_>, mut found: impl FnMut(usize, Marks)) {
        self.find_passwords(orders.clone(), |offset| found(offset, Marks::PASSWORD));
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
            for secret in
                self.hidden.split(|&byte| byte == 0).chain(self.passwords.iter().map(Vec::as_slice))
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
