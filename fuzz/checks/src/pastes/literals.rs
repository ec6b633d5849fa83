//! Bytes as C, Python and assembler write them.

use arbitrary::{Result, Unstructured};
use dissect3270::Side;

use super::pasted::{Pasted, place};
use crate::story::{self, hex};

/// One line for some bytes, and the column at which the digits of the last of them start.
fn line(offset: usize, bytes: &[u8], form: u8) -> (String, usize) {
    let each = |write: fn(&u8) -> String, between: &str| {
        bytes.iter().map(write).collect::<Vec<_>>().join(between)
    };
    let (start, end) = match form {
        0 => (format!("  {}", each(|byte| format!("0x{byte:02x}"), ", ")), ", /* 0x11 is SBA */"),
        1 => (format!("  /* 0x40 */ {}", each(|byte| format!("0X{byte:X}"), "U,")), "U, // 0x13"),
        2 => (format!("{offset:#06x}: {}", each(|byte| format!("0x{byte:02x}"), " ")), " # box0x1"),
        3 => (format!("data += b'{}", each(|byte| format!("\\x{byte:02x}"), "")), "'"),
        4 => (each(|byte| format!("\\x{byte:02X}"), ","), ""),
        5 => (format!("BOX      DC    XL{}'{}", bytes.len(), hex(bytes)), "'"),
        6 => (format!("  VALUE x\"{}", each(|byte| hex(&[*byte]), " ")), "\"."),
        7 => (format!("  {}", each(|byte| format!("X'{byte:02X}"), "',")), "'"),
        8 => (format!("data += bytes.fromhex('{}", each(|byte| format!("{byte:02x}"), " ")), "')"),
        9 => (format!("  \"{}", hex(bytes)), "\"  # 0x11"),
        _ => (format!("\"{}", each(|byte| format!("\\{byte:03o}"), "")), "\""),
    };
    (start.clone() + end, start.len() - 2)
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (form, width) = (u.int_in_range(0..=10)?, u.int_in_range(4..=12)?);
    // The program tab is there for its single digit.
    let record = [story::screen(u)?, vec![0x05, 0xC1]].concat();
    let (mut lines, columns): (Vec<_>, Vec<_>) =
        record.chunks(width).enumerate().map(|(at, bytes)| line(at * width, bytes, form)).unzip();
    let (last, column) = (lines.len() - 1, columns[lines.len() - 1]);
    let error = match u.int_in_range(0..=if form < 9 || (form == 9 && last > 0) { 5 } else { 3 })? {
        4 => {
            lines[last].replace_range(column + 1..=column + 1, "G");
            vec![place(last, column + 1), "'G' is not a hex digit".to_owned()]
        }
        5 if form != 3 && form != 4 => {
            lines[last].insert(column, '4');
            vec![format!("dump:{}:", last + 1), "an odd number".to_owned()]
        }
        0 if form < 2 => {
            lines[0].insert_str(0, "static char packet[0x20] = {");
            lines.push("};".to_owned());
            Vec::new()
        }
        _ => Vec::new(),
    };
    if form == 9 {
        lines[0].insert_str(0, "bytes.fromhex(");
        lines.push(")".to_owned());
    }
    let text = lines.join("\n");
    match &error[..] {
        [place, cause] => Pasted::new(&text).assert_refused(&[place, cause]),
        _ => Pasted::new(&text).assert_tells_at(&[(last + 1, story::record(Side::Host, &record))]),
    }
    Ok(())
}
