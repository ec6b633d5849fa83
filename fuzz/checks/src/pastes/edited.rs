//! Dumps that someone has wrapped, annotated or cut down to one line.

use arbitrary::{Result, Unstructured};
use dissect3270::{Settings, Side};

use super::pasted::{Pasted, place};
use super::shapes::{grouped, gutter};
use crate::harness::observe;
use crate::story::{self, hex};

fn assert_holds(text: &str, record: &[u8]) {
    Pasted::new(text).assert_tells(&[story::record(Side::Terminal, record)]);
}

/// An input of just so many bytes.
fn key(u: &mut Unstructured<'_>, length: usize) -> Result<Vec<u8>> {
    Ok(story::key(u)?.into_iter().chain((0xD1..=0xD7).cycle()).take(length).collect())
}

/// Wrapping may split a byte, at the end of a line or where a blank has replaced the line end.
pub(super) fn wrapped(u: &mut Unstructured<'_>) -> Result<()> {
    let (width, record) = (*u.choose(&[9, 15, 21, 33])?, key(u, 40)?);
    let digits = hex(&record);
    let rows: Vec<_> = (0..digits.len())
        .step_by(width)
        .map(|at| &digits[at..digits.len().min(at + width)])
        .collect();
    let (start, rest) = (rows[0], &digits[width..]);
    let odd = |column| [place(0, column), "an odd number of hex digits".to_owned()];
    let (text, error) = match u.int_in_range(0..=6)? {
        0 => (rows.join("\n"), None),
        1 => (format!("{start} {rest}"), None),

        2 => (format!("{start}\n{} {}", &rest[..3], &rest[3..]), None),
        // Whole bytes follow the half, so it has lost its other digit.
        3 => (format!("{start}\n{} {}", &rest[1..5], &rest[5..]), Some(odd(0))),
        4 => (format!("{start} {} {}", &rest[1..5], &rest[4..]), Some(odd(0))),
        5 => (format!("{start} {} {}", &rest[..1], &rest[1..]), Some(odd(0))),
        _ => (format!("{} {} {rest}", &start[..width - 1], &start[width - 1..]), Some(odd(width))),
    };
    match error {
        Some([place, cause]) => Pasted::new(&text).assert_refused(&[&place, &cause]),
        None => assert_holds(&text, &record),
    }
    Ok(())
}

/// What stands before and after the digits of a single line is no data.
pub(super) fn lone(u: &mut Unstructured<'_>) -> Result<()> {
    let (group, record) = (*u.choose(&[1, 2, 4])?, key(u, 16)?);
    let (digits, shown) = (grouped(&record, group, " "), gutter(&record, true));
    let halves = [&record[..8], &record[8..]].map(|half| grouped(half, group, " ")).join("  ");
    let text = match u.int_in_range(0..=17)? {
        0 => format!("00000  {digits}"),
        1 => format!("000000  {digits}"),
        2 => format!("+0  {digits}"),
        3 => format!("0010: {digits}"),
        4 => format!("1A204000: {digits}"),
        5 => format!("1A204000  {digits}  *{shown}*"),
        6 => format!("+000000 1A204000  {digits}  *{shown}*"),
        7 => format!("1A204000  {digits}"),
        8 => format!("Task 12 read data={}", hex(&record)),
        9 => format!("Task 12 read hex:{digits}"),
        10 => format!("14:02:11 {digits}"),
        11 => format!("   >{digits}"),
        12 => format!("{digits}     DEC 12 is the cursor"),
        13 => format!("0000:  {digits}     FACE BEAD"),
        14 => format!("0000:  {halves}     1234ABCD"),
        15 => format!("{digits} [{shown}]"),
        16 => format!("The program got {digits}."),
        _ => format!("{digits} is what came in"),
    };
    assert_holds(&text, &record);
    Ok(())
}

/// Two rows whose offsets disagree with their bytes are an error, however the offsets are written.
pub(super) fn miscounted(u: &mut Unstructured<'_>) -> Result<()> {
    let (group, record) = (*u.choose(&[1, 4])?, key(u, 32)?);
    let &[first, second] = u.choose(&[
        ["0000", "0010"],
        ["+0", "+1"],
        ["000", "010"],
        ["0100:", "0110:"],
        ["0x0:", "0x10:"],
    ])?;
    let rows = [&record[..12], &record[16..]].map(|row| grouped(row, group, " "));
    let text = format!("{first}  {}\n{second}  {}", rows[0], rows[1]);
    Pasted::new(&text).assert_refused(&[&place(1, 0), "but that line has 12"]);
    Ok(())
}

/// Words that only look like literals stand among those that are.
pub(super) fn source(u: &mut Unstructured<'_>) -> Result<()> {
    let record = key(u, 12)?;
    let each =
        |lead: &str| record.iter().map(|byte| format!("{lead}{byte:02x}")).collect::<Vec<_>>();
    let (numbers, escapes) = (each("0x").join(", "), each("\\x"));
    let text = match u.int_in_range(0..=5)? {
        0 => format!("box0x11 = [{numbers}]"),
        1 => format!("MAX'12' DC X'{}'", hex(&record)),
        2 => format!("send(0x17, b'{}')", escapes.concat()),
        3 => format!("send(fd, \"{}\", \"{}\")", escapes[..5].concat(), escapes[5..].concat()),
        4 => format!("read at 0x10: [{numbers}]"),
        _ => format!("[{},{}]", escapes[..5].concat(), escapes[5..].concat() + " "),
    };
    assert_holds(&text, &record);
    Ok(())
}

/// A file may hold the bytes themselves, or a terminal's colour codes among its digits.
pub(super) fn saved(u: &mut Unstructured<'_>) -> Result<()> {
    let record = match u.int_in_range(0..=3)? {
        0 => vec![*u.choose(&[0x6B, 0x6C, 0x6D])?],
        1 => b"}@@".to_vec(),
        2 => b"}@A\x11@A\\\\\\\\".to_vec(),
        _ => key(u, 20)?,
    };
    let digits = hex(&record);
    let (start, rest) = digits.split_at(2);
    let file = if record.len() > 3 && u.arbitrary()? {
        format!("\x1B[1;32m{start}\x1B[m\x1B[K{rest}").into_bytes()
    } else {
        record.clone()
    };
    // Text in Latin-1 is no UTF-8 either, but most of it is letters and digits.
    let is_latin = record.len() == 20 && u.ratio(1, 3)?;
    let file = if is_latin {
        [b"Gr\xF6\xDFe der Eingabe\n\n", grouped(&record, 1, ":").as_bytes()].concat()
    } else {
        file
    };
    let (settings, mut told) = (Settings::default(), Vec::new());
    observe(
        &settings,
        |wire| assert_eq!(settings.reader().dump("dump", &file, wire), Ok(())),
        |event| told.extend(story::of_record(event)),
    );
    assert_eq!(told, [story::record(Side::Terminal, &record)]);
    Ok(())
}
