//! What CEDF, Hercules, a CICS trace and the storage displays print.

use arbitrary::{Result, Unstructured};
use dissect3270::Settings;
use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::read_storage;
use dissect3270::internal::simulate::ebcdic;

use super::pasted::Pasted;
use super::senders::{of_area, received};
use super::shapes::{grouped, gutter, rows};
use crate::story::{self, hex};

fn words(row: &[u8]) -> String {
    format!("{:35}  *{:16}*", grouped(row, 4, " "), gutter(row, true))
}

/// CEDF's screens for a SEND and for a RECEIVE, each before and after it is carried out.
pub(super) fn edf(u: &mut Unstructured<'_>) -> Result<()> {
    let (has_heading, is_in_hex, is_cut, has_eib) = u.arbitrary::<(bool, bool, bool, bool)>()?;
    let (screen, key, receives) = (story::screen(u)?, story::key(u)?, u.int_in_range(0..=2)?);
    let heading = if has_heading {
        " TRANSACTION: PAY1 PROGRAM: PAYROLL TASK: 0000042 APPLID: CICSA DISPLAY: 00\n"
    } else {
        ""
    };
    let panel = |is_done: bool, command: &str| {
        let status =
            if is_done { "COMMAND EXECUTION COMPLETE" } else { "ABOUT TO EXECUTE COMMAND" };
        format!("{heading} STATUS:  {status}\n EXEC CICS {command}\n")
    };
    let length = |length: usize| {
        if is_in_hex { format!("LENGTH (X'{length:04X}')") } else { format!("LENGTH ({length})") }
    };
    // Arguments wrap, and storage goes on past the data.
    let shown = |bytes: &[u8]| {
        format!("(X'{}\n   {}'...)  AT X'00101000'", hex(&bytes[..3]), hex(&bytes[3..]))
    };
    let (mut text, mut expected) = (String::new(), Vec::new());

    let &(options, lead) = u.choose(&[
        ("ERASE", &[0xF5, 0xC3][..]),
        ("CTLCHAR (X'C2')", &[0xF1, 0xC2]),
        ("STRFIELD", &[0xF3]),
    ])?;
    let data = if lead.len() == 1 { vec![0, 5, 1, 0xFF, 2] } else { screen[2..].to_vec() };
    let sends = receives == 0 || u.arbitrary()?;
    if sends {
        let command = format!(
            "SEND\n FROM {}\n {}\n {options}",
            shown(&[&data[..], &[0x4B; 3]].concat()),
            length(data.len())
        );
        text += &(panel(false, &command) + &panel(true, &command));
        expected.push(story::record(Host, &[lead, &data].concat()));
    }
    let (data, is_mapped) = (&key[3..], receives > 0 && u.ratio(1, 8)?);
    for _ in 0..receives {
        let map = if is_mapped { "MAP ('ORDERS')" } else { "" };
        let command = |data: &[u8]| {
            format!(
                "RECEIVE {map}\n INTO {}\n {}",
                shown(data),
                length(data.len() + 300 * usize::from(is_cut))
            )
        };
        text += &(panel(false, &command(&[0x4B; 4])) + &panel(true, &command(data)));
    }
    if has_eib {
        text += &format!(
            " EIBCPOSN = {}\n EIBAID = X'F3' AT X'0010001A'\n",
            if is_in_hex { "X'0155'" } else { "+341" }
        );
    }
    for _ in 0..receives {
        let knows_key = has_eib && receives == 1;
        expected.push(received(
            if knows_key { 0xF3 } else { 0x7D },
            knows_key.then_some(341),
            data,
        ));
        expected.extend(is_cut.then(|| story::finding("gap")));
    }
    let pasted = Pasted::with(&text, &Settings::default(), of_area);
    if is_mapped {
        pasted.assert_refused(&["this is a symbolic map"]);
        return Ok(());
    }
    pasted.assert_tells(&expected);
    pasted
        .assert_says("ENTER is assumed", usize::from(receives > 1 || (receives == 1 && !has_eib)));
    Ok(())
}

/// A CCW trace has the first 16 bytes of each record, for any number of devices.
pub(super) fn hercules(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_old, is_format_0) = u.arbitrary::<(bool, bool)>()?;
    let (mut text, mut sessions) = (String::new(), Vec::new());
    for device in ["00C1", "00C0"].into_iter().take(u.int_in_range(1..=2)?) {
        let data = |bytes: &[u8]| {
            let shown = &[bytes, &[0x4B; 16]].concat()[..16];
            if bytes.is_empty() {
                String::new()
            } else {
                format!("=>{} {}", grouped(shown, 4, " "), gutter(shown, true))
            }
        };
        let address = *u.choose(&[0x01_1000, 0x100_1000, 0x1A2_1000])?;
        let command = |code: u32, count: usize, bytes: &[u8]| {
            let (first, second) = if is_format_0 {
                (code << 24 | 0x1000, 0x2000_0000 | count as u32)
            } else {
                (code << 24 | 0x20_0000 | count as u32, address)
            };
            let lead = if is_old {
                format!("HHCCP048I {device}:CCW=")
            } else {
                format!("HHC01315I 0:{device} CHAN: ccw ")
            };
            format!("{lead}{first:08X} {second:08X}{}\n", data(bytes))
        };
        let status = |unused: usize, bytes: &[u8]| match is_old {
            true => format!("HHCCP075I {device}:Stat=0C00 Count={unused:04X} {}\n", data(bytes)),
            false => {
                format!("HHC01312I 0:{device} CHAN: stat 0C00, count {unused:04X}{}\n", data(bytes))
            }
        };
        let (screen, key) = ([&[0x05], &story::screen(u)?[1..]].concat(), story::key(u)?);
        let screen = if u.arbitrary()? {
            screen
        } else {
            [&screen[..2], &screen[screen.len() - 6..]].concat()
        };
        // Select is no 3270 command, and a Read Modified is the channel's way to fetch a key.
        text += &[
            command(0x0B, 1, &[]),
            command(0x05, screen.len() - 1, &screen[1..]),
            status(0, &screen[1..]),
            command(0x06, 2000, &[]),
            status(2000 - key.len(), &key),
            command(0x0F, 1, &[]),
        ]
        .concat();
        let told = |from, record: &[u8], shown: usize| match record.len() > shown {
            true => vec![story::cut(from, &record[..shown]), story::finding("incomplete-record")],
            false => vec![story::record(from, record)],
        };
        sessions.push(
            [told(Host, &screen, 17), told(Terminal, &key, 16), told(Host, &[0x0F], 1)].concat(),
        );
    }
    Pasted::new(&text).assert_sessions(&sessions);
    Ok(())
}

