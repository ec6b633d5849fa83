//! A terminal that lags behind its host, so that keys and screens pass each other on the wire.

use std::collections::VecDeque;

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{PAGES, SF, Terminal, ebcdic, sba};
use dissect3270::internal::{
    Control, Ending, Gap, Integrity, Opening, Payload, SequenceNumber, SessionWire, Sessions,
    Slots, TcpPosition, Wire, simulate,
};
use dissect3270::{Event, EventKind, Input, Place, Settings, Side};

use super::display::assert_same_fields;
use super::operator::check_fields;
use crate::harness::sized;

const SIZE: (usize, usize) = (4, 40);

/// A record, and how many of the host's there were with it or before it, as its sender knew. An empty one is a gap.
type Sent = (Side, Vec<u8>, u32);

fn play(settings: &Settings, records: &[Sent], mut inspect: impl FnMut(&Input<'_>)) {
    let wire = &mut Sessions::new(settings, |event: &Event<'_>| {
        if let EventKind::Input(input) = event.kind {
            inspect(input);
        }
    });
    // An earlier session leaves its memory to this one, and none of its screens.
    let earlier =
        [(Side::Host, vec![0xF5, 0xC2, SF, 0x4C], 50), (Side::Host, vec![0xF1, 0xC2], 51)];
    [&earlier[..], records].into_iter().for_each(|records| send(records, wire));
}

fn send(records: &[Sent], wire: &mut dyn Wire) {
    let mut slots = Slots::default();
    let slot = slots.open(Opening::default(), Place::default(), wire);
    let mut out = SessionWire::of_session(wire, Place::default(), slot);
    for (from, record, count) in records {
        let number = Some(SequenceNumber(*count));
        out.tcp = match from {
            Side::Host => TcpPosition { end: number, acknowledged: None },
            Side::Terminal => TcpPosition { end: None, acknowledged: number },
        };
        match record[..] {
            [] => out.control(Control::Gap(*from, Gap::Unread)),
            _ => out.payload(*from, Payload::Data3270(Integrity::SOUND), record),
        }
    }
    slots.close(Ending::default(), &mut out);
}

/// Each key is read against the screen that the terminal had.
pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let mut terminal = Terminal::new(SIZE);
    let (mut records, mut on_its_way, mut turns, mut count) =
        (Vec::new(), VecDeque::<Vec<u8>>::new(), Vec::new(), 0);
    for round in 0..u.int_in_range(1..=6)? {
        for _ in 0..u.int_in_range(u8::from(round == 0)..=2)? {
            let command = if count == 0 || u.ratio(1, 3)? { 0xF5 } else { 0xF1 };
            let record =
                [vec![command, *u.choose(&[0xC2, 0xC3])?], simulate::orders(u, &terminal)?]
                    .concat();
            count += 1;
            records.push((Side::Host, record.clone(), count));
            on_its_way.push_back(record);
        }
        // A terminal catches up before long.
        let left = if round % 3 == 0 { 0 } else { u.int_in_range(0..=on_its_way.len())? };
        for record in on_its_way.drain(..on_its_way.len() - left) {
            if record[0] == 0xF5 {
                terminal = Terminal::new(SIZE);
            } else if record[1] == 0xC3 {
                terminal.reset_mdts();
            }
            terminal.write(&record[2..]);
        }
        let turn = simulate::turn(u, &mut terminal)?;
        records.push((Side::Terminal, turn.input.clone(), count - left as u32));
        turns.push((turn, left > 0));
    }
    let mut turns = turns.iter();
    play(&sized(SIZE, SIZE), &records, |input| {
        let (turn, crossed) = turns.next().expect("there are more inputs than turns");
        assert_eq!(input.crossed, *crossed);
        check_fields(input, turn, &PAGES[0]);
        assert_same_fields(input.screen, &turn.screen);
    });
    assert!(turns.next().is_none(), "an input is missing");
    Ok(())
}

/// A screen that is too far back is no longer known, and an acknowledgement can prove false.
pub(super) fn limits(u: &mut Unstructured<'_>) -> Result<()> {
    let screen = |at: usize| [vec![0xF5, 0xC3], sba(at), vec![SF, 0x40]].concat();
    let key = |at: usize, count| {
        (Side::Terminal, [vec![0x7D, 0x40, 0x40], sba(at + 1), vec![0xC1]].concat(), count)
    };
    let mut records = vec![(Side::Host, screen(10), 1), key(10, 1)];
    // Many keys on one screen.
    let quiet = *u.choose(&[0, 1, 23, 24, 30])?;
    (2..2 + quiet)
        .for_each(|count| records.extend([(Side::Host, vec![0xF1, 0xC2], count), key(10, count)]));
    let (seen, later) = (1 + quiet, *u.choose(&[1, 2, 15, 16, 17, 20])?);
    records.extend(
        (1..=later)
            .map(|count| (Side::Host, screen(if count == later { 50 } else { 90 }), seen + count)),
    );
    let is_false = later <= 16 && u.arbitrary()?;
    records.push(key(if is_false { 50 } else { 10 }, seen));
    let mut last = None;
    play(&sized(SIZE, SIZE), &records, |input| {
        last = Some([input.crossed, input.screen.is_known(), input.bytes.visible().is_some()]);
    });
    assert_eq!(last, Some([!is_false, later <= 16, later <= 16]), "{quiet} and {later}");
    Ok(())
}

/// An earlier screen is rebuilt with all that was known of it: its passwords, and its doubts.
pub(super) fn marks(u: &mut Unstructured<'_>) -> Result<()> {
    let key = |text: &str, count| {
        (Side::Terminal, [vec![0x7D, 0x40, 0x40], sba(1), ebcdic(text)].concat(), count)
    };
    let (lost, command) =
        (*u.choose(&[None, Some(Side::Host), Some(Side::Terminal)])?, *u.choose(&[0xF1, 0xF5])?);
    let mut records = vec![(Side::Host, vec![0xF5, 0xC3, SF, 0x40], 1)];
    records.extend(lost.map(|from| (from, Vec::new(), 1)));
    records.extend([
        (Side::Host, vec![0xF1, 0xC3], 2),
        key("LOGON ANN/qZ7", 2),
        (Side::Host, vec![command, 0xC3], 3),
        (Side::Terminal, vec![0x6C], 2),
    ]);
    let mut last = None;
    play(&sized(SIZE, SIZE), &records, |input| {
        last = Some((input.crossed, input.screen.is_known(), input.screen.rows().concat()));
    });
    let shown = match lost {
        Some(Side::Host) => "",
        Some(Side::Terminal) | None => " LOGON ANN/***",
    };
    assert_eq!(last, Some((true, lost.is_none(), shown.to_owned())));
    Ok(())
}
