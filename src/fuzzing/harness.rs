//! Ways to run the pipeline, and what must hold for every event whatever the input.

use std::collections::HashMap;

use crate::base::{Error, Place, Side};
use crate::cics::Resp;
use crate::pipeline::Pipeline;
use crate::read::wire::{Condition, Ending, Opening, Outlet, Payload, Slots, Wire};
use crate::report::{Format, Options, dissect};
use crate::secret::Masked;
use crate::session::{Event, EventKind, Input, Interpreter};
use crate::settings::Settings;

/// Checks that the error or the warnings from loading a source name a real line, and are safe to show.
pub(super) fn assert_placed(loaded: Result<Vec<Error>, Error>, source: &[u8]) {
    for warning in loaded.unwrap_or_else(|error| vec![error]) {
        assert!(
            warning.line().is_none_or(|line| (1..=source.len() as u64).contains(&line)),
            "{warning}"
        );
        assert!(!warning.to_string().contains(|c: char| c.is_control() && c != '\n'));
    }
}

/// Sends 3270 records as one session.
pub(super) fn send_records(records: &[(Side, &[u8])], pasted: bool, wire: &mut dyn Wire) {
    let mut slots = Slots::default();
    let slot = slots.open(Opening { pasted, ..Opening::default() }, Place::default(), wire);
    let mut out = Outlet::of_session(wire, Place::default(), slot);
    records
        .iter()
        .for_each(|&(from, record)| out.payload(from, Payload::Data3270(Condition::SOUND), record));
    slots.close(Ending::default(), &mut out);
}

/// Runs `read`, checks each event, and then shows it to `inspect`.
pub(super) fn observe(
    settings: &Settings,
    read: impl FnOnce(&mut dyn Wire),
    mut inspect: impl FnMut(&Event<'_>),
) {
    let mut waiting = HashMap::new();
    read(&mut Interpreter::new(settings, |event: &Event<'_>| {
        check_event(event);
        check_pairing(event, &mut waiting);
        inspect(event);
    }));
}

/// Runs `read` into a report, and checks that the report is safe to show.
pub(super) fn render(
    settings: &Settings,
    options: Options,
    mut read: impl FnMut(&mut dyn Wire) + Send,
) -> String {
    let mut bytes = Vec::new();
    (Pipeline::plain(settings, &mut bytes).report_events(options, &mut read).finish)()
        .expect("memory takes every write");
    let text = String::from_utf8(bytes).expect("a report is UTF-8");
    assert!(
        !text.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\r')),
        "a report holds a control character"
    );
    match options.format {
        Format::Jsonl => text.lines().for_each(|line| {
            assert!(serde_json::from_str::<serde::de::IgnoredAny>(line).is_ok(), "not JSON: {line}")
        }),
        Format::Html => {
            assert_eq!(text.matches("<script").count(), 4, "captured text became markup")
        }
        Format::Csv | Format::Table | Format::Pcapng => {}
    }
    text
}

/// The options that show the most.
pub(super) fn fullest(format: Format) -> Options {
    Options { format, screens: true, verbose: true, ..Options::default() }
}

fn assert_covered(pieces: &[dissect::Piece<'_>], record: Masked<'_>) {
    let end = pieces.iter().fold(0, |end, piece| {
        assert_eq!(piece.offset, end, "the pieces of a record overlap or leave a hole");
        end + piece.bytes.len()
    });
    assert_eq!(end, record.len(), "the pieces stop short of the record's end");
}

fn check_event(event: &Event<'_>) {
    let code_page = event.session.map(|session| session.code_page).unwrap_or_default();
    match event.kind {
        EventKind::Output(output) => {
            assert_covered(&dissect::output(output, code_page), output.bytes)
        }
        EventKind::Reply(reply) => assert_covered(&dissect::reply(reply, code_page), reply.bytes),
        EventKind::Input(input) => {
            assert_covered(&dissect::input(input), input.bytes);
            check_input(input);
        }
        _ => {}
    }
}

/// Each input has one exchange, before the next input and the end of its session.
fn check_pairing(event: &Event<'_>, waiting: &mut HashMap<u64, u64>) {
    let Some(session) = event.session.map(|session| session.number) else { return };
    match event.kind {
        EventKind::Input(input) => assert_eq!(waiting.insert(session, input.record), None),
        EventKind::Exchange(exchange) => {
            assert_eq!(waiting.remove(&session), Some(exchange.record));
            assert!(exchange.response_time.is_none() || exchange.waited.is_none());
            assert!(exchange.host_time <= exchange.response_time);
        }
        EventKind::SessionEnd => assert!(!waiting.contains_key(&session), "a key has no exchange"),
        _ => {}
    }
}

fn check_input(input: &Input<'_>) {
    assert!(input.fields().is_sorted_by_key(|field| field.address));
    for field in input.fields().filter(|field| field.is_hidden && !input.screen.shows_hidden()) {
        assert!(
            field.data.is_none_or(|data| data.to_string().bytes().all(|digit| digit == b'*')),
            "a non-display field shows"
        );
    }
    // A MID pads its fields, and the `mfs` target checks its segments against their definition.
    for ims in input.ims.iter().filter(|ims| ims.mid().is_none()) {
        assert!(
            ims.ll().is_none_or(|ll| ll <= input.bytes.len() + 4 + 10),
            "a segment holds more than the input and a code"
        );
    }
    let Some(cics) = input.cics else { return };
    assert_eq!(cics.receipt.receive.len(), input.bytes.len() - input.data_offset);
    assert!(cics.routing.is_none_or(|routing| routing.buffer.len() <= routing.dyrblgth));
    for receipt in
        [Some(cics.receipt), cics.routing.and_then(|routing| routing.routed)].into_iter().flatten()
    {
        assert!(receipt.basis.rules().next().is_some(), "a prediction cites no rule");
        assert!(!(input.aid.is_short_read() && receipt.resp() == Resp::Normal));
        if let Some(area) = receipt.area {
            assert_eq!(
                (Some(area.len()), receipt.resp()),
                (receipt.map.map(|map| map.length()), Resp::Normal)
            );
        }
        for mapped in receipt.fields() {
            assert!(
                mapped.field.capacity.is_none_or(|capacity| usize::from(mapped.l) <= capacity),
                "L exceeds LENGTH"
            );
            assert_eq!(mapped.f & !0x82, 0);
        }
    }
}
