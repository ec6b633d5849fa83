//! A dump as it stands in a ticket: among sentences that look like hex, and with typos in it.

use arbitrary::{Result, Unstructured};
use dissect3270::Side;

use super::pasted::{Pasted, place};
use super::shapes::{grouped, gutter};
use crate::story;

const SENTENCES: [&str; 26] = [
    "Added 12 more",
    "Task 00042 abended at 14:02:11",
    "2025-06-15 14:02:11",
    "14:02:11 14:02:12",
    "06/15/25 DEC 12",
    "The AID is X'7D' here",
    "See 0x11 and box0x1",
    "Length: 22 bytes",
    "rc=12 len=0042 of it",
    "12 bytes came in",
    "1. First try",
    "ABC is the name",
    "Feb 2025",
    "[1234] Worker started",
    "Ticket 4711-0815 (see 12)",
    "Version 3.2.1 of the app",
    "Offset 0010 holds the field",
    "Terminal 0200 and 0201 are hit",
    "CAFE 12 is closed",
    "Address 1A204000",
    "id=AB12CD34 user=ann",
    "3 x 12 = 36",
    "Dump of 2025/06/15",
    "ORDERS 123456 were lost",
    "It took 120 ms",
    "A1 B2 means nothing",
];

/// The lines of a dump with no offsets, and the column where their bytes start.
fn plain(u: &mut Unstructured<'_>, record: &[u8]) -> Result<(Vec<String>, usize)> {
    let lead = *u.choose(&["", "", "   ", "14:02:11.120 read: ", "[io-3] 14:02:11 data: "])?;
    let (group, between) =
        *u.choose(&[(1, " "), (1, ":"), (1, "-"), (2, " "), (4, " "), (16, "")])?;
    let has_gutter = lead.is_empty() && u.ratio(1, 4)?;
    let line = |row: &[u8]| {
        let shown = if has_gutter { format!("  |{}|", gutter(row, true)) } else { String::new() };
        format!("{lead}{}{shown}", grouped(row, group, between))
    };
    Ok((record.chunks(16).map(line).collect(), lead.len()))
}

/// Every sentence is passed over, and is listed.
pub(super) fn sentences(u: &mut Unstructured<'_>) -> Result<()> {
    let record = story::key(u)?;
    let (first, before, after) =
        (u.choose_index(SENTENCES.len())?, u.int_in_range(0..=8)?, u.int_in_range(0..=3)?);
    let mut sentences = SENTENCES.iter().cycle().skip(first).map(|sentence| (*sentence).to_owned());
    let mut lines: Vec<_> = sentences.by_ref().take(before).collect();
    lines.push((*u.choose(&["", "```", "-----"])?).to_owned());
    let row = |(at, row): (usize, &[u8])| {
        format!("{:04X}  {:35}  *{}*", 16 * at, grouped(row, 4, " "), gutter(row, true))
    };
    lines.extend(record.chunks(16).enumerate().map(row));
    let last = lines.len();
    lines.push(String::new());
    lines.extend(sentences.take(after));
    let text = lines.join("\n");
    let pasted = Pasted::new(&text);
    pasted.assert_tells_at(&[(last, story::record(Side::Terminal, &record))]);
    let numbers: Vec<_> =
        (1..=before).chain((last + 2..).take(after)).map(|line| line.to_string()).collect();
    let end = if numbers.len() > 8 { ", ...." } else { "." };
    pasted.assert_says(
        &format!(" of text: {}{end}", numbers[..numbers.len().min(8)].join(", ")),
        numbers.len().min(1),
    );
    Ok(())
}

/// With no offsets to count by, a typo or a lost digit is still an error at its place.
pub(super) fn slips(u: &mut Unstructured<'_>) -> Result<()> {
    let record = [story::key(u)?, vec![0xC1; 24]].concat();
    let (mut lines, start) = plain(u, &record)?;
    let (line, digit) = (u.int_in_range(0..=1)?, u.int_in_range(0..=31)?);
    let mut digits =
        lines[line].char_indices().skip(start).filter(|(_, digit)| digit.is_ascii_hexdigit());
    let column = digits.nth(digit).map_or(start, |(column, _)| column);
    let error = match u.int_in_range(0..=4)? {
        0 | 1 => {
            lines[line].replace_range(column..=column, u.choose(&["O", "l", "Z"])?);
            Some(place(line, column))
        }
        2 => {
            lines[line].remove(column);
            Some("an odd number of hex digits".to_owned())
        }
        _ => None,
    };
    let text = lines.join("\n");
    match error {
        Some(words) => Pasted::new(&text).assert_refused(&[&words]),
        None => Pasted::new(&text)
            .assert_tells_at(&[(lines.len(), story::record(Side::Terminal, &record))]),
    }
    Ok(())
}

/// A program's log, with a line after each record that names a value.
pub(super) fn named_values(u: &mut Unstructured<'_>) -> Result<()> {
    let (prefix, records) = (u.choose(&["", "read: ", "DEBUG data="])?, story::turns(u, 3)?);
    let mut text = String::new();
    for (_, record) in &records {
        let name = u.choose(&["Input key=", "aid = ", "DEBUG length="])?;
        text += &format!("{prefix}{}\n{name}{:02X}\n", story::hex(record), u.arbitrary::<u8>()?);
    }
    let expected: Vec<_> =
        records.iter().map(|(from, record)| story::record(*from, record)).collect();
    Pasted::new(&text).assert_tells(&expected);
    Ok(())
}
