//! Inputs that no keyboard need have made, set against a plain terminal.

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{
    self, GE, MDT, PAGES, Position, RA, SA, SF, SFE, Terminal, coded, ebcdic, sba, text,
};
use dissect3270::{EventKind, Side};

use super::crossings;
use super::display::{assert_same_fields, assert_same_looks, assert_same_text};
use crate::harness::{observe, run_trials, send_records, sized};
use crate::sessions::rebuilt;

const SIZE: (usize, usize) = (3, 50);
const PEN: u8 = 0x7E;
const TRIGGER: u8 = 0x7F;

/// Data for a field that has some `room` and holds `content`, and how many positions it takes.
fn data(u: &mut Unstructured<'_>, content: &[u8], room: usize) -> Result<(Vec<u8>, usize)> {
    let data = match u.int_in_range(0..=6)? {
        0 => content.to_vec(),
        // The selector pen turns a question mark into a greater-than sign.
        1 if content.first() == Some(&0x6F) => [&[0x6E], &content[1..]].concat(),
        1 | 2 => vec![0xE9; (room + u.int_in_range(0..=2)?).saturating_sub(1)],
        3 => vec![0xE9, GE, 0xC5],
        4 => return Ok(([vec![SA, 0x41, 0xF2], vec![0xE9; room]].concat(), room)),
        5 => Vec::new(),
        _ => text(u, &ebcdic("XY>"), 3)?,
    };
    let positions = data.iter().filter(|&&byte| byte != GE).count();
    Ok((data, positions))
}

