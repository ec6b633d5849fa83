//! What writes leave on the screen.

use arbitrary::{Result, Unstructured};

use super::display::{assert_same_fields, assert_same_looks, assert_same_text};
use crate::base::{FindingCode, Side};
use crate::fuzzing::harness::{observe, send_records, sized};
use crate::screen::FieldState;
use crate::session::{EventKind, Input};
use crate::settings::Settings;
use crate::simulate::elements::{MDT, RA, SA, SBA, SF, SFE, coded, six_bits};
use crate::simulate::page::{PAGES, Page, ebcdic};
use crate::simulate::terminal::Terminal;

/// The first two bytes choose the size and the code page. The rest is writes, each after X'FE'
/// and with its WCC first. An empty one is Erase All Unprotected.
pub fn screen(bytes: &[u8]) {
    let &[shape, page, ref writes @ ..] = bytes else { return };
    // Double-byte text has a check of its own.
    let page = &PAGES[usize::from(page) % PAGES.len()];
    if page.is_mixed() {
        let _ = double_bytes(&mut Unstructured::new(writes), page, shape);
        return;
    }
    let size = (1 + usize::from(shape % 4), 1 + usize::from(shape / 4) % 48);
    let (mut terminal, mut records, mut screens) = (Terminal::new(size), Vec::new(), Vec::new());
    for write in writes.split(|&byte| byte == 0xFE).take(4) {
        let mut is_sound = true;
        match write {
            [] if records.is_empty() => continue,
            [] => terminal.erase_all_unprotected(),
            [wcc, orders @ ..] => {
                if wcc & MDT != 0 {
                    terminal.reset_mdts();
                }
                is_sound = terminal.write(orders);
            }
        }
        let command = if write.is_empty() {
            0x6F
        } else if records.is_empty() {
            0xF5
        } else {
            0xF1
        };
        records.push((Side::Host, [&[command], write].concat()));
        screens.push(terminal.clone());
        if !is_sound {
            screens.pop();
            break;
        }
    }
    let settings =
        Settings { show_hidden: true, code_page: page.name.parse().ok(), ..sized(size, size) };
    let (mut seen, mut has_stopped) = (0, false);
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| match event.kind {
            EventKind::Output(output) => {
                let (screen, expected) = (
                    output.screen.expect("it is no printer"),
                    screens.get(seen).unwrap_or(&terminal),
                );
                seen += 1;
                assert!(screen.is_known() || seen > screens.len());
                assert_same_fields(screen, expected);
                if seen == records.len() {
                    assert_same_text(screen, expected, page);
                    assert_same_looks(screen, expected);
                }
            }
            EventKind::Finding(finding) if seen > screens.len() => {
                has_stopped |= matches!(
                    finding.code,
                    FindingCode::MalformedRecord
                        | FindingCode::AddressOutOfRange
                        | FindingCode::Limit
                )
            }
            EventKind::Finding(finding) => assert_ne!(finding.code, FindingCode::AddressOutOfRange),
            _ => {}
        },
    );
    assert_eq!((seen, has_stopped), (records.len(), screens.len() < records.len()));
}

/// Every double-byte code page has the full-width letters at X'42', with their EBCDIC codes.
fn wide_letters(u: &mut Unstructured<'_>) -> Result<(Vec<u8>, String)> {
    let letters: String = (0..u.int_in_range(1..=5)?)
        .map(|_| u.int_in_range(b'A'..=b'Z').map(char::from))
        .collect::<Result<_>>()?;
    let wide =
        letters.chars().filter_map(|letter| char::from_u32(u32::from(letter) - 0x41 + 0xFF21));
    Ok((ebcdic(&letters).into_iter().flat_map(|byte| [0x42, byte]).collect(), wide.collect()))
}

