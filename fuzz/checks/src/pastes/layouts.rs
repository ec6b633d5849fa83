//! A whole conversation, printed as each tool prints it.

use std::fmt::Write;

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::simulate::Script;
use dissect3270::{Event, EventKind, Settings, Side};

use super::pasted::Pasted;
use super::shapes::{base64, grouped, gutter, rows};
use crate::harness::{observe, pieces};
use crate::story;

type Record = (Side, Vec<u8>);
/// `size` varies how the layout cuts things up.
type Printer = fn(records: &[Record], size: usize) -> String;

const PRINTERS: [Printer; 10] = [
    follow_hex,
    follow_raw,
    follow_yaml,
    text_export,
    fields,
    vtam,
    pw3270,
    galasa,
    quoted_trace,
    vtam_twice,
];

/// The Telnet stream, in segments of at most `size` bytes.
fn segments(records: &[Record], size: usize) -> Vec<Record> {
    let mut segments =
        vec![(Side::Host, vec![0xFF, 0xFD, 0x18]), (Side::Terminal, vec![0xFF, 0xFB, 0x18])];
    for (from, record) in records {
        let doubled = record.iter().flat_map(|&byte| vec![byte; 1 + usize::from(byte == 0xFF)]);
        let framed: Vec<u8> = doubled.chain([0xFF, 0xEF]).collect();
        segments.extend(framed.chunks(size).map(|part| (*from, part.to_vec())));
    }
    segments
}

fn hex(bytes: &[u8]) -> String {
    grouped(bytes, usize::MAX, "").to_lowercase()
}

fn pick<T>(from: Side, host: T, terminal: T) -> T {
    if from == Side::Host { host } else { terminal }
}

fn follow_hex(records: &[Record], size: usize) -> String {
    let (mut text, mut sent) = (String::new(), [0; 2]);
    for (from, bytes) in segments(records, size) {
        // Either end may be the first, and so the one that is not indented.
        let indent = if (from == Side::Host) == size.is_multiple_of(2) { "    " } else { "" };
        text += &rows(&bytes, 16, |at, row| {
            let halves: Vec<_> =
                row.chunks(8).map(|half| grouped(half, 1, " ").to_lowercase()).collect();
            let shown: Vec<_> = row.chunks(8).map(|half| gutter(half, false)).collect();
            format!(
                "{indent}{:08X}  {:48}  {}",
                sent[from as usize] + at,
                halves.join("  "),
                shown.join(" ")
            )
        });
        sent[from as usize] += bytes.len();
    }
    text
}

fn follow_raw(records: &[Record], size: usize) -> String {
    let line = |(from, bytes): &Record| format!("{}{}\n", pick(*from, "\t", ""), hex(bytes));
    "Follow: tcp,raw\nNode 0: 192.0.2.7:50000\nNode 1: 192.0.2.1:3270\n".to_owned()
        + &segments(records, size).iter().map(line).collect::<String>()
}

fn follow_yaml(records: &[Record], size: usize) -> String {
    let packet = |(at, (from, bytes)): (usize, &Record)| {
        let (peer, body) =
            (pick(*from, 1, 0), rows(bytes, 57, |_, row| format!("      {}", base64(row))));
        match size % 2 {
            0 => format!("  - packet: {at}\n    peer: {peer}\n    data: !!binary |\n{body}"),
            _ => format!("# Packet {at}\npeer{peer}_{at}: !!binary |\n{body}"),
        }
    };
    segments(records, size).iter().enumerate().map(packet).collect()
}

fn text_export(records: &[Record], size: usize) -> String {
    let (mut text, mut sent) = (String::new(), [1_u32; 2]);
    for (at, (from, bytes)) in segments(records, size).into_iter().enumerate() {
        let (own, other, ports) = (
            from as usize,
            from.other() as usize,
            pick(from, 23 << 16 | 50_000, 50_000 << 16 | 23),
        );
        let header = [
            0x4500_0028 + bytes.len() as u32,
            0,
            0x4006_0000,
            1 + own as u32,
            1 + other as u32,
            ports,
            sent[own],
            sent[other],
            0x5018_FFFF,
            0,
        ];
        let packet = [&header.map(u32::to_be_bytes).concat(), &bytes[..]].concat();
        let dump = |bytes: &[u8]| {
            rows(bytes, 16, |at, row| {
                format!(
                    "{at:04x}  {:47}   {}",
                    grouped(row, 1, " ").to_lowercase(),
                    gutter(row, true)
                )
            })
        };
        let _ = write!(
            text,
            "Frame {}: {} bytes on wire\n    0100 .... = Version: 4\n\n{}",
            at + 1,
            packet.len(),
            dump(&packet)
        );
        let _ = writeln!(text, "Reassembled TCP ({} bytes):\n{}", bytes.len(), dump(&bytes));
        sent[own] += bytes.len() as u32;
    }
    text
}

