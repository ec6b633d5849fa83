//! Double-byte text: its codes, its place on the screen, and upper case.

use arbitrary::{Result, Unstructured};
use dissect3270::ebcdic::CodePage;
use dissect3270::internal::simulate::{
    MDT, PAGES, Page, RA, SA, SBA, SF, SFE, coded, ebcdic, six_bits,
};
use dissect3270::screen::FieldState;
use dissect3270::{EventKind, Input, Settings, Side};

use crate::harness::{observe, send_records, sized};

pub(super) fn check(u: &mut Unstructured<'_>, page: &Page, shape: u8) -> Result<()> {
    forms(u, page, shape)?;
    let mixed: CodePage = page.name.parse().expect("the page is supported");
    for _ in 0..3 {
        let [first, second] = [u.int_in_range(0x40..=0xFE)?, u.int_in_range(0x40..=0xFE)?];
        let data = [0x0E, first, second, 0x40, 0x40, 0x0F, 0xF1];
        assert_eq!(mixed.decode(&data), listed(page, [first, second]) + "\u{3000}1");
        // A page with no double bytes takes no notice of a shift.
        assert_eq!(CodePage::default().decode(&data), PAGES[0].text(&[first, second]) + "  1");
    }
    Ok(())
}

/// The text of a code, read the plain way from the table that ICU gave.
fn listed(page: &Page, [first, second]: [u8; 2]) -> String {
    let table = match page.name {
        "930" | "939" => include_str!("../../../../src/ebcdic/tables/double-930.txt"),
        "933" => include_str!("../../../../src/ebcdic/tables/double-933.txt"),
        "935" => include_str!("../../../../src/ebcdic/tables/double-935.txt"),
        "937" => include_str!("../../../../src/ebcdic/tables/double-937.txt"),
        "1364" => include_str!("../../../../src/ebcdic/tables/double-1364.txt"),
        "1371" => include_str!("../../../../src/ebcdic/tables/double-1371.txt"),
        "1388" => include_str!("../../../../src/ebcdic/tables/double-1388.txt"),
        _ => include_str!("../../../../src/ebcdic/tables/double-1390.txt"),
    };
    let line = |start: String| table.lines().find_map(|line| line.strip_prefix(&start));
    let in_row =
        || line(format!("{first:02X} "))?.chars().nth(usize::from(second.checked_sub(0x41)?));
    match line(format!("{first:02X}{second:02X} ")) {
        Some(combined) => combined.to_owned(),
        None if [first, second] == [0x40; 2] => "\u{3000}".to_owned(),
        None => in_row().unwrap_or(char::REPLACEMENT_CHARACTER).to_string(),
    }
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
fn forms(u: &mut Unstructured<'_>, page: &Page, shape: u8) -> Result<()> {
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
    let settings = with!(sized((3, columns), (3, columns)), code_page = page.name.parse().ok());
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
    settings.cics.uctran = dissect3270::cics::Uctran::Yes;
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
