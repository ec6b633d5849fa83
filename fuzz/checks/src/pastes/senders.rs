//! Where the records of a plain dump start and end, and who sent them.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::simulate::{ebcdic, framed, sba};
use dissect3270::{Area, Event, EventKind, Settings};

use super::pasted::Pasted;
use super::shapes::{grouped, gutter};
use crate::sessions::read_back;
use crate::story::{self, hex};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Mark {
    /// Only a blank line or a title parts the records.
    None {
        has_titles: bool,
    },
    Arrow,
    ArrowAlone,
    Heading,
    /// In each line's log prefix.
    Logged,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Digits {
    Spaced,
    /// Wrapped at any column, even inside a byte.
    Wrapped(u8),
    Bracketed,
    Keyed(bool),
    Commented,
    WithGutter,
    /// ISPF's HEX ON, with or without its line of characters.
    Vertical(bool),
}

#[derive(Debug, Arbitrary)]
struct Style {
    mark: Mark,
    digits: Digits,
    is_framed: bool,
    has_headers: bool,
    negotiates: bool,
    quoting: u8,
}

impl Style {
    fn lines(&self, bytes: &[u8]) -> Vec<String> {
        let rows = |row: &dyn Fn(&[u8]) -> String| bytes.chunks(16).map(row).collect();
        let all = hex(bytes);
        match self.digits {
            Digits::Spaced => rows(&|row| grouped(row, 1, " ")),
            Digits::Wrapped(width) => all
                .as_bytes()
                .chunks(24 + usize::from(width % 40))
                .map(|row| String::from_utf8_lossy(row).into())
                .collect(),
            Digits::Bracketed => vec![format!("[{}]", grouped(bytes, 1, ", "))],
            Digits::Keyed(has_colon) => {
                vec![format!("size 9 data{}{all}", if has_colon { ':' } else { '=' })]
            }
            Digits::Commented => {
                rows(&|row| format!("{:47}    AID and more", grouped(row, 1, " ")))
            }
            Digits::WithGutter => {
                rows(&|row| format!("{:35}  *{}*", grouped(row, 4, " "), gutter(row, true)))
            }
            Digits::Vertical(has_characters) => {
                let digits = |first| {
                    format!("       {}", all.chars().skip(first).step_by(2).collect::<String>())
                };
                let characters = has_characters.then(|| format!("000001 {}", gutter(bytes, true)));
                characters.into_iter().chain([digits(0), digits(1)]).collect()
            }
        }
    }

    /// Some forms have no room for a mark before their digits.
    fn mark(&self) -> Mark {
        match (self.digits, self.mark) {
            (Digits::Vertical(_), Mark::Arrow | Mark::Logged)
            | (Digits::Wrapped(_), Mark::Logged) => Mark::Heading,
            (Digits::Keyed(_), Mark::Arrow) => Mark::ArrowAlone,
            (_, mark) => mark,
        }
    }
}

pub(super) fn conversation(u: &mut Unstructured<'_>) -> Result<()> {
    let (style, count) = (Style::arbitrary(u)?, u.int_in_range(2..=3)?);
    let (mark, is_framed) = (style.mark(), style.is_framed);
    let (mut lines, mut expected, mut titles) = (Vec::<String>::new(), Vec::new(), Vec::new());
    for (index, (from, record)) in story::turns(u, count)?.into_iter().enumerate() {
        let mut bytes =
            [if style.has_headers { &[0, 0, 0, 0, 1][..] } else { &[] }, &record].concat();
        if is_framed {
            bytes = framed(&bytes);
        }
        if is_framed && style.negotiates && index < 2 {
            let (verb, words) = if from == Host {
                (0xFD, "DO TERMINAL-TYPE")
            } else {
                (0xFB, "WILL TERMINAL-TYPE")
            };
            bytes.splice(..0, [0xFF, verb, 0x18]);
            expected.push(story::message("negotiation", from, words));
        }
        expected.push(story::record(from, &record));
        let (arrow, heading) = if from == Host { ("<", "OUTBOUND") } else { (">", "INBOUND") };
        let mut own = style.lines(&bytes);
        match mark {
            Mark::None { has_titles: false } => lines.push(String::new()),
            Mark::None { has_titles: true } | Mark::Heading => {
                lines
                    .push(if mark == Mark::Heading { heading } else { "And then this" }.to_owned());
                titles.push(lines.len().to_string());
            }
            Mark::Arrow => own[0].insert_str(0, &format!("{arrow} ")),
            Mark::ArrowAlone => lines.extend([String::new(), arrow.to_owned()]),
            Mark::Logged => own
                .iter_mut()
                .for_each(|line| line.insert_str(0, &format!("14:02:11 [main] {heading} "))),
        }
        lines.extend(own);
    }
    let depth = usize::from(style.quoting % 8).saturating_sub(5);
    let text: String = lines.iter().map(|line| format!("{}{line}\n", "> ".repeat(depth))).collect();
    let pasted = Pasted::with(&text, &Settings::default(), story::of_any);
    pasted.assert_tells(&expected);
    pasted.assert_says("the quoting of a mail", depth.min(1));
    pasted.assert_says(&format!(" of text: {}.", titles.join(", ")), titles.len().min(1));
    let is_unmarked = matches!(mark, Mark::None { .. });
    pasted.assert_says(
        "is read as the Erase/Write command from the host",
        if is_unmarked { count - 1 } else { 0 },
    );
    pasted.assert_says("does not say who sent what", 0);
    Ok(())
}

/// Bytes that may not be what they are taken for are decoded only with a word on how, or not at all.
pub(super) fn doubtful(u: &mut Unstructured<'_>) -> Result<()> {
    let (screen, key) = (story::screen(u)?, story::key(u)?);
    let refused = |text: String, words: &str| {
        let pasted = Pasted::new(&text);
        pasted.assert_tells(&[story::finding("doubtful-dump")]);
        assert!(pasted.messages.contains(words), "{} lacks {words}", pasted.messages);
    };
    let read = |from: Side, record: &[u8], words: &str| {
        let text = hex(record);
        let pasted = Pasted::new(&text);
        pasted.assert_tells(&[story::record(from, record)]);
        pasted.assert_says(words, 1);
    };
    match u.int_in_range(0..=9)? {
        0 => refused(
            format!("< {}", hex(&key)),
            "read much better as a record from the terminal; give --from terminal or mark them with >",
        ),
        1 => refused(
            format!("INBOUND\n{}", hex(&screen)),
            "read much better as a record from the host; give --from host or mark them with <",
        ),
        2 => refused(
            format!("< 7D4040{}", hex(&key[story::KEY_TEXT..])),
            "cannot be from the host, but could be from the terminal",
        ),
        3 => refused(format!("AB{}", hex(&key)), "that start with X'AB' are no 3270 record"),
        4 => refused(hex(&[ebcdic("AB"), story::some_text(u)?].concat()), "more likely a name"),
        5 => read(
            Terminal,
            &[&[0xF5, 0xD9][..], &key[2..]].concat(),
            "is read as the PF5 key from the terminal, because the bytes after it do not suit the Erase/Write command",
        ),
        6 => read(
            Terminal,
            &[0x6E],
            "is ambiguous: both the PA2 key from the terminal and the Read Modified All command from the host are coherent. The first is shown; `--from host`",
        ),
        7 => read(
            Terminal,
            &[ebcdic("A "), story::some_text(u)?]
                .concat()
                .into_iter()
                .enumerate()
                .map(|(at, byte)| if at == 2 { 0xC1 } else { byte })
                .collect::<Vec<_>>(),
            "this record is from the terminal",
        ),
        8 => read(Terminal, &key, "The dump does not say who sent what"),
        // A line that was passed over may have been a screen that hides the field.
        _ => {
            let &(attribute, is_masked) = u.choose(&[
                ("1D 4C", true),
                ("0xC0 0x6C", true),
                ("1D 40", false),
                ("1E 4C", false),
            ])?;
            let text = format!("The attribute was {attribute} in that place\n\n{}", hex(&key));
            let is_masked_in = |event: &Event<'_>| match event.kind {
                EventKind::Input(input) => Some(input.bytes.visible().is_none().to_string()),
                _ => None,
            };
            Pasted::with(&text, &Settings::default(), is_masked_in)
                .assert_tells(&[is_masked.to_string()]);
        }
    }
    Ok(())
}

