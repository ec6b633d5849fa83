//! Which writes leave a screen of unsure size known, and which attributes they leave sure.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::simulate::{EUA, GE, IC, MF, PT, RA, SA, SF, coded, sba};
use dissect3270::{EventKind, Settings};

use crate::harness::{observe, send_records, sized};

const FIELD: [u8; 2] = [SF, 0x40];
const STYLE: [u8; 3] = [SA, 0x41, 0xF2];

/// Whether the screen is known at the last key, whether all its data shows, and the findings.
fn outcome(settings: &Settings, records: &[(Side, Vec<u8>)]) -> (bool, bool, Vec<&'static str>) {
    let mut found = (false, false, Vec::new());
    observe(
        settings,
        |wire| send_records(records, false, wire),
        |event| match event.kind {
            EventKind::Input(input) => {
                (found.0, found.1) = (input.screen.is_known(), input.bytes.visible().is_some())
            }
            EventKind::Finding(finding) => found.2.push(finding.code.name()),
            _ => {}
        },
    );
    found
}

fn to(code: u8, at: usize) -> Vec<u8> {
    [&[code][..], &coded(at, true)].concat()
}

/// Only something that acts past the last position of a guessed size puts the screen in doubt.
pub(super) fn guessed(u: &mut Unstructured<'_>) -> Result<()> {
    let (end, length) = (*u.choose(&[1920, 2560])?, u.int_in_range(3..=5)?);
    let at_end = |orders: &[u8]| [&sba(end - 1)[..], &FIELD, orders].concat();
    let (orders, wraps) = match u.int_in_range(0..=12)? {
        0 => (at_end(&[]), false),
        1 => (at_end(&STYLE), false),
        2 => (at_end(&[&sba(5)[..], &FIELD].concat()), false),
        3 => (at_end(u.choose(&[&[IC][..], &[PT], &[0xC1], &FIELD, &[GE, 0xC1]])?), true),
        4 => (at_end(&[to(RA, 5), vec![0]].concat()), true),
        5 => (at_end(&to(EUA, 5)), true),
        6 | 7 => ([sba(end - 4), vec![0xC1; length]].concat(), length > 4),
        8 => ([&sba(end - 1)[..], &STYLE, &[IC, GE, 0xC1]].concat(), false),
        9 => (at_end(&[sba(1900), vec![PT, 0xC1]].concat()), true),
        10 => ([&sba(end - 5)[..], &FIELD, &sba(1900), &[PT, 0xC1]].concat(), false),
        11 => ([sba(end - 5), to(RA, 3), vec![0, 0xC1]].concat(), false),
        _ => ([&sba(end - 9)[..], &FIELD, &sba(end - 9), &[MF, 0, 0xC1]].concat(), false),
    };
    let is_announced = u.ratio(1, 4)?;
    let settings = if is_announced { sized((24, 80), (end / 80, 80)) } else { Settings::default() };
    let records = [(Host, [vec![0x7E, 0xC2], orders].concat()), (Terminal, vec![0x6C])];
    let (is_known, _, findings) = outcome(&settings, &records);
    let guesses = if is_announced { 0 } else { usize::from(wraps) + usize::from(end > 1920) };
    assert_eq!(
        (is_known, findings),
        (is_announced || !wraps, vec!["screen-size-guessed"; guesses]),
        "{records:02X?}"
    );
    Ok(())
}

/// On a screen that was not seen, a field shows until something may have landed on its attribute.
pub(super) fn unseen(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_announced, length) = (u.arbitrary::<bool>()?, u.int_in_range(3..=5)?);
    let text_to = |end: usize| [sba(end - 4), vec![0xC1; length]].concat();
    let (orders, may_land) = match u.int_in_range(0..=8)? {
        0 => (vec![PT, IC, PT], false),
        1 => (vec![PT, 0xC1], true),
        2 => ([vec![PT], STYLE.to_vec(), sba(50), vec![0xC1]].concat(), false),
        3 => (text_to(1920), length > 4),
        // An address shows that the screen does not end before it.
        4 => ([sba(*u.choose(&[1920, 2000])?), text_to(1920)].concat(), false),
        5 => ([sba(3000 - 500), text_to(2560)].concat(), length > 4 && !is_announced),
        6 => (text_to(3440), length > 4),
        7 => ([sba(50), vec![MF, 0, 0xC1]].concat(), true),
        _ => ([sba(10), vec![MF, 0, 0xC1]].concat(), false),
    };
    let settings = if is_announced { sized((24, 80), (43, 80)) } else { Settings::default() };
    let records = [
        (Host, [&[0xF1, 0xC2][..], &sba(10), &FIELD, &orders].concat()),
        (Terminal, [vec![0x7D, 0x40, 0x40], sba(11), vec![0xC2]].concat()),
    ];
    let (is_known, is_shown, _) = outcome(&settings, &records);
    assert_eq!((is_known, is_shown), (false, !may_land), "{is_announced} {records:02X?}");
    Ok(())
}