/// Each field has its state, and each that does not fit has its finding at its offset.
fn fields(u: &mut Unstructured<'_>) -> Result<()> {
    let mut terminal = Terminal::new(SIZE);
    let selectable = [
        sba(60),
        vec![SF, *u.choose(&[0xE4, 0xE8, 0x60, 0x6C, 0xE5])?],
        ebcdic("?AB"),
        vec![SF, 0x40],
    ];
    let orders = [simulate::orders(u, &terminal)?, selectable.concat()].concat();
    terminal.write(&orders);
    let (key, cursor) =
        (*u.choose(&[0x7D, 0x7D, 0x7D, PEN, TRIGGER, 0x43])?, *u.choose(&[0, 7, 149, 150])?);
    let mut input = [&[key][..], &coded(cursor, true)].concat();
    let mut findings = Vec::from_iter((key == 0x43).then_some(("malformed-record", 0)));
    findings.extend((cursor == terminal.size()).then_some(("address-out-of-range", 1)));
    let has_loose_text = u.ratio(1, 8)?;
    input.extend(has_loose_text.then_some(0xE9));

    let (mut states, mut modified) = (Vec::new(), Vec::new());
    let mut candidates: Vec<_> = terminal.attributes.keys().copied().chain([61, 150]).collect();
    for _ in 0..u.int_in_range(0..=3)? {
        let at = candidates.remove(u.choose_index(candidates.len())?);
        let (start, offset) = (if at == 150 { at } else { terminal.after(at) }, input.len());
        input.extend(sba(start));
        let Some(attribute) = terminal.attributes.get(&at).copied() else {
            input.push(0xE9);
            findings
                .push((if at == 150 { "address-out-of-range" } else { "no-such-field" }, offset));
            states.push((start, "entered"));
            continue;
        };
        let (room, content) = (terminal.length(at), terminal.content(start, terminal.length(at)));
        let (data, positions) = data(u, &content, room)?;
        input.extend(&data);
        modified.push(at);
        let characters = data.strip_prefix(&[SA, 0x41, 0xF2]).unwrap_or(&data);
        let is_selected = key == PEN && data.is_empty();
        let is_unchanged = characters == content;
        states.push((
            start,
            match data.is_empty() {
                _ if is_selected => "selected",
                _ if is_unchanged && attribute.is_modified() => "resent",
                true => "erased",
                false => "entered",
            },
        ));
        if is_selected || (is_unchanged && (attribute.is_modified() || attribute.is_protected())) {
            continue;
        }
        let is_picked = [1, 2].contains(&(attribute.byte / 4 % 4))
            && content
                .strip_prefix(&[0x6F])
                .is_some_and(|rest| characters.strip_prefix(&[0x6E]) == Some(rest));
        if attribute.is_protected() && !is_picked {
            findings.push(("protected-field-changed", offset));
        } else if positions > room {
            findings.push(("field-overflow", offset));
        }
        terminal.retype(at, &[]);
        let (mut next, mut is_escaped, mut left) = (start, false, room);
        for &byte in characters {
            if byte != GE && left > 0 {
                (next, left) = (
                    terminal.put(next, Position { byte, is_escaped, ..Position::default() }),
                    left - 1,
                );
            }
            is_escaped = byte == GE;
        }
    }
    findings.extend(has_loose_text.then_some(("no-such-field", 3)));
    // Only a trigger leaves it open whether the other fields are modified.
    if key != TRIGGER {
        terminal.reset_mdts();
    }
    modified.iter().for_each(|at| {
        _ = terminal.attributes.entry(*at).and_modify(|attribute| attribute.byte |= MDT)
    });
    terminal.cursor = if cursor < terminal.size() { cursor } else { terminal.cursor };
    states.sort_unstable();

    let records = [(Side::Host, [vec![0xF5, 0xC2], orders].concat()), (Side::Terminal, input)];
    let (mut found, mut inputs) = (Vec::new(), 0);
    observe(
        &with!(sized(SIZE, SIZE), show_hidden = true),
        |wire| send_records(&records, false, wire),
        |event| match event.kind {
            EventKind::Input(input) => {
                let sent = input.fields().filter(|field| field.data.is_some());
                assert_eq!(
                    sent.map(|field| (field.address.index(), field.state.name()))
                        .collect::<Vec<_>>(),
                    states,
                    "{records:02X?}"
                );
                assert_same_fields(input.screen, &terminal);
                assert_same_text(input.screen, &terminal, &PAGES[0]);
                inputs += 1;
            }
            EventKind::Finding(finding) => {
                found.extend(finding.offset.map(|offset| (finding.code.name(), offset)))
            }
            _ => {}
        },
    );
    assert_eq!((inputs, found), (1, findings), "{records:02X?}");
    if u.ratio(1, 4)? {
        rebuilt::check_records(&records);
    }
    Ok(())
}

/// Text on a screen with no fields is sent with no address, and is put back where it was typed.
fn unformatted(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut terminal, start) = (Terminal::new(SIZE), u.int_in_range(0..=100)?);
    // The prompt may be written into a non-display field, whose attribute then goes.
    let prompt = [sba(start), text(u, &ebcdic("READY"), 12)?].concat();
    let prompt = if u.ratio(1, 4)? {
        [sba(140), vec![SF, 0x4C], prompt, sba(140), vec![0]].concat()
    } else {
        prompt
    };
    terminal.write(&prompt);
    let end = start + terminal.characters.len();
    let (first, moves_back) = match u.int_in_range(0..=2)? {
        0 => (end + u.int_in_range(0..=20)?, false),
        1 => (end, true),
        _ => {
            terminal.characters.clear();
            (u.int_in_range(0..=100)?, false)
        }
    };
    let typed = text(u, &ebcdic("xyz1"), 9)?.into_iter();
    let last = typed.fold(first, |at, byte| {
        terminal.put(at, Position { byte, is_escaped: byte == 0xF1, ..Position::default() })
    });
    terminal.cursor = if moves_back { 0 } else { last };
    let records = [
        (Side::Host, [vec![0xF5, 0xC2], prompt].concat()),
        (Side::Terminal, terminal.read_modified(0x7D)),
    ];
    let mut inputs = 0;
    observe(
        &sized(SIZE, SIZE),
        |wire| send_records(&records, false, wire),
        |event| {
            if let EventKind::Input(input) = event.kind {
                assert_same_text(input.screen, &terminal, &PAGES[0]);
                inputs += 1;
            }
        },
    );
    assert_eq!(inputs, 1);
    if u.ratio(1, 2)? {
        rebuilt::check_records(
            &[&records[..], &[(Side::Terminal, vec![0x6D])], &records[1..]].concat(),
        );
    }
    Ok(())
}

