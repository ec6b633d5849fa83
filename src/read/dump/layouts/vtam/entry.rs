//! The entries of a buffer trace, each of which is one RU.

use crate::base::text::parse_hex;
use crate::base::{Error, Side};
use crate::read::dump::layouts::rows::words;
use crate::read::dump::line::Line;
use crate::read::dump::lines::Lines;

/// The first byte of an RH, which is all that matters here.
#[derive(Clone, Copy)]
pub(crate) struct RequestHeader(pub(crate) u8);

impl RequestHeader {
    pub(super) fn is_response(self) -> bool {
        self.0 & 0x80 != 0
    }

    pub(super) fn is_data(self) -> bool {
        self.0 & 0x60 == 0
    }

    pub(super) fn is_session_control(self) -> bool {
        self.0 & 0x60 == 0x60
    }

    /// It starts with a function management or network services header.
    pub(super) fn is_formatted(self) -> bool {
        self.0 & 0x08 != 0
    }

    pub(super) fn has_sense(self) -> bool {
        self.0 & 0x04 != 0
    }

    pub(super) fn begins_chain(self) -> bool {
        self.0 & 0x02 != 0
    }

    pub(super) fn ends_chain(self) -> bool {
        self.0 & 0x01 != 0
    }
}

#[derive(Default)]
pub(crate) struct Entry<'a> {
    /// `None` if the heading is not in the text.
    pub(crate) from: Option<Side>,
    pub(crate) terminal: &'a str,
    /// It is between the terminal and VTAM itself.
    pub(crate) is_with_sscp: bool,
    /// The USER copy, from the application's own buffer, has none.
    pub(crate) header: Option<RequestHeader>,
    /// As the TH gives it.
    pub(crate) length: Option<usize>,
    pub(crate) is_suppressed: bool,
    pub(crate) bytes: Vec<u8>,
    pub(crate) line: u64,
}

impl Entry<'_> {
    /// A trace without AMOUNT=FULL keeps only the start of each RU.
    pub(super) fn is_whole(&self) -> bool {
        self.length.is_none_or(|length| length <= self.bytes.len())
    }
}

fn heading<'a>(line: &Line<'a>) -> Option<Entry<'a>> {
    let (_, rest) = line.source.split_once("BUFF ")?;
    let from = match (line.has_word("INBOUND"), line.has_word("OUTBOUND")) {
        (true, false) => Side::Terminal,
        (false, true) => Side::Host,
        _ => return None,
    };
    // The destination comes before the origin.
    let mut names = rest.split([' ', '/']).filter(|name| !name.is_empty());
    let (first, second) = (names.next()?, names.next()?);
    let (terminal, host) = if from == Side::Host { (first, second) } else { (second, first) };
    let is_with_sscp = host.rsplit('.').next() == Some("VTAM");
    Some(Entry { from: Some(from), terminal, is_with_sscp, line: line.number, ..Entry::default() })
}

/// What follows `RH=`, as its first byte and the rest of the line.
fn request_header<'a>(line: &Line<'a>) -> Option<(RequestHeader, &'a str)> {
    let (digits, rest) = line.source.split_once("RH=")?.1.split_at_checked(6)?;
    Some((RequestHeader(parse_hex(digits)?[0]), rest))
}

/// `None` if the text is no buffer trace.
pub(super) fn entries<'a>(lines: Lines<'a>) -> Option<Result<Vec<Entry<'a>>, Error>> {
    lines.iter().find(|line| {
        request_header(line).is_some() || (heading(line).is_some() && line.source.contains('/'))
    })?;
    let mut entries: Vec<Entry<'a>> = Vec::new();
    for line in lines.iter() {
        let line = &line;
        if let Some(entry) = heading(line) {
            // A full trace splits a long RU into segments.
            let carries_on =
                line.has_word("SEGMENT") && (line.has_word("MIDDLE") || line.has_word("LAST"));
            if !carries_on
                || entries
                    .last()
                    .is_none_or(|last| (last.from, last.terminal) != (entry.from, entry.terminal))
            {
                entries.push(Entry { is_suppressed: carries_on, ..entry });
            }
            continue;
        }
        let header = request_header(line);
        if header.is_some() && entries.last().is_none_or(|last| last.header.is_some()) {
            entries.push(Entry::default());
        }
        let Some(entry) = entries.last_mut() else { continue };
        let mut data = line.source_trimmed().trim_start_matches("USER").trim_start_matches("VTAM");
        if let Some((header, rest)) = header {
            let count =
                data.split("RH=").next()?.split_whitespace().last().filter(|word| word.len() == 4);
            let length =
                count.and_then(|count| usize::from_str_radix(count, 16).ok()?.checked_sub(3));
            (entry.header, entry.length, entry.line, data) =
                (Some(header), length, line.number, rest);
        }
        entry.is_suppressed |= line.has_word("SUPPRESSED") && !line.source.contains('*');
        match words(line, data) {
            Some(Ok(bytes)) => {
                entry.bytes.extend(bytes);
                entry.line = line.number;
            }
            Some(Err(error)) => return Some(Err(error)),
            None => {}
        }
    }
    Some(Ok(entries))
}
