//! Explicit partitions, each of which is a plain terminal of its own.

use std::collections::BTreeSet;

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate;
use dissect3270::internal::simulate::{PAGES, Terminal};
use dissect3270::{EventKind, Settings, Side};

use super::display::assert_same_fields;
use super::operator::check_fields;
use crate::harness::{observe, run_trials, send_records};

fn field(first: u8, body: &[&[u8]]) -> Vec<u8> {
    let body = body.concat();
    [&[first][..], &(body.len() as u16 + 2).to_be_bytes(), &body].concat()
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut terminals, mut records, mut turns) = ([const { None }; 3], Vec::new(), Vec::new());
    let (mut is_implicit, mut prompts) = (false, BTreeSet::new());
    while !u.is_empty() && records.len() < 16 {
        if records.last().is_some_and(|(from, _)| *from == Side::Host) {
            prompts.extend(terminals.iter().flatten().flat_map(Terminal::dark_prompts));
        }
        let at = u.choose_index(terminals.len())?;
        let id = [0, 1, 126][at];
        match (&mut terminals[at], u.int_in_range(0..=13)?) {
            // To destroy a partition that is not there does nothing.
            (None, 13) if id != 0 && !records.is_empty() => {
                records.push((Side::Host, field(0xF3, &[&[0x0D, id]])))
            }
            (None, _) | (_, 0) => {
                if std::mem::take(&mut is_implicit) {
                    terminals[0] = None;
                }
                let size = (u.int_in_range(1..=20)?, u.int_in_range(2..=90)?);
                terminals[at] = Some(Terminal::new(size));
                records.push((
                    Side::Host,
                    field(0xF3, &[&[0x0C, id, 0, 0, 0, size.0 as u8, 0, size.1 as u8]]),
                ));
            }
            (Some(terminal), choice @ 1..=4) => {
                if choice == 1 {
                    *terminal = Terminal::new((terminal.rows, terminal.columns));
                }
                let orders = simulate::orders(u, terminal)?;
                terminal.write(&orders);
                records.push((
                    Side::Host,
                    field(
                        0xF3,
                        &[&[0x40, id, if choice == 1 { 0xF5 } else { 0xF1 }, 0x02], &orders],
                    ),
                ));
            }
            (Some(_), 8) => records.push((Side::Host, field(0xF3, &[&[0x0E, id]]))),
            (slot, 9) => {
                *slot = None;
                records.push((Side::Host, field(0xF3, &[&[0x0D, id]])));
                if terminals.iter().all(Option::is_none) {
                    (terminals[0], is_implicit) = (Some(Terminal::new((24, 80))), true);
                }
            }
            // A command outside a structured field is for partition 0.
            (Some(terminal), 11) if id == 0 => {
                let erases = !is_implicit && u.arbitrary()?;
                if erases {
                    *terminal = Terminal::new((terminal.rows, terminal.columns));
                }
                let orders = simulate::orders(u, terminal)?;
                terminal.write(&orders);
                records.push((
                    Side::Host,
                    [if erases { vec![0xF5, 0x02] } else { vec![0xF1, 0xC2] }, orders].concat(),
                ));
            }
            // Erase/Reset leaves only the implicit partition, and so does an erase with the reset bit.
            (_, choice @ (10 | 12)) => {
                (terminals, is_implicit) = ([Some(Terminal::new((24, 80))), None, None], true);
                records.push((
                    Side::Host,
                    if choice == 10 { field(0xF3, &[&[0x03, 0]]) } else { vec![0xF5, 0xC2] },
                ));
            }
            (Some(terminal), _) => {
                terminal.had_password.append(&mut prompts);
                let turn = simulate::turn(u, terminal)?;
                // Partition 0 sends a record like any other.
                records.push((
                    Side::Terminal,
                    if id == 0 {
                        turn.input.clone()
                    } else {
                        // A Destination/Origin field may come before it.
                        let origin: &[u8] = if turn.input.len() % 2 == 0 {
                            &[0, 8, 0x0F, 2, 0, 0, 0, 0]
                        } else {
                            &[]
                        };
                        [&[0x88], origin, &field(0x88, &[&[0x80, id], &turn.input])[1..]].concat()
                    },
                ));
                turns.push((id, turn));
            }
        }
    }
    let mut turns = turns.iter();
    observe(
        &Settings::default(),
        |wire| send_records(&records, false, wire),
        |event| match event.kind {
            EventKind::Input(input) => {
                let (id, turn) = turns.next().expect("there are more inputs than turns");
                assert_eq!((input.partition.unwrap_or(0), input.cics.is_some()), (*id, *id == 0));
                check_fields(input, turn, &PAGES[0]);
                assert_same_fields(input.screen, &turn.screen);
            }
            EventKind::Finding(finding) => panic!("sound traffic has a finding: {finding:?}"),
            _ => {}
        },
    );
    assert!(turns.next().is_none(), "an input is missing");
    Ok(())
}

/// What ends partitions, or leaves them unknown.
fn endings(u: &mut Unstructured<'_>) -> Result<()> {
    let create = |id| (Side::Host, field(0xF3, &[&[0x0C, id, 0, 0, 0, 2, 0, 9]]));
    let key = |id, key: &[u8]| (Side::Terminal, field(0x88, &[&[0x80, id], key]));
    let (mut records, count) = (vec![create(1), create(2)], u.int_in_range(15..=18)?);
    // Whether the last key's screen is known, and its rows.
    let expected = match u.int_in_range(0..=4)? {
        0 => {
            records.extend([(Side::Host, Vec::new()), key(1, &[0x6C])]);
            (false, 24)
        }
        // Partition 0 is destroyed, although it was never created.
        1 => {
            records = vec![
                (Side::Host, vec![0xF1, 0xC2]),
                (Side::Host, field(0xF3, &[&[0x0D, 0]])),
                (Side::Terminal, vec![0x6C]),
            ];
            (true, 24)
        }
        2 => {
            records.extend([key(2, &[0x6A]), key(1, &[0x6C])]);
            (true, 2)
        }
        3 => {
            records.extend((3..=count).map(create).chain([key(1, &[0x6C])]));
            if count <= 16 { (true, 2) } else { (false, 24) }
        }
        _ => {
            records.extend([key(2, &[0x6D]), (Side::Terminal, vec![0x6C])]);
            (true, 24)
        }
    };
    let mut last = None;
    observe(
        &Settings::default(),
        |wire| send_records(&records, false, wire),
        |event| {
            if let EventKind::Input(input) = event.kind {
                last = Some((input.screen.is_known(), input.screen.size().rows()));
            }
        },
    );
    assert_eq!(last, Some(expected), "{records:02X?}");
    Ok(())
}

/// Each input is read and masked against the screen of its own partition.
pub fn partitions(bytes: &[u8]) {
    run_trials(bytes, 4, &[check, endings]);
}
