//! Small cases of writing and receiving, on a screen of 2 rows and 20 columns. The expected values
//! are from the 3270 Data Stream Programmer's Reference, and from the table in `knowledge`.

use super::*;
use crate::datastream::{Address, AddressMode, Inbound, Outbound, ScreenSize};
use crate::ebcdic::CodePage;

const PROTECTED: [u8; 2] = [0x1D, 0x60];
const INPUT: [u8; 2] = [0x1D, 0x40];
const MODIFIED: [u8; 2] = [0x1D, 0xC1];
const DARK: [u8; 2] = [0x1D, 0x4C];

fn size() -> ScreenSize {
    ScreenSize::new(2, 20).unwrap()
}

fn order(code: u8, at: u16) -> [u8; 3] {
    let [first, second] = Address::new(at).encode(AddressMode::Standard);
    [code, first, second]
}

fn sba(at: u16) -> [u8; 3] {
    order(0x11, at)
}

fn text(text: &str) -> Vec<u8> {
    CodePage::default().encode(text).unwrap()
}

fn write(buffer: &mut Buffer, orders: &[&[u8]]) -> Vec<WriteFault> {
    let (record, mut faults) = ([&[0xF1, 0xC2], &orders.concat()[..]].concat(), Vec::new());
    let write = Write {
        outbound: Outbound::parse(&record).unwrap(),
        mode: AddressMode::Standard,
        is_mixed: false,
        sizes: TerminalSizes { default: size(), alternate: Some(size()) },
        highest: None,
        is_whole: true,
        garbled_from: None,
    };
    buffer.write(&write, &mut WriteLog::default(), |fault| faults.push(fault));
    faults
}

fn screen(orders: &[&[u8]]) -> Buffer {
    let mut buffer = Buffer::empty(size());
    assert_eq!(write(&mut buffer, orders), []);
    buffer
}

fn rows(buffer: &Buffer) -> Vec<String> {
    let withheld = Marks::NON_DISPLAY | Marks::ONCE_HIDDEN | Marks::UNKNOWN;
    Screen { buffer, code_page: CodePage::default(), withheld }.rows()
}

fn enter(buffer: &mut Buffer, fields: &[&[u8]]) -> Vec<Sent> {
    let (record, mut sent) = ([&[0x7D, 0x40, 0x40], &fields.concat()[..]].concat(), Vec::new());
    buffer.receive(
        &Inbound::parse(&record, AddressMode::Standard).unwrap(),
        true,
        false,
        &mut sent,
    );
    sent
}

#[test]
fn text_wraps_from_the_last_position_to_the_first() {
    assert_eq!(rows(&screen(&[&sba(38), &text("ABCD")])), ["CD", "                  AB"]);
}

#[test]
fn repeat_to_its_own_address_fills_the_screen() {
    assert_eq!(
        rows(&screen(&[&sba(5), &order(0x3C, 5), &text("-")])),
        ["-".repeat(20), "-".repeat(20)]
    );
}

#[test]
fn erase_unprotected_leaves_protected_text() {
    let mut buffer =
        screen(&[&PROTECTED, &text("NAME"), &INPUT, &text("ANN"), &PROTECTED, &text("END")]);
    write(&mut buffer, &[&sba(0), &order(0x12, 0)]);
    assert_eq!(rows(&buffer), [" NAME     END", ""]);
}

#[test]
fn an_address_off_the_screen_stops_the_write() {
    let mut buffer = screen(&[]);
    let faults = write(&mut buffer, &[&text("A"), &sba(40), &text("B")]);
    assert!(matches!(faults[..], [WriteFault::OutOfRange { offset: 3, .. }]));
    assert_eq!(rows(&buffer), ["A", ""]);
}

#[test]
fn each_sent_field_gets_its_state() {
    let mut buffer = screen(&[
        &MODIFIED,
        &text("OLD"),
        &MODIFIED,
        &text("OLD"),
        &INPUT,
        &text("OLD"),
        &PROTECTED,
    ]);
    let sent = enter(&mut buffer, &[&sba(1), &text("OLD"), &sba(5), &text("NEW"), &sba(9)]);
    let states: Vec<_> = sent.iter().map(|field| field.state).collect();
    assert_eq!(states, [FieldState::Resent, FieldState::Entered, FieldState::Erased]);
    assert_eq!(rows(&buffer), [" OLD NEW", ""]);
}

#[test]
fn what_no_keyboard_can_send_is_a_mismatch() {
    let mismatch = |at, data| {
        let mut buffer = screen(&[&INPUT, &sba(4), &PROTECTED, &text("LABEL")]);
        enter(&mut buffer, &[&sba(at), &text(data)])[0].mismatch
    };
    assert_eq!(mismatch(1, "ABC"), None);
    assert_eq!(mismatch(1, "ABCD"), Some(Mismatch::TooLong { room: 3 }));
    assert_eq!(mismatch(2, "A"), Some(Mismatch::StartsNoField));
    assert_eq!(mismatch(5, "OTHER"), Some(Mismatch::ProtectedChanged));
}

#[test]
fn each_loss_leads_to_the_state_in_the_table() {
    use Known::{All, Fields, Part};
    let table = [
        (Loss::Meaning, [All, Fields, Part]),
        (Loss::Position, [Fields, Fields, Part]),
        (Loss::Fields, [Part; 3]),
    ];
    for (loss, expected) in table {
        let after = [All, Fields, Part].map(|known| {
            let mut buffer = screen(&[]);
            buffer.erase(known);
            buffer.lose(loss);
            buffer.knowledge().state()
        });
        assert_eq!(after, expected, "{loss:?}");
    }
}

#[test]
fn after_a_loss_only_text_behind_a_sure_attribute_shows() {
    let mut buffer = screen(&[]);
    buffer.lose(Loss::Fields);
    write(&mut buffer, &[&sba(0), &text("AB"), &PROTECTED, &text("CD"), &sba(20), &text("EF")]);
    assert_eq!(rows(&buffer), ["** CD", "**"]);
}

#[test]
fn dark_text_stays_masked_if_it_is_uncovered_after_a_loss() {
    for (loss, expected) in [(None, " PW"), (Some(Loss::Position), " **")] {
        let mut buffer = screen(&[&DARK, &text("PW"), &PROTECTED]);
        if let Some(loss) = loss {
            buffer.lose(loss);
        }
        write(&mut buffer, &[&sba(0), &INPUT]);
        assert_eq!(rows(&buffer)[0], expected);
    }
}