/// Of a trace entry's data items, only the 3270 data is decoded.
pub(super) fn cics_trace(u: &mut Unstructured<'_>) -> Result<()> {
    let (screen, key) = (story::screen(u)?, story::key(u)?);
    let items = [
        (ebcdic("DFHZCQ  "), None),
        (vec![0x01, 0xC2, 0x40, 0x40], None),
        (ebcdic("1234"), None),
        (vec![0, 0, 0, 0x2A], None),
        (key[3..].to_vec(), Some(received(0x7D, None, &key[3..]))),
        (vec![0xF1, 0xC2], Some(story::record(Host, &[0xF1, 0xC2]))),
        (vec![0x6C], Some(story::record(Terminal, &[0x6C]))),
        (screen.clone(), Some(story::record(Host, &screen))),
    ];
    let (mut text, mut expected) =
        ("0010 is no offset\nAP 0017 USER EVENT   TASK-00042\n".to_owned(), Vec::new());
    let (first, count) = (u.choose_index(items.len())?, u.int_in_range(2..=5)?);
    for (number, (bytes, words_for_it)) in (1..=count).zip(items.iter().cycle().skip(first)) {
        let lead = |at| if at == 0 { format!("{number}-") } else { "  ".to_owned() };
        text += &rows(bytes, 16, |at, row| format!("  {}{at:04X}  {}", lead(at), words(row)));
        text +=
            *u.choose(&["", "1 TIME-14:02:10 C1C2C3C4\n", "BEAD C1C2C3C4\n", "KE-0 C1C2C3C4\n"])?;
        expected.extend(words_for_it.clone());
    }
    let pasted = Pasted::with(&text, &Settings::default(), of_area);
    if expected.is_empty() {
        pasted.assert_refused(&[&format!("none of its {count} data items")]);
        return Ok(());
    }
    pasted.assert_tells(&expected);
    let others = count - expected.len();
    pasted.assert_says(&format!("Passed over {others} data item"), others.min(1));
    Ok(())
}

/// Storage that holds an input and then nulls, from Fault Analyzer, InterTest or CEDF's PF5.
pub(super) fn storage(u: &mut Unstructured<'_>) -> Result<()> {
    let (tool, is_area, loses_row) = (u.int_in_range(0..=2)?, u.arbitrary()?, u.ratio(1, 6)?);
    let key = [story::key(u)?, vec![0x4B; 64], ebcdic("END")].concat();
    let data = if is_area { &key[3..] } else { &key };
    let bytes = [data, &[0; 21]].concat();
    let chunks: Vec<_> = bytes.chunks(16).collect();
    let mut lines = vec![
        [" Address  Offset  Hex", " CA InterTest", " TRANSACTION: PAY1 DISPLAY: 00"][tool]
            .to_owned(),
    ];
    let mut is_repeating = false;
    for (index, row) in chunks.iter().enumerate() {
        let (at, repeats) =
            (16 * index, !loses_row && index > 0 && chunks[index - 1] == *row && tool < 2);
        match (repeats, std::mem::replace(&mut is_repeating, repeats), tool) {
            (true, true, _) => {}
            (true, false, _) => lines.push("    Lines same as above".to_owned()),
            (_, _, 0) => lines.push(format!(
                " {:08X} {:>6}  {}",
                0x1A20_4000 + at,
                format!("+{at:X}"),
                words(row)
            )),
            (_, _, 1) => lines.push(format!("  +{at:4X}  {}  55A2{at:02X}", words(row))),
            _ => lines.push(format!(" {:08X}  {at:06X}  {}", 0x1A20_4000 + at, words(row))),
        }
    }
    if loses_row {
        lines.remove(3);
    }
    let text = lines.join("\n");
    let pasted = Pasted::with(&text, &Settings::default(), of_area);
    if loses_row {
        pasted.assert_refused(&["dump:4:", "missing?"]);
        return Ok(());
    }
    pasted.assert_tells(&[if is_area {
        received(0x7D, None, data)
    } else {
        story::record(Terminal, data)
    }]);
    assert_eq!(read_storage(text.as_bytes()), Ok(bytes), "from:\n{text}");
    Ok(())
}