fn fields(records: &[Record], size: usize) -> String {
    let line = |(at, (from, bytes)): (usize, &Record)| match size % 3 {
        0 => format!("{}\t{}\n", pick(*from, 3270, 50_000), hex(bytes)),
        1 => format!(
            "{}\t0.{at:06}\t{}\t{}\n",
            at + 1,
            pick(*from, "192.0.2.1", "192.0.2.7"),
            hex(bytes)
        ),
        _ => format!(
            "{},{},{}\n",
            pick(*from, "50000,23", "23,50000"),
            bytes.len(),
            grouped(bytes, 1, ":")
        ),
    };
    segments(records, size).iter().enumerate().map(line).collect()
}

fn vtam_entry(from: Side, header: Option<u8>, bytes: &[u8]) -> String {
    let heading = pick(
        from,
        "NETA.LU1 /NETA.APPL  LRC(000,000)  OUTBOUND",
        "NETA.APPL /NETA.LU1  LRC(000,000)  INBOUND",
    );
    let lead = header.map_or("USER".to_owned(), |header| {
        format!("VTAM  TH=40000000 00000000 {:04X}  RH={header:02X}8000\n", bytes.len() + 3)
    });
    let data = rows(bytes, 32, |_, row| {
        format!("    {:71}   *{:32}*", grouped(row, 4, " "), gutter(row, true))
    });
    format!(
        "USRFD FEF ASCB 00F12300  JOBN APPL\n BUFF {heading}\n {lead}{data}  GMT-06/15/25 10:00:00.120000\n"
    )
}

fn vtam_chain((from, bytes): &Record, size: usize) -> String {
    let last = (bytes.len() - 1) / size;
    let unit =
        |(at, unit)| vtam_entry(*from, Some(u8::from(at == 0) << 1 | u8::from(at == last)), unit);
    bytes.chunks(size).enumerate().map(unit).collect::<String>()
        + &vtam_entry(from.other(), Some(0x83), &[])
}

fn vtam(records: &[Record], size: usize) -> String {
    records.iter().map(|record| vtam_chain(record, size)).collect()
}

fn vtam_twice(records: &[Record], size: usize) -> String {
    let both = |record: &Record| {
        let (user, chain) = (vtam_entry(record.0, None, &record.1), vtam_chain(record, size));
        pick(record.0, [&user, &chain], [&chain, &user]).map(String::as_str).concat()
    };
    records.iter().map(both).collect()
}

fn pw3270(records: &[Record], size: usize) -> String {
    let entry = |(from, bytes): &Record| {
        let digits = |row: &[u8], shift: u8| {
            row.iter().map(|byte| format!("{:x}", byte >> shift & 15)).collect::<String>()
        };
        let body = rows(bytes, 120, |_, row| {
            format!("\t{}\n\t{}\n\t{}\n", gutter(row, true), digits(row, 4), digits(row, 0))
        });
        format!(
            "{} data len={}\n\n{body}",
            pick(*from, "< 06/15/25 10:00:00 RECV", "> 06/15/25 10:00:00 SEND"),
            bytes.len()
        )
    };
    segments(records, size).iter().map(entry).collect()
}

fn galasa(records: &[Record], _: usize) -> String {
    let line = |(from, bytes): &Record| {
        format!(
            "15/06/2025 10:00:00.120 TRACE d.g.z.{}={}\n",
            pick(*from, "i.c.NetworkThread - inbound", "s.Screen - outbound"),
            hex(bytes)
        )
    };
    records.iter().map(line).collect()
}

fn quoted_trace(records: &[Record], size: usize) -> String {
    let quotes = "> ".repeat(1 + size % 3);
    let read = |(from, bytes): &Record| {
        rows(bytes, 32, |at, row| {
            format!("{quotes}{} {at:<#5x} {}", pick(*from, '<', '>'), hex(row))
        })
    };
    format!("You wrote:\n{quotes}RCVD DO TERMINAL TYPE\n")
        + &segments(records, size).iter().map(read).collect::<String>()
}

