//! A symbolic map from a program's storage, which differs from the prediction in one chosen way.

use arbitrary::{Result, Unstructured};
use dissect3270::bms::Map;
use dissect3270::internal::StoredMap;
use dissect3270::internal::simulate::capital;
use dissect3270::{Check, EventKind, Settings, Side};

use crate::harness::{observe, readable, send_records};

const PREFIX: usize = 12;
/// Of each field of the map.
pub(super) const LENGTH: usize = 4;
const NAMES: [&str; 4] = ["TEXT", "DARK", "AMOUNT", "AGAIN"];
/// L, F and I.
const FIELD: usize = 3 + LENGTH;

/// Changes a field, and returns words that the finding must have. `None` if there must be none.
fn change(field: &mut [u8], way: u8) -> Option<&'static str> {
    let (before, length) = (field.to_vec(), field[1]);
    match way {
        0 => field[1] = 5,
        1 => field[1] = (length + 1) % 5,
        2 => field[2] ^= 0x02,
        3 => field[2] ^= 0x80,
        4 => field[3] = 0xE9,
        5 => field[3..].iter_mut().for_each(|byte| *byte = capital(*byte)),
        6 => field[3..].iter_mut().filter(|byte| **byte == 0x40).for_each(|byte| *byte = 0),
        // The program has asked for the cursor.
        _ => field[..2].fill(0xFF),
    }
    let words = match (way, length) {
        (0, _) => "more than the field holds",
        (1, 0) => "not sent",
        (1, 4) => "mapped by its address",
        (1, _) => "L counts",
        (2, _) => "the cursor",
        (3, _) => "an erased field",
        (4, 0) => "not the nulls",
        (4, _) => "other data",
        (5, _) => "upper and lower",
        (6, _) => "padded",
        _ => return None,
    };
    (field != before).then_some(words)
}

fn check_reading(map: &Map, dump: &[u8], area: &[u8], is_in_line: bool) {
    let stored = StoredMap::new(map, dump, false);
    let expected =
        NAMES.into_iter().zip(area[PREFIX..].chunks_exact(FIELD)).map(|(name, field)| {
            let shown =
                field[3..].iter().map(|&byte| (is_in_line && name != "DARK").then_some(byte));
            (name, u16::from_be_bytes([field[0], field[1]]), field[2], shown.collect())
        });
    let found =
        stored.fields().map(|mapped| (mapped.field.name(), mapped.l, mapped.f, readable(mapped.i)));
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    let is_cut = area.len() < PREFIX + NAMES.len() * FIELD;
    let codes = [is_cut.then_some("incomplete-record"), (!is_in_line).then_some("doubtful-dump")];
    assert!(
        stored.findings.iter().map(|finding| finding.code.name()).eq(codes.into_iter().flatten())
    );
    assert_eq!(stored.is_in_line(), is_in_line);
}

/// `area` is what the first map gets from the records.
pub(crate) fn check(
    u: &mut Unstructured<'_>,
    mut area: Vec<u8>,
    mut settings: Settings,
    records: &[(Side, Vec<u8>)],
) -> Result<()> {
    let (at, way) = (u.choose_index(NAMES.len() - 1)?, u.int_in_range(0..=7)?);
    let words = change(&mut area[PREFIX + at * FIELD..][..FIELD], way);
    let (lacks_prefix, lacks_end) = *u.choose(&[(false, false), (true, false), (false, true)])?;
    area.truncate(area.len() - usize::from(lacks_end));
    let dump = &area[if lacks_prefix { PREFIX } else { 0 }..];
    check_reading(&settings.maps.maps()[0], dump, &area, way != 0);

    settings.got = Some(dump.to_vec());
    let (mut check, mut messages) = (None, Vec::new());
    observe(
        &settings,
        |wire| send_records(records, false, wire),
        |event| match event.kind {
            EventKind::Input(input) => check = input.cics.and_then(|cics| cics.check),
            EventKind::Finding(finding) => messages.push(finding.message.clone()),
            _ => {}
        },
    );
    match (words, &messages[..]) {
        (Some(words), [message]) if message.contains(NAMES[at]) && message.contains(words) => {
            assert_eq!(check, Some(Check::Contradicted))
        }
        (None, []) => assert_eq!(check, (!lacks_end).then_some(Check::Confirmed)),
        _ => panic!("{messages:?} do not say {words:?}"),
    }
    Ok(())
}