/// The words for an input that has lost its AID and cursor.
pub(super) fn of_area(event: &Event<'_>) -> Option<String> {
    match event.kind {
        EventKind::Input(input) if input.data_offset == 0 => Some(received(
            input.aid.code(),
            input.cursor.map(|cursor| cursor.get()),
            input.bytes.unmasked(),
        )),
        _ => story::of_record(event),
    }
}

pub(super) fn received(aid: u8, cursor: Option<u16>, data: &[u8]) -> String {
    format!("area {} with AID {aid:02X} and cursor {cursor:?}", hex(data))
}

/// Data from a program's storage, which the user names or which starts with an SBA.
pub(super) fn area(u: &mut Unstructured<'_>) -> Result<()> {
    let (has_prefix, is_named, is_short) = (u.arbitrary()?, u.arbitrary()?, u.ratio(1, 8)?);
    let data =
        [if is_named && u.arbitrary()? { Vec::new() } else { sba(81) }, story::some_text(u)?]
            .concat();
    let prefix = vec![if is_named { 0x4B } else { 0 }; if has_prefix { 12 } else { 0 }];
    let is_short = is_short && is_named && has_prefix;
    let text = hex(&if is_short { prefix[1..].to_vec() } else { [&prefix[..], &data].concat() });
    let area = with!(
        Area::default(),
        has_prefix = has_prefix,
        aid = dissect3270::datastream::Aid::new(0xF3)
    );
    let settings = with!(Settings::default(), dump_area = is_named.then_some(area));
    let pasted = Pasted::with(&text, &settings, of_area);
    let expected = received(if is_named { 0xF3 } else { 0x7D }, None, &data);
    pasted.assert_tells(&[if is_short { story::finding("malformed-record") } else { expected }]);
    pasted.assert_says(
        if has_prefix { "12-byte prefix" } else { "CICS TIOA" },
        usize::from(!is_named),
    );
    if u.ratio(1, 4)? {
        read_back::check(&settings, u.arbitrary()?, &|wire| {
            _ = settings.reader().dump("dump", text.as_bytes(), wire)
        });
    }
    Ok(())
}