/// Every layout gives back the records that were printed, each from its side, and no finding.
pub fn layouts(bytes: &[u8]) {
    pieces(bytes).for_each(check_printed);
}

fn check_printed(bytes: &[u8]) {
    let Ok((layout, size, script)) =
        <(u8, u8, Script)>::arbitrary_take_rest(Unstructured::new(bytes))
    else {
        return;
    };
    let mut sent = Vec::new();
    for turn in script.turns() {
        sent.extend(turn.outputs.iter().map(|output| (Side::Host, output.clone())));
        sent.push((Side::Terminal, turn.input.clone()));
    }
    let text = PRINTERS[usize::from(layout) % PRINTERS.len()](&sent, 16 + usize::from(size));
    let alternate_size = dissect3270::datastream::ScreenSize::of_model(script.model());
    let settings = with!(Settings::default(), show_hidden = true, alternate_size = alternate_size);
    let mut found = Vec::new();
    observe(
        &settings,
        |wire| {
            assert_eq!(settings.reader().dump("dump", text.as_bytes(), wire), Ok(()), "in:\n{text}")
        },
        |event| match event.kind {
            EventKind::Output(output) => found.push((Side::Host, output.bytes.unmasked().to_vec())),
            EventKind::Input(input) => {
                found.push((Side::Terminal, input.bytes.unmasked().to_vec()))
            }
            EventKind::Finding(finding) => panic!("{finding:?} in:\n{text}"),
            _ => {}
        },
    );
    assert!(found == sent, "other records come out of:\n{text}");
}

/// A layout with a line missing or changed is refused or has a finding, and is never read as if sound.
pub(super) fn damaged(u: &mut Unstructured<'_>) -> Result<()> {
    let records = story::turns(u, 2)?;
    let without = |text: String, start: &str| {
        let at = text.lines().position(|line| line.starts_with(start));
        text.lines()
            .enumerate()
            .filter(|(index, _)| Some(*index) != at)
            .map(|(_, line)| format!("{line}\n"))
            .collect::<String>()
    };
    let is_masked = |event: &Event<'_>| match event.kind {
        EventKind::Input(input) => Some(input.bytes.visible().is_none().to_string()),
        _ => None,
    };
    match u.int_in_range(0..=7)? {
        0 => Pasted::new(&without(text_export(&records, 200), "0010"))
            .assert_refused(&["dump:5:", "is a line missing?"]),
        1 => Pasted::new("No.     Time     Source\n    0100 .... = Version: 4\n")
            .assert_refused(&["but not their bytes"]),
        2 => Pasted::new(&galasa(&records, 0).replace("outbound=", "outbound=4"))
            .assert_refused(&["dump:2:", "not whole bytes"]),
        3 => Pasted::new(&follow_yaml(&records, 200).replace("//0Y", "//0"))
            .assert_refused(&["dump:3:", "Base64"]),
        4 => {
            let text = pw3270(&records, 200).replacen("\tff1\n", "\tfg1\n", 1);
            let told = records.iter().map(|(from, record)| story::record(*from, record));
            Pasted::new(&text)
                .assert_tells(&[story::finding("gap")].into_iter().chain(told).collect::<Vec<_>>());
        }
        // A screen that is given to the terminal may have hidden the field of the input after it.
        5 => {
            let first = if u.arbitrary()? { &records[0].1 } else { &records[1].1 };
            let text = galasa(&[(Side::Terminal, first.clone()), records[1].clone()], 0);
            let expected = (*first == records[0].1).to_string();
            Pasted::with(&text, &Settings::default(), is_masked)
                .assert_tells(&[expected.clone(), expected]);
        }
        // So may anything among whole packets that is no packet.
        _ => {
            let &(more, may_hide) = u.choose(&[
                ("", false),
                ("\n0000  AB CD EF 01 23 45 67 89", true),
                ("\nThe attribute was 1D 4C there", true),
            ])?;
            let text = super::shapes::write(&records[1].1, 22) + more;
            Pasted::with(&text, &Settings::default(), is_masked)
                .assert_tells(&[may_hide.to_string()]);
        }
    }
    Ok(())
}
