//! What the reports read off a screen for people: the host's answer, the user, a label and an abend's code.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::simulate::{SF, ebcdic, sba};
use dissect3270::internal::{Options, Wire};
use dissect3270::{Event, EventKind, Settings};

use crate::harness::{observe, render, send_records};

const PLAIN: u8 = 0x60;
const BRIGHT: u8 = 0xE8;

/// A field whose attribute is at this row and column, both from 0.
fn field(row: usize, column: usize, attribute: u8, text: &str) -> Vec<u8> {
    [sba(80 * row + column), vec![SF, attribute], ebcdic(text)].concat()
}

fn screen(fields: &[Vec<u8>]) -> (Side, Vec<u8>) {
    (Host, [vec![0xF5, 0xC3], fields.concat()].concat())
}

/// What `pick` finds in the last event that it finds anything in.
fn last<T>(
    settings: &Settings,
    records: &[(Side, Vec<u8>)],
    pick: impl Fn(&Event<'_>) -> Option<T>,
) -> T {
    let mut found = None;
    let send = |wire: &mut dyn Wire| send_records(records, false, wire);
    observe(settings, send, |event| found = pick(event).or(found.take()));
    found.expect("the session has such an event")
}

/// A new screen is told by its title, and by a sentence that is bright and in the last four rows.
pub(super) fn answer(u: &mut Unstructured<'_>) -> Result<()> {
    let texts = [
        ("The order was not found", true),
        ("F3=Exit F12=Cancel the order", false),
        ("Type the order number here:", false),
        ("4711", false),
    ];
    let ((text, is_sentence), row) = (*u.choose(&texts)?, u.int_in_range(18..=23)?);
    let attribute = *u.choose(&[BRIGHT, BRIGHT, PLAIN])?;
    let page = screen(&[field(0, 32, PLAIN, "ORDER DETAILS"), field(row, 0, attribute, text)]);
    let records = [screen(&[]), (Terminal, vec![0x6C]), page];
    let found = last(&Settings::default(), &records, |event| match event.kind {
        EventKind::Exchange(exchange) => exchange.text.map(str::to_owned),
        _ => None,
    });
    let is_message = is_sentence && attribute == BRIGHT && row >= 20;
    assert_eq!(
        found,
        if is_message { format!("ORDER DETAILS | {text}") } else { "ORDER DETAILS".into() }
    );
    Ok(())
}

/// The field before the password names the user if it holds one word of up to 32 characters.
pub(super) fn user(u: &mut Unstructured<'_>) -> Result<()> {
    let (longest, too_long) = ("A".repeat(32), "A".repeat(33));
    let ids = [
        ("ann", true),
        ("a.b-1", true),
        (&longest, true),
        (&too_long, false),
        ("a b", false),
        ("a=b", false),
    ];
    let (id, is_valid) = *u.choose(&ids)?;
    let panel = screen(&[
        field(4, 0, PLAIN, "Name:"),
        field(4, 8, 0x40, ""),
        field(5, 8, 0x4C, ""),
        field(6, 0, PLAIN, ""),
    ]);
    let key = [vec![0x7D, 0x40, 0x40], sba(329), ebcdic(id), sba(409), ebcdic("QZQZQ")].concat();
    let records = [panel, (Terminal, key)];
    let found = last(&Settings::default(), &records, |event| Some(event.session?.user.clone()));
    assert_eq!(found, is_valid.then(|| id.to_uppercase()));

    // With no source, the table calls a field by the text to its left.
    let send = |wire: &mut dyn Wire| send_records(&records, false, wire);
    let (table, _) = render(&Settings::default(), Options::default(), send);
    assert!(table.contains("│ Name "), "{table}");
    assert_eq!(table.matches("Session 1").count(), 1, "{table}");
    Ok(())
}

/// An abend has its code whatever its characters and its place, and `--mask-all` keeps it.
pub(super) fn abend(u: &mut Unstructured<'_>) -> Result<()> {
    let code = *u.choose(&["ASRA", "????", "E-01", "A B", "X"])?;
    let text = format!("DFHAC2206 10:15:02 PRODA Transaction PAY1 failed with abend {code}. QZQZQ");
    let mut settings = Settings::default();
    settings.masks.all = u.arbitrary()?;
    // From the last columns of the last row, the message runs on into the first.
    let records =
        [screen(&[field(*u.choose(&[1, 22, 23])?, *u.choose(&[0, 19, 50])?, BRIGHT, &text)])];
    let message = last(&settings, &records, |event| match event.kind {
        EventKind::Output(output) => output.message.cloned(),
        _ => None,
    });
    assert_eq!(message.abend.as_deref(), Some(code), "{message:?}");
    assert!(!(settings.masks.all && message.text.contains("QZQ")), "{message:?}");
    Ok(())
}
