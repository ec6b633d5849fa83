//! VTAM's logon panel, which is written line by line and scrolls.

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{GE, SF, ebcdic, framed, sba};
use dissect3270::{EventKind, Side};

use crate::harness::{observe, send_streams, sized};

const ROWS: usize = 3;
const COLUMNS: usize = 10;

pub(crate) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let field = [&[0, 0, 0, 0, 0, 0xF5, 0xC3, SF, 0x40][..], &ebcdic("OLD")].concat();
    let mut streams = vec![
        (Side::Host, b"\xFF\xFA\x28\x02\x04IBM-3278-2\xFF\xF0".to_vec()),
        (Side::Host, framed(&field)),
    ];
    let (mut lines, mut expected) = (vec![String::new()], Vec::new());
    for _ in 0..u.int_in_range(1..=3)? {
        let mut record = vec![7, 0, 0, 0, 0];
        for _ in 0..u.int_in_range(1..=9)? {
            // Orders have no effect here, except that an attribute takes up its position.
            let (bytes, text) = match u.int_in_range(0..=6)? {
                0 => (vec![0x15], "\n"),
                1 => (vec![0x25], "\n"),
                2 => ([sba(5), vec![SF, 0x4C]].concat(), " "),
                3 => (vec![GE, 0xC5, 0x03], "■ "),
                4 => (ebcdic("ABCDEFGHIJKLMNOPQRSTUVW"), "ABCDEFGHIJKLMNOPQRSTUVW"),
                _ => (ebcdic("VTAM"), "VTAM"),
            };
            record.extend(bytes);
            for character in text.chars() {
                let line = lines.last_mut().expect("there is always a line");
                line.extend((character != '\n').then_some(character));
                if character == '\n' || line.chars().count() == COLUMNS {
                    lines.push(String::new());
                }
            }
        }
        streams.push((Side::Host, framed(&record)));
        let shown =
            lines[lines.len().saturating_sub(ROWS)..].iter().map(|line| line.trim_end().to_owned());
        expected.push(shown.chain(std::iter::repeat(String::new())).take(ROWS).collect::<Vec<_>>());
    }
    // The application's screen is gone.
    streams.push((Side::Host, framed(&[0, 0, 0, 0, 0, 0xF1, 0xC2])));
    expected.push(vec![String::new(); ROWS]);
    let mut found = Vec::new();
    observe(
        &sized((ROWS, COLUMNS), (ROWS, COLUMNS)),
        |wire| send_streams(&streams, wire),
        |event| match event.kind {
            EventKind::Message(message) => found.extend(message.screen.map(|screen| screen.rows())),
            EventKind::Output(output) if output.record > 1 => {
                found.extend(output.screen.map(|screen| screen.rows()))
            }
            _ => {}
        },
    );
    assert_eq!(found, expected);
    Ok(())
}
