//! What CICS does with the start of a task, and with keys that come at an odd time.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::bms::MapId;
use dissect3270::cics::{self, InputMessage, Prediction};
use dissect3270::internal::simulate::{MF, SF, ebcdic, sba};
use dissect3270::internal::{Program, Scope};
use dissect3270::{EventKind, Input, Settings};

use crate::harness::{observe, send_records};

fn key(parts: &[Vec<u8>]) -> (Side, Vec<u8>) {
    (Terminal, [vec![0x7D, 0x40, 0x40], parts.concat()].concat())
}

/// What `inspect` makes of the prediction for the last key.
fn last<T>(
    settings: &Settings,
    records: &[(Side, Vec<u8>)],
    inspect: impl Fn(&Prediction<'_>) -> T,
) -> Option<T> {
    let mut found = None;
    observe(
        settings,
        |wire| send_records(records, true, wire),
        |event| {
            if let EventKind::Input(Input { cics: Some(cics), .. }) = event.kind {
                found = Some(inspect(cics));
            }
        },
    );
    found
}

/// A program's own options hold for the key that starts it, and for the keys that it then receives.
pub(super) fn options(u: &mut Unstructured<'_>) -> Result<()> {
    let (id, has_address, goes_on) =
        (*u.choose(&["PAY1", "INQ2"])?, u.arbitrary()?, u.arbitrary()?);
    let program = Program {
        scope: Scope::Transaction("PAY1".to_owned()),
        asis: None,
        conversational: None,
        nohandle: Some(true),
        handlers: None,
    };
    let mut settings = Settings::default();
    settings.cics.programs = [program].into();
    let mut records = vec![
        (Host, vec![0xF5, 0xC3]),
        key(&[if has_address { sba(0) } else { Vec::new() }, ebcdic(id)]),
    ];
    assert_eq!(
        last(&settings, &records, |cics| cics.transaction.map(str::to_owned)),
        Some(Some(id.to_owned()))
    );
    if goes_on || has_address {
        records.extend([(Host, vec![0xF5, 0xC3, SF, 0x40]), key(&[])]);
    }
    assert_eq!(
        last(&settings, &records, |cics| cics.abend.is_some()),
        Some(id != "PAY1"),
        "{records:02X?}"
    );
    Ok(())
}

/// Text that still shows is not sent once the host has reset its MDT, and a note says so.
pub(super) fn left_standing(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_typed, how) = (u.arbitrary()?, u.int_in_range(0..=2)?);
    let screen = [vec![0xF5, 0xC3, SF, 0x40], ebcdic("OLD"), sba(80), vec![SF, 0x40]].concat();
    let reset = match how {
        0 => vec![0xF1, 0xC3],
        1 => [vec![0xF1, 0xC2], sba(0), vec![MF, 1, 0xC0, 0x40]].concat(),
        // A new attribute makes a new field, whose text is the host's.
        _ => [vec![0xF1, 0xC3], sba(0), vec![SF, 0x40]].concat(),
    };
    let typed = if is_typed { key(&[sba(1), ebcdic("NEW")]) } else { key(&[sba(81), Vec::new()]) };
    let records = [(Host, screen), typed, (Host, reset), key(&[])];
    let count = last(&Settings::default(), &records, |cics| {
        cics.notes().iter().map(ToString::to_string).filter(|note| note.contains("DS-03")).count()
    });
    assert_eq!(count, Some(usize::from(is_typed && how < 2)), "{records:02X?}");
    Ok(())
}

/// INVMPSZ is sure only if the screen's size is, and a light pen's selection outlasts routing.
pub(super) fn forced(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_tall, is_seen, is_pen): (bool, bool, bool) = u.arbitrary()?;
    let source = format!(
        "SET DFHMSD TYPE=MAP,MODE=IN,TIOAPFX=YES\nMAP DFHMDI SIZE=({},80)\nONE DFHMDF POS=0,LENGTH=4,ATTRB=UNPROT\n",
        if is_tall { 32 } else { 24 }
    );
    let site = with!(cics::Settings::default(), input_message = Some(InputMessage::Copy));
    let mut settings = with!(Settings::default(), forced_map = Some(MapId(0)), cics = site);
    assert_eq!(settings.maps.add("maps", source.as_bytes(), Default::default()), Ok(Vec::new()));
    let input = (Terminal, [vec![if is_pen { 0x7E } else { 0x7D }, 0x40, 0x40], sba(1)].concat());
    let records = [(Host, vec![0xF5, 0xC3, SF, 0x44]), input];
    let found = last(&settings, &records[usize::from(!is_seen)..], |cics| {
        let routed = cics.routing.and_then(|routing| routing.routed);
        (
            cics.receipt.cause,
            routed.map(|routed| routed.cause),
            cics.receipt.basis.certainty().name() == "assumed",
        )
    });
    let cause = match (is_tall, is_pen) {
        (true, _) => cics::Cause::MapTooLarge,
        (false, true) => cics::Cause::Selection,
        (false, false) => cics::Cause::OnlyErased,
    };
    assert_eq!(
        found.map(|(own, routed, is_assumed)| (own, routed, is_assumed && is_tall)),
        Some((cause, Some(cause), is_tall && !is_seen))
    );
    Ok(())
}

/// Data that is sent from inside a field is another matter than data from outside all of them.
pub(super) fn strays(u: &mut Unstructured<'_>) -> Result<()> {
    let source = "SET DFHMSD TYPE=MAP,MODE=IN,TIOAPFX=YES\nMAP DFHMDI SIZE=(24,80)\nONE DFHMDF POS=0,LENGTH=4\nTWO DFHMDF POS=80,LENGTH=4\n";
    let mut settings = with!(Settings::default(), forced_map = Some(MapId(0)));
    assert_eq!(settings.maps.add("maps", source.as_bytes(), Default::default()), Ok(Vec::new()));
    let at = *u.choose(&[79, 80, 82, 84, 90])?;
    let records = [key(&[sba(1), ebcdic("A"), sba(at), ebcdic("B")])];
    let cited = last(&settings, &records, |cics| {
        ["BMS-29", "BMS-30"].map(|rule| cics.receipt.basis.rules().any(|cited| cited == rule))
    });
    assert_eq!(cited, Some([matches!(at, 82 | 84), !matches!(at, 82 | 84)]), "{at}");
    Ok(())
}
