//! What `od` and `hexdump` print: words in the machine's order, repeats, and a closing length.

use arbitrary::{Result, Unstructured};
use dissect3270::Side;

use super::pasted::Pasted;
use crate::story;

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_octal, digits) = *u.choose(&[(true, 7), (false, 7), (false, 6)])?;
    let (size, radix) = *u.choose(&[(1, 16), (1, 8), (2, 16), (2, 8), (4, 16)])?;
    let mut record = story::key(u)?;
    record.resize(record.len() + *u.choose(&[0, 1, 40, 70])?, 0x4B);
    record.extend(u.arbitrary::<bool>()?.then_some(0xC1));

    let offset =
        |at: usize| if is_octal { format!("{at:0digits$o}") } else { format!("{at:0digits$x}") };
    let word = |bytes: &[u8]| {
        let value = bytes.iter().rev().fold(0_u32, |value, &byte| value * 256 + u32::from(byte));
        if radix == 8 {
            format!(" {value:0width$o}", width = 3 * size)
        } else {
            format!(" {value:0width$x}", width = 2 * size)
        }
    };
    let (rows, mut lines): (Vec<_>, Vec<String>) = (record.chunks(16).collect(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        if index == 0 || rows[index - 1] != *row {
            lines.push(offset(16 * index) + &row.chunks(size).map(word).collect::<String>());
        } else if lines.last().is_some_and(|last| last != "*") {
            lines.push("*".to_owned());
        }
    }
    // With one row and then a repeat, nothing would show the radix of the offsets.
    if lines.get(1).is_some_and(|line| line == "*") {
        return Ok(());
    }
    let text = [lines.join("\n"), offset(record.len())].join("\n");
    Pasted::new(&text).assert_tells(&[story::record(Side::Terminal, &record)]);
    Ok(())
}
