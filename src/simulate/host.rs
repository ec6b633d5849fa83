//! Arbitrary records from a host.

use arbitrary::{Result, Unstructured};

use super::MapSource;
use super::device::{Device, Source};
use super::elements::{EUA, GE, HIDDEN, IC, MDT, MF, PT, RA, SA, SBA, SF, SFE, coded, six_bits};
use super::map::TITLE;
use super::page::{SECRET, capital};
use super::terminal::Terminal;

/// Up to `longest` characters from an alphabet.
pub fn text(u: &mut Unstructured<'_>, alphabet: &[u8], longest: usize) -> Result<Vec<u8>> {
    (0..u.int_in_range(1..=longest)?).map(|_| u.choose(alphabet).copied()).collect()
}

fn some_field(u: &mut Unstructured<'_>, terminal: &Terminal) -> Option<usize> {
    terminal.attributes.keys().nth(u.choose_index(terminal.attributes.len()).ok()?).copied()
}

/// Faults gather at the edges of the screen and of the model's 64-bit words, and beside fields.
fn address(u: &mut Unstructured<'_>, terminal: &Terminal, last: usize) -> Result<usize> {
    let positions = terminal.size();
    let near = match u.int_in_range(0..=4)? {
        0 => return u.int_in_range(0..=positions - 1),
        1 => 0,
        2 => 64 * u.int_in_range(0..=positions / 64)?,
        3 => some_field(u, terminal).unwrap_or(0),
        _ => last + u.int_in_range(0..=24)?,
    };
    Ok((near + 2 * positions + u.int_in_range(0..=4)? - 2) % positions)
}

fn attribute(u: &mut Unstructured<'_>) -> Result<u8> {
    Ok(u.arbitrary::<u8>()? & 0x3D)
}

/// Orders for the screen as it is.
pub fn orders(u: &mut Unstructured<'_>, terminal: &Terminal) -> Result<Vec<u8>> {
    const CAPITALS: &[u8] = b"\xC1\xC2\xC3\xC4\xD1\xD2\xE2\xF0\xF7\x40\x4B\x00";
    let (mut record, mut last) = (Vec::new(), 0);
    for _ in 0..u.int_in_range(0..=12)? {
        let is_short = u.arbitrary::<bool>()? && terminal.size() <= 16_384;
        let order = |code: u8, at: usize| [&[code][..], &coded(at, is_short && at < 4096)].concat();
        let (bits, target) = (attribute(u)?, address(u, terminal, last)?);
        let style = *u.choose(&[[0x42, 0xF1 + bits % 7], [0x41, 0xF2], [0x41, 0xF4]])?;
        last = target;
        record.extend(match u.int_in_range(0..=13)? {
            0..=3 => [order(SBA, target), vec![SF, six_bits(bits)]].concat(),
            4 => vec![SFE, 2, style[0], style[1], 0xC0, six_bits(bits)],
            5 => order(SBA, target),
            6 | 7 => text(u, CAPITALS, 12)?,
            8 => match *u.choose(CAPITALS)? {
                0 => [order(RA, target), vec![0]].concat(),
                // A long run of characters would slow every check down.
                character => [
                    order(SBA, target),
                    order(RA, (target + u.int_in_range(1..=70)?) % terminal.size()),
                    vec![character],
                ]
                .concat(),
            },
            // After any other order, s3270 goes by the protection of the field that it was last in.
            9 => [order(SBA, address(u, terminal, target)?), order(EUA, target)].concat(),
            10 => vec![PT],
            11 => vec![IC],
            12 if u.arbitrary()? => vec![GE, 0xC5],
            12 => vec![SA, style[0], style[1]],
            // One letter longer, so that it is no repeat of the operator's password.
            _ => [&[SF, six_bits(bits | HIDDEN)][..], &SECRET.map(capital), &[capital(SECRET[1])]]
                .concat(),
        });
    }
    if may_pass_for_frame(&record, terminal) {
        // No frame has this order, and at the end it changes nothing.
        record.extend([SA, 0, 0]);
    }
    Ok(record)
}

/// Whether orders may make of an empty screen, by chance, a frame of IND$FILE in CUT mode: with a
/// type from A to C, an attribute or the address 1,919, and no field but the protocol's.
fn may_pass_for_frame(orders: &[u8], terminal: &Terminal) -> bool {
    const MARKER: usize = 1919;
    let is_marker = |pair: &[u8]| [true, false].iter().any(|&short| pair == coded(MARKER, short));
    let is_empty = terminal.attributes.is_empty() && terminal.characters.is_empty();
    if !is_empty || !orders.iter().any(|byte| (0xC1..=0xC3).contains(byte)) {
        return false;
    }
    let mut drawn = terminal.clone();
    drawn.write(orders);
    (orders.contains(&SF) || orders.windows(2).any(is_marker))
        && drawn.attributes.keys().all(|at| [1, 1914, MARKER].contains(at))
}

/// Makes a record, and carries it out on the terminal. Also says whether it sent the map.
pub(super) fn record(
    u: &mut Unstructured<'_>,
    terminal: &mut Terminal,
    device: &Device,
    map: &MapSource,
    must_erase: bool,
) -> Result<(Vec<u8>, bool)> {
    const UNLOCK: u8 = 0xC2;
    let kind = u.int_in_range(0..=if must_erase { 2 } else { 7 })?;
    let wcc = UNLOCK | u8::from(u.arbitrary::<bool>()?);
    let command = match kind {
        0..=2 => {
            *terminal = Terminal::new(if kind == 2 { device.alternate } else { device.default });
            if kind == 2 { 0x7E } else { 0xF5 }
        }
        3 => {
            terminal.erase_all_unprotected();
            return Ok((vec![0x6F], false));
        }
        _ => 0xF1,
    };
    if wcc & MDT != 0 {
        terminal.reset_mdts();
    }
    let sends_map = kind == 0
        && terminal.rows >= 24
        && terminal.columns == 80
        && terminal.size() <= 4096
        && !device.page.bytes(TITLE).contains(&0);
    let orders = match kind {
        _ if sends_map => map.orders(device.page),
        4 => match some_field(u, terminal) {
            Some(at) => [
                &[SBA][..],
                &coded(at, terminal.size() <= 4096),
                &[MF, 1, 0xC0, six_bits(attribute(u)?)],
            ]
            .concat(),
            None => Vec::new(),
        },
        _ => orders(u, terminal)?,
    };
    // A terminal that is known only by its type may be larger, so more is masked after a wrap.
    let mut trial = Terminal { has_wrapped: false, ..terminal.clone() };
    trial.write(&orders);
    let is_doubtful = matches!(device.source, Source::Model | Source::Bind(3))
        && trial.has_wrapped
        && (terminal.rows, terminal.columns) == device.alternate;
    let orders = if is_doubtful && !sends_map { Vec::new() } else { orders };
    terminal.write(&orders);
    Ok(([vec![command, wcc], orders].concat(), sends_map))
}
