//! Where a screen's size comes from, and how many large screens are modelled at once.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::simulate::{SBA, SF, Size, framed};
use dissect3270::internal::{
    Control, Ending, Integrity, Opening, Payload, SessionWire, Slot, Wire,
};
use dissect3270::{Event, EventKind, Place, Settings};

use crate::harness::{observe, send_records, send_streams};

fn partition((rows, columns): Size, has_wide_addresses: bool) -> Vec<u8> {
    vec![0xF3, 0, 10, 0x0C, 0, has_wide_addresses.into(), 0, 0, rows as u8, 0, columns as u8]
}

fn size_drawn(event: &Event<'_>) -> Option<Size> {
    let EventKind::Output(output) = event.kind else { return None };
    output.screen.map(|screen| (screen.size().rows().into(), screen.size().columns().into()))
}

/// Each 256th session shares 262,144 positions beyond those of a model 5, and gives them back as it ends.
pub(super) fn crowd(u: &mut Unstructured<'_>) -> Result<()> {
    // Four of the largest leave room for 19,864 positions.
    const SIZES: [Size; 4] = [(255, 255), (104, 191), (145, 137), (27, 132)];
    let (last, is_apart, one_ends) = (*u.choose(&SIZES)?, u.ratio(1, 4)?, u.ratio(1, 4)?);
    let (mut sizes, mut limits) = (Vec::new(), 0);
    let play = |wire: &mut dyn Wire| {
        for (number, size) in (0..).zip([SIZES[0]; 4].into_iter().chain([last])) {
            if number == 4 && one_ends {
                wire.control(Place::default(), Slot(0), Control::Close(Ending::default()));
            }
            let slot = Slot(256 * number + u32::from(number == 4 && is_apart));
            wire.control(Place::default(), slot, Control::Open(number.into(), Opening::default()));
            // A session is charged only once.
            for _ in 0..=u32::from(number == 3) {
                let mut out = SessionWire::of_session(wire, Place::default(), slot);
                out.payload(Host, Payload::Data3270(Integrity::SOUND), &partition(size, false));
            }
        }
    };
    observe(&Settings::default(), play, |event| {
        sizes.extend(size_drawn(event));
        limits += usize::from(matches!(event.kind, EventKind::Finding(_)));
    });
    let fits = is_apart || one_ends || last.0 * last.1 <= 19_864;
    assert_eq!(
        (&sizes[..5], sizes[5], limits),
        (&[SIZES[0]; 5][..], if fits { last } else { (24, 80) }, usize::from(!fits))
    );
    Ok(())
}

/// The same two bytes are position 193 in 12 bits, and 17,345 in a partition that asks for 16.
pub(super) fn addresses(u: &mut Unstructured<'_>) -> Result<()> {
    let is_wide = u.arbitrary()?;
    let records =
        [(Host, partition((10, 80), is_wide)), (Host, vec![0xF1, 0xC2, SBA, 0x43, 0xC1, SF, 0x40])];
    let mut findings = Vec::new();
    observe(
        &Settings::default(),
        |wire| send_records(&records, false, wire),
        |event| {
            if let EventKind::Finding(finding) = event.kind {
                findings.push(finding.code.name());
            }
        },
    );
    assert_eq!(findings, Vec::from_iter(is_wide.then_some("address-out-of-range")));
    Ok(())
}

/// A display's name gives its model, and each BIND replaces the sizes of the one before and empties the screen.
pub(super) fn sources(u: &mut Unstructured<'_>) -> Result<()> {
    let &(name, own) = u.choose(&[
        ("IBM-3278-4", (43, 80)),
        ("IBM-3279-5-E", (27, 132)),
        ("IBM-3179-4", (24, 80)),
        ("IBM-DYNAMIC", (24, 80)),
    ])?;
    let &(code, default, alternate) = u.choose(&[
        (0x02, (24, 80), (24, 80)),
        (0x03, (24, 80), own),
        (0x7E, (30, 70), (30, 70)),
        (0x7F, (30, 70), (40, 90)),
    ])?;
    let data = |record: &[u8]| (Host, framed(&[&[0; 5], record].concat()));
    let bind =
        [&[3, 0, 0, 0, 0, 0x31][..], &[0; 13], &[2, 0, 0, 0, 0, 0, 30, 70, 40, 90, code]].concat();
    let streams = [
        (Host, [b"\xFF\xFA\x28\x02\x04", name.as_bytes(), b"\xFF\xF0"].concat()),
        (Terminal, b"\xFF\xFA\x28\x03\x04\xFF\xF0".to_vec()),
        data(&[0x7E, 0xC2, SF, 0x40]),
        (Host, framed(&bind)),
        data(&[0xF1, 0xC2]),
        data(&[0x7E, 0xC2]),
    ];
    let (mut sizes, mut fields) = (Vec::new(), Vec::new());
    observe(
        &Settings::default(),
        |wire| send_streams(&streams, wire),
        |event| {
            sizes.extend(size_drawn(event));
            if let EventKind::Output(output) = event.kind {
                fields.extend(output.screen.map(|screen| screen.fields().count()));
            }
        },
    );
    assert_eq!((sizes, fields), (vec![own, default, alternate], vec![1, 0, 0]), "{name} {code}");
    Ok(())
}
