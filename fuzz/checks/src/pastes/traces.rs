//! x3270's trace files: their headings, times, connections and damage.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::Side::{self, Host};
use dissect3270::internal::simulate::framed;
use dissect3270::{EventKind, Settings};

use crate::harness::observe;
use crate::reading::capture::read;
use crate::story::{self, hex};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Flaw {
    None,
    LostLine,
    Slip,
    LostDigit,
    /// A read was cut in two for playback, and the lines after the cut keep their offsets.
    SplitRead,
}

#[derive(Debug, Arbitrary)]
struct Plan {
    has_heading: bool,
    names_code_page: bool,
    /// Whether the host closes each connection, if the trace says who does.
    ending: Option<bool>,
    reconnects: bool,
    flaw: Flaw,
    line_end: u8,
    is_wide: bool,
}

/// 15 June 2025 at 15:06:40, in seconds.
const START: i64 = 1_750_000_000;

fn ended(by: Option<Side>, code_page: &str) -> String {
    format!("end by {by:?} in {code_page}")
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (plan, mut lines, mut expected) = (Plan::arbitrary(u)?, Vec::<String>::new(), Vec::new());
    if plan.has_heading {
        lines.push("Trace started Sun Jun 15 15:06:40 2025".to_owned());
        let page = if plan.names_code_page { ", code page cp273" } else { "" };
        lines.push(format!(" Model 3279-4-E, 43 rows x 80 cols, color display{page}"));
        lines.push(" Host codepage: 500".to_owned());
    }
    let code_page = [["037"; 2], ["500", "273"]][usize::from(plan.has_heading)]
        [usize::from(plan.names_code_page)];
    let mut second = 0;
    for connection in 0..1 + usize::from(plan.reconnects) {
        lines.extend(
            (connection > 0)
                .then(|| format!("20250615.15064{second}.000 Connected to host, port 23.")),
        );
        let mut records = story::turns(u, 3)?;
        records[0].1[0] = 0x7E;
        records[2].1.splice(story::SCREEN_TEXT..story::SCREEN_TEXT, [0xD7; 30]);
        for (index, (from, record)) in records.iter().enumerate() {
            second += 1;
            lines.push(format!("20250615.15064{second}.000 Reading host socket"));
            let (arrow, bytes) = (if *from == Host { '<' } else { '>' }, framed(record));
            let first = lines.len();
            lines.extend(bytes.chunks(16).enumerate().map(|(row, bytes)| {
                format!("{arrow} {:<#5x} {}", 16 * row, hex(bytes).to_lowercase())
            }));
            let mut told = vec![(lines.len(), story::record(*from, record))];
            let flaw = if index == 2 { plan.flaw } else { Flaw::None };
            match flaw {
                Flaw::None => {}
                Flaw::LostLine => _ = lines.remove(first + 1),
                Flaw::Slip => lines[first + 1].insert_str(12, "o0"),
                Flaw::LostDigit => _ = lines[first + 1].pop(),
                Flaw::SplitRead => lines[first + 1].replace_range(2..6, "0x0 "),
            }
            if !matches!(flaw, Flaw::None | Flaw::SplitRead) {
                let code = if flaw == Flaw::LostLine { "gap" } else { "damaged-file" };
                told = vec![
                    (first + 2, story::cut(Host, &record[..16])),
                    (first + 2, story::finding(code)),
                    (lines.len(), story::finding("incomplete-record")),
                ];
            }
            let rows = if index < 2 && plan.has_heading { 43 } else { 24 };
            for (line, words) in told {
                let size = if words.starts_with("finding") { 0 } else { rows };
                expected.push(format!("{words} at line {line}, second {second}, {size} rows"));
            }
            lines.push(format!("{arrow} EraseWrite(reset) SetBufferAddress(1,1) 'FACADE'"));
        }
        let by = plan.ending.map(|is_host| Side::BOTH[usize::from(!is_host)]);
        lines.extend(
            by.map(|by| format!("{} disconnect", if by == Host { "RCVD" } else { "SENT" })),
        );
        expected.push(ended(by, code_page));
    }
    let text = lines.join(["\n", "\r\n", "\r"][usize::from(plan.line_end % 3)]);
    let file = match plan.is_wide {
        true => format!("\u{FEFF}{}", text.replace("0x10 ", "0x10\u{A0}"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        false => text.clone().into_bytes(),
    };

    let (settings, mut told) = (Settings::default(), Vec::new());
    observe(
        &settings,
        |wire| assert!(read(&settings, &file[..], wire)),
        |event| {
            let screen = match (event.kind, event.session) {
                (EventKind::SessionEnd, Some(end)) => {
                    return told.push(ended(end.ended_by, &end.code_page.to_string()));
                }
                (EventKind::Output(output), _) => output.screen,
                (EventKind::Input(input), _) => Some(input.screen),
                _ => None,
            };
            let (line, rows) =
                (event.place.line().unwrap_or(0), screen.map_or(0, |screen| screen.size().rows()));
            let second =
                event.place.time().map_or(0, |time| time.unix_nanos() / 1_000_000_000 - START);
            told.extend(
                story::of_record(event)
                    .map(|words| format!("{words} at line {line}, second {second}, {rows} rows")),
            );
        },
    );
    story::assert_same(&told, &expected, text);
    Ok(())
}
