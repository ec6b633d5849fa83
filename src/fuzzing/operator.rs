//! A simulated operator, whose doings the analysis must recover.

use arbitrary::{Arbitrary, Unstructured};

use super::harness::{fullest, observe, render};
use crate::base::Side;
use crate::bms::MapMatch;
use crate::cics::Resp;
use crate::read::wire::Wire;
use crate::report::Format;
use crate::screen::FieldState;
use crate::secret::Masked;
use crate::session::{EventKind, Input};
use crate::settings::Settings;
use crate::simulate::{MapSource, Script, Turn};
use crate::{cics, ims};

/// The secret, as text and as hex, in either case.
pub(super) fn assert_no_secret(report: &str) {
    let compact = report.to_ascii_uppercase().replace(' ', "");
    for form in ["QZQ", "98A998A998", "D8E9D8E9D8"] {
        let leak = compact.lines().find(|line| line.contains(form));
        assert!(leak.is_none(), "hidden text shows as {form} in {leak:?}");
    }
}

/// The input structure, by the rules as `docs/cics.md` gives them. `None` for MAPFAIL.
fn expected_area(map: &MapSource, turn: &Turn) -> Option<Vec<u8>> {
    let (layout, length) = map.layout();
    let (mut area, mut is_mapped) = (vec![0; length], false);
    for field in layout.iter().filter(|_| !turn.key.is_short_read()) {
        let sent = turn.fields.iter().find(|(address, state, _)| {
            *address == field.address && *state != FieldState::Untouched
        });
        let has_cursor = map.cursor_location
            && (field.address.index() - 1..field.address.index() + field.length)
                .contains(&turn.cursor.index());
        is_mapped |= sent.is_some() || has_cursor;
        area[field.offset + 2] = u8::from(sent.is_some_and(|(.., data)| data.is_empty())) << 7
            | u8::from(has_cursor) << 1;
        if let Some((.., data)) = sent.filter(|(.., data)| !data.is_empty()) {
            let data = &data[..data.len().min(field.length)];
            let padding =
                vec![if field.zero_fill { 0xF0 } else { 0x40 }; field.length - data.len()];
            let start = field.offset + if map.has_extatt { 7 } else { 3 };
            area[field.offset + 1] = data.len() as u8;
            area.splice(
                start..start + field.length,
                if field.right { [&padding, data] } else { [data, &padding] }.concat(),
            );
        }
    }
    is_mapped.then_some(area)
}

fn check(input: &Input<'_>, turn: &Turn, map: &MapSource) {
    let fields = input.fields().map(|field| {
        (field.address, field.state, field.data.unwrap_or_default().unmasked().to_vec())
    });
    assert_eq!((input.aid, fields.collect::<Vec<_>>()), (turn.key, turn.fields.clone()));
    assert_eq!(input.cursor, (!turn.key.is_short_read()).then_some(turn.cursor));
    assert!(input.screen.is_known());
    let cics = input.cics.expect("CICS is the default");
    if turn.shows_map {
        assert_eq!(cics.map_match(), Some(MapMatch::Recognised));
        assert_eq!(
            cics.receipt.area.map(|area| area.unmasked().to_vec()),
            expected_area(map, turn)
        );
    } else if cics.receipt.map.is_none() {
        let has_sba = turn.fields.iter().any(|(_, state, _)| *state != FieldState::Untouched);
        assert_eq!(cics.receipt.resp(), if has_sba { Resp::Normal } else { Resp::Mapfail });
    }
}

/// Entered, erased, resent and untouched fields and the input area come out right, sound traffic
/// has no finding, and hidden text is in no report.
pub fn operator(bytes: &[u8]) {
    let Ok((choice, script)) = <(u8, Script)>::arbitrary_take_rest(Unstructured::new(bytes)) else {
        return;
    };
    let mut settings = Settings::default();
    assert_eq!(
        settings.maps.add("test", script.map().text().as_bytes(), Default::default()),
        Ok(Vec::new())
    );
    let line = |(from, bytes): (Side, Vec<u8>)| {
        format!("{} 0x0 {}\n", if from == Side::Host { '<' } else { '>' }, Masked::open(&bytes))
    };
    let trace: String = script.conversation().into_iter().map(line).collect();
    let read = |settings: &Settings, wire: &mut dyn Wire| {
        settings
            .reader()
            .capture("trace", trace.as_bytes(), false, wire)
            .expect("the trace is sound")
    };

    let mut turns = script.turns().iter();
    observe(
        &settings,
        |wire| read(&settings, wire),
        |event| match event.kind {
            EventKind::Input(input) => {
                check(input, turns.next().expect("there are more inputs than turns"), script.map())
            }
            EventKind::Finding(finding) => panic!("sound traffic has a finding: {finding:?}"),
            _ => {}
        },
    );
    assert!(turns.next().is_none(), "an input is missing");

    if !script.shows_secret {
        settings.cics.uctran =
            if choice & 0x10 == 0 { cics::Uctran::No } else { cics::Uctran::Yes };
        settings.cics.input_message = Some(cics::InputMessage::Copy);
        settings.ims = (choice & 0x60 == 0x60).then(|| ims::Settings {
            mode: if choice & 0x80 == 0 { ims::Mode::Conversation } else { ims::Mode::Plain },
            ..Default::default()
        });
        // Tables and pages are slow to draw, so they get fewer of the runs.
        let format = [Format::Table, Format::Html, Format::Csv]
            .get(usize::from(choice & 0x0F))
            .copied()
            .unwrap_or(Format::Jsonl);
        let options = crate::report::Options {
            screens: choice & 0x0F < 6,
            brief: choice & 0x0F > 13,
            ..fullest(format)
        };
        assert_no_secret(&render(&settings, options, |wire| read(&settings, wire)));
    }
}