/// Double-byte text in each of its forms, at any column, and sent back.
fn double_bytes(u: &mut Unstructured<'_>, page: &Page, shape: u8) -> Result<()> {
    let (columns, start) = (30 + usize::from(shape % 8), u.int_in_range(0..=40)?);
    let (mut bytes, mut text) = wide_letters(u)?;
    let (field, sent_field) =
        (vec![SF, six_bits(MDT)], vec![SFE, 2, 0xC0, six_bits(MDT), 0x43, 0xF8]);
    let form = u.int_in_range(0..=3)?;
    if form == 3 {
        (bytes, text) = (
            bytes[..2].repeat(bytes.len() / 2),
            text.chars().take(1).cycle().take(bytes.len() / 2).collect(),
        );
    }
    // The orders, what comes back, and how many positions come before the first letter.
    let (orders, sent, lead) = match form {
        0 => (
            [&field, &[0x0E][..], &bytes, &[0x0F, 0xF1]].concat(),
            [&[0x0E], &bytes[..], &[0x0F, 0xF1]].concat(),
            2,
        ),
        1 => ([sent_field, bytes.clone()].concat(), bytes.clone(), 1),
        2 => {
            let marked = [&[SA, 0x43, 0xF8], &bytes[..], &[SA, 0x43, 0, 0xF1]].concat();
            ([field, marked.clone()].concat(), marked, 1)
        }
        _ => (
            [&sent_field, &[RA][..], &coded(start + 1 + bytes.len(), true), &bytes[..2]].concat(),
            bytes.clone(),
            1,
        ),
    };
    let mut rows = vec![String::new(); 3];
    let mut put = |at: usize, character: char| rows[at / columns].push(character);
    (0..start + lead).for_each(|at| put(at, ' '));
    text.chars().enumerate().for_each(|(index, letter)| put(start + lead + 2 * index, letter));
    let end = start + lead + bytes.len();
    match form {
        0 => {
            [(end, ' '), (end + 1, '1')].into_iter().for_each(|(at, character)| put(at, character))
        }
        2 => put(end, '1'),
        _ => {}
    }
    let expected_text = text + if form % 2 == 0 { "1" } else { "" };
    let records = [
        (Side::Host, [&[0xF5, 0xC2, SBA][..], &coded(start, true), &orders].concat()),
        (Side::Terminal, [&[0x7D, 0x40, 0x40, SBA][..], &coded(start + 1, true), &sent].concat()),
    ];
    let settings =
        Settings { code_page: page.name.parse().ok(), ..sized((3, columns), (3, columns)) };
    let mut checked = 0;
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| match event.kind {
            EventKind::Input(input) => {
                assert_eq!(
                    input.screen.rows(),
                    rows.iter().map(|row| row.trim_end_matches(' ')).collect::<Vec<_>>()
                );
                let fields: Vec<_> =
                    input.fields().map(|field| (field.state, input.text_of(&field))).collect();
                assert_eq!(fields, [(FieldState::Resent, Some(expected_text.clone()))]);
                checked += 1;
            }
            EventKind::Finding(finding) => panic!("sound traffic has a finding: {finding:?}"),
            _ => {}
        },
    );
    assert_eq!(checked, 1);
    upper_case(u, settings)
}

/// UC-03 leaves double-byte text alone. That ends with its shift-in, or with its field.
fn upper_case(u: &mut Unstructured<'_>, mut settings: Settings) -> Result<()> {
    let ending: &[u8] = u.choose(&[&[0x0F][..], &[SBA, 0x40, 0xC9]])?;
    let data = |letter: u8| {
        [&[SBA, 0x40, 0xC1, letter, 0x0E, 0x42, 0x81, SA, 0, 0, 0x42, 0x82][..], ending, &[letter]]
            .concat()
    };
    let (record, mut received) = ([&[0x7D, 0x40, 0x40][..], &data(0x81)].concat(), Vec::new());
    settings.cics.uctran = crate::cics::Uctran::Yes;
    observe(
        &settings,
        |wire| send_records(&[(Side::Terminal, &record)], true, wire),
        |event| {
            if let EventKind::Input(Input { cics: Some(cics), .. }) = event.kind {
                received = cics.receipt.receive.unmasked().to_vec();
            }
        },
    );
    assert_eq!(received, data(0xC1));
    Ok(())
}
