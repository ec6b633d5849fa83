//! A host that writes near the places where a screen may end, on a terminal of unsure size.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host};
use dissect3270::internal::simulate::{
    EUA, IC, MF, PT, RA, SBA, SECRET, SF, Size, Terminal, coded,
};
use dissect3270::{EventKind, Settings};

use super::{large, wraps};
use crate::harness::{observe, readable, run_trials, send_records, sized};

const USUAL: [Size; 5] = [(24, 80), (32, 80), (43, 80), (27, 132), (62, 160)];
const DISPLAYED: u8 = 0x40;
const HIDDEN: u8 = 0x4C;

/// Within a secret's length of the start of the screen, or of the end of a usual size.
fn address(u: &mut Unstructured<'_>, terminal: &Terminal) -> Result<Vec<u8>> {
    let (rows, columns) = *u.choose(&USUAL)?;
    let end = if u.arbitrary()? { terminal.size().min(rows * columns) } else { terminal.size() };
    let at = (end + u.int_in_range(0..=11)? - 6) % terminal.size();
    Ok(coded(at, at < 4096).to_vec())
}

/// Each secret goes into a field that is non-display at that moment.
fn orders(u: &mut Unstructured<'_>, terminal: &Terminal) -> Result<Vec<u8>> {
    let mut orders = Vec::new();
    for _ in 0..u.int_in_range(1..=6)? {
        if u.arbitrary()? {
            orders.extend([vec![SBA], address(u, terminal)?].concat());
        }
        let attribute = *u.choose(&[DISPLAYED, HIDDEN])?;
        match u.int_in_range(0..=11)? {
            0..=3 => orders.extend([SF, attribute]),
            4 => orders.extend(vec![0xC1; u.int_in_range(1..=7)?]),
            5 => orders.extend([vec![RA], address(u, terminal)?, vec![0]].concat()),
            6 => orders.extend([vec![EUA], address(u, terminal)?].concat()),
            7 => orders.push(*u.choose(&[PT, IC])?),
            8 => orders.extend([MF, 1, 0xC0, attribute]),
            _ => {
                let mut probe = terminal.clone();
                probe.write(&[&orders[..], &[IC]].concat());
                let before = (probe.cursor + probe.size() - 1) % probe.size();
                if probe.field_of(before).is_some_and(|(_, field)| field.is_hidden()) {
                    orders.extend(SECRET);
                }
            }
        }
    }
    Ok(orders)
}

fn displays_secret(terminal: &Terminal) -> bool {
    let mut secrets =
        terminal.characters.iter().filter(|(_, position)| SECRET.contains(&position.byte));
    secrets.any(|(&at, _)| terminal.field_of(at).is_none_or(|(_, field)| !field.is_hidden()))
}

/// The operator may type the secret in a non-display field, and presses Enter.
fn key(u: &mut Unstructured<'_>, terminal: &mut Terminal) -> Result<Vec<u8>> {
    let fields = terminal.attributes.iter();
    // To type again what the field would send anyway moves it, and nothing on the wire shows that.
    let is_resent = |at: usize| terminal.content(terminal.after(at), terminal.length(at)) == SECRET;
    let hidden = fields.filter(|&(&at, field)| {
        field.is_hidden()
            && terminal.length(at) >= SECRET.len()
            && !(field.is_modified() && is_resent(at))
    });
    if let Ok(&at) = u.choose(&hidden.map(|(&at, _)| at).collect::<Vec<_>>()) {
        terminal.retype(at, &SECRET);
        terminal.cursor = (at + 1 + u.int_in_range(0..=SECRET.len())?) % terminal.size();
    }
    Ok(terminal.read_modified(0x7D))
}

/// The records up to the first that makes the terminal display a secret. An empty one was lost.
fn session(u: &mut Unstructured<'_>, alternate: Size) -> Result<Vec<(Side, Vec<u8>)>> {
    let (mut terminal, mut records) = (Terminal::new(alternate), Vec::new());
    for _ in 0..u.int_in_range(1..=6)? {
        let command = *u.choose(&[0xF1, 0x7E, 0xF1, 0xF5, 0xF1, 0x7D])?;
        if matches!(command, 0x7E | 0xF5) {
            terminal = Terminal::new(if command == 0x7E { alternate } else { USUAL[0] });
        }
        let (from, record) = if command == 0x7D {
            (Side::Terminal, key(u, &mut terminal)?)
        } else {
            let orders = orders(u, &terminal)?;
            terminal.write(&orders);
            (Host, [vec![command, 0xC2], orders].concat())
        };
        if displays_secret(&terminal) {
            break;
        }
        records.push((from, if u.ratio(1, 6)? { Vec::new() } else { record }));
    }
    Ok(records)
}

/// On a large screen, a byte of the cursor's address or of a field's can equal a letter of the secret.
fn without_addresses(input: Vec<Option<u8>>) -> Vec<Option<u8>> {
    let (mut data, mut rest) = (Vec::new(), &input[3..]);
    while let [first, after @ ..] = rest {
        data.push(*first);
        rest = if *first == Some(SBA) { &after[2..] } else { after };
    }
    data
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (alternate, is_announced) = (*u.choose(&USUAL)?, u.ratio(1, 4)?);
    let records = session(u, alternate)?;
    let settings = if is_announced { sized(USUAL[0], alternate) } else { Settings::default() };
    let is_secret = |byte: &Option<u8>| byte.is_some_and(|byte| SECRET.contains(&byte));
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| {
            let (bytes, screen) = match event.kind {
                EventKind::Output(output) => (readable(output.bytes), output.screen),
                EventKind::Input(input) => {
                    (without_addresses(readable(input.bytes)), Some(input.screen))
                }
                _ => return,
            };
            assert!(!bytes.iter().any(is_secret), "{alternate:?} {is_announced} {records:02X?}");
            if let Some(screen) = screen {
                assert!(
                    !screen.rows().concat().contains(['q', 'z']),
                    "{alternate:?} {is_announced} {records:02X?}"
                );
            }
        },
    );
    Ok(())
}

/// Text that the terminal never displays is masked, wherever its screen really ends, and
/// no more is put in doubt than must be.
pub fn sizes(bytes: &[u8]) {
    run_trials(
        bytes,
        4,
        &[
            check,
            check,
            check,
            check,
            wraps::guessed,
            wraps::guessed,
            wraps::unseen,
            wraps::unseen,
            large::crowd,
            large::addresses,
            large::sources,
        ],
    );
}