/// A character's look is its own or else its field's, and an erase leaves none behind.
fn looks(u: &mut Unstructured<'_>) -> Result<()> {
    const PAIRS: [[u8; 2]; 8] = [
        [0x41, 0xF0],
        [0x41, 0xF1],
        [0x41, 0xF2],
        [0x41, 0xF4],
        [0x41, 0],
        [0x42, 0xF2],
        [0x43, 0xF1],
        [0x43, 0],
    ];
    let (mut terminal, mut records) = (Terminal::new(SIZE), Vec::new());
    for _ in 0..2 {
        let mut orders = [&[SFE, 1][..], u.choose(&PAIRS)?].concat();
        for _ in 0..u.int_in_range(0..=3)? {
            orders.extend([&[SA][..], u.choose(&PAIRS)?, &[0xC1, GE, 0xC2]].concat());
        }
        orders.push(0xC3);
        terminal = Terminal::new(SIZE);
        terminal.write(&orders);
        records.push((Side::Host, [vec![0xF5, 0xC2], orders].concat()));
    }
    let mut outputs = 0;
    observe(
        &sized(SIZE, SIZE),
        |wire| send_records(&records, false, wire),
        |event| {
            let EventKind::Output(output) = event.kind else { return };
            outputs += 1;
            if let Some(screen) = output.screen.filter(|_| outputs == 2) {
                assert_same_text(screen, &terminal, &PAGES[0]);
                assert_same_looks(screen, &terminal);
            }
        },
    );
    assert_eq!(outputs, 2);
    Ok(())
}

/// Hidden text that comes back unchanged is still resent in a clean capture, however it was written.
fn resent(u: &mut Unstructured<'_>) -> Result<()> {
    let repeat = [&[RA][..], &coded(4, true), &[0xC1]].concat();
    let (written, sent) = match u.int_in_range(0..=2)? {
        0 => (vec![0xC1, GE, 0xC5], vec![0xC1, GE, 0xC5]),
        1 => (repeat, vec![0xC1; 3]),
        _ => (ebcdic("KEY"), ebcdic("KEY")),
    };
    let write = || {
        (
            Side::Host,
            [&[0xF5, 0xC2, SF, 0x4D][..], &written, &[SF, 0x60], &sba(1919), &[SF, 0x40]].concat(),
        )
    };
    let key = |data: &[u8]| (Side::Terminal, [&[0x7D, 0x40, 0x40][..], &sba(1), data].concat());
    let mut records = vec![write(), key(&sent), key(&ebcdic("NO")), key(&ebcdic("NO"))];
    if u.arbitrary()? {
        records.extend([
            (Side::Terminal, vec![0x6D]),
            (Side::Terminal, [&[0x7D, 0x40, 0xC2][..], &ebcdic("NO")].concat()),
        ]);
    }
    // The field before it has no room for what it is sent.
    let overflow = [&[0x7D, 0x40, 0x40][..], &sba(0), &ebcdic("XYZ"), &sba(1), &sent].concat();
    records.extend([write(), (Side::Terminal, overflow)]);
    rebuilt::check_records(&records);
    Ok(())
}

/// Any input is set against the screen that the terminal had, and is stored as a terminal would have it.
pub fn misfits(bytes: &[u8]) {
    run_trials(
        bytes,
        4,
        &[
            fields,
            fields,
            unformatted,
            crossings::check,
            crossings::limits,
            crossings::marks,
            looks,
            resent,
        ],
    );
}
