//! Ways to run the pipeline, and what must hold for every event whatever the input.

use std::collections::HashMap;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, Match};
use arbitrary::Unstructured;
use dissect3270::cics::Resp;
use dissect3270::datastream::ScreenSize;
use dissect3270::internal::simulate::Size;
use dissect3270::internal::{
    Connection, Control, Ending, Format, Gap, Integrity, Opening, Options, Payload, Pipeline,
    SessionWire, Sessions, Slots, Summaries, Wire,
};
use dissect3270::{Error, Event, EventKind, Input, Masked, Place, Run, Settings, Side};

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

/// Sends 3270 records as one session. An empty one stands for bytes that were lost.
pub(super) fn send_records(
    records: &[(Side, impl AsRef<[u8]>)],
    pasted: bool,
    wire: &mut dyn Wire,
) {
    send_sessions(&[records], pasted, wire);
}

/// The same for several sessions, one after the other.
pub(super) fn send_sessions<B: AsRef<[u8]>>(
    sessions: &[impl AsRef<[(Side, B)]>],
    pasted: bool,
    wire: &mut dyn Wire,
) {
    let mut slots = Slots::default();
    for records in sessions {
        let slot = slots.open(Opening { pasted, ..Opening::default() }, Place::default(), wire);
        let mut out = SessionWire::of_session(wire, Place::default(), slot);
        records.as_ref().iter().for_each(|(from, record)| match record.as_ref() {
            [] => out.control(Control::Gap(*from, Gap::Unread)),
            record => out.payload(*from, Payload::Data3270(Integrity::SOUND), record),
        });
        slots.close(Ending::default(), &mut out);
    }
}

/// Sends the two Telnet streams of one session.
pub(super) fn send_streams(conversation: &[(Side, Vec<u8>)], wire: &mut dyn Wire) {
    let mut slots = Slots::default();
    let slot = slots.open(Opening::default(), Place::default(), wire);
    let (mut out, mut connection) =
        (SessionWire::of_session(wire, Place::default(), slot), Connection::default());
    conversation.iter().for_each(|(from, bytes)| connection.feed_all(*from, bytes, &mut out));
    connection.finish(&mut out);
    slots.close(Ending::default(), &mut out);
}

/// Settings that give the default and the alternate size.
pub(super) fn sized(default: Size, alternate: Size) -> Settings {
    let [default_size, alternate_size] =
        [default, alternate].map(|(rows, columns)| ScreenSize::new(rows as u16, columns as u16));
    with!(Settings::default(), default_size = default_size, alternate_size = alternate_size)
}

/// The bytes, with `None` for each that is masked.
pub(super) fn readable(bytes: Masked<'_>) -> Vec<Option<u8>> {
    let mut all = Vec::with_capacity(bytes.len());
    bytes.runs().for_each(|run| match run {
        Run::Shown(shown) => all.extend(shown.iter().copied().map(Some)),
        Run::Hidden(count) => all.resize(all.len() + count, None),
    });
    all
}

/// The secret, as text and as hex, in either case.
pub(super) fn assert_no_secret(report: &str) {
    static FORMS: LazyLock<AhoCorasick> = LazyLock::new(|| {
        AhoCorasick::new(["QZQ", "qzq", "98A998A9", "A998A998", "D8E9D8E9", "E9D8E9D8"])
            .expect("the forms are few")
    });
    // Other bytes can spell the hex form, if it starts and ends in the middle of one.
    let is_between_bytes = |found: &Match| {
        let is_digit = |byte: &u8| byte.is_ascii_hexdigit();
        let before = report[..found.start()].bytes().rev().take_while(is_digit).count();
        let after = report[found.end()..].bytes().take_while(is_digit).count();
        found.len() == 8 && before % 2 == 1 && after % 2 == 1
    };
    let leak = FORMS
        .find_overlapping_iter(report)
        .find(|found| !is_between_bytes(found))
        .map(|found| &report.as_bytes()[found.start().saturating_sub(200)..found.end()]);
    assert!(
        leak.is_none(),
        "hidden text shows at the end of {:?}",
        leak.map(String::from_utf8_lossy)
    );
}

/// Runs `read`, checks each event, and then shows it to `inspect`.
pub(super) fn observe(
    settings: &Settings,
    read: impl FnOnce(&mut dyn Wire),
    mut inspect: impl FnMut(&Event<'_>),
) {
    let mut waiting = HashMap::new();
    read(&mut Sessions::new(
        settings,
        Summaries::new(|event: &Event<'_>| {
            if let EventKind::Input(input) = event.kind {
                check_input(input);
            }
            check_pairing(event, &mut waiting);
            inspect(event);
        }),
    ));
}

/// Runs `read` into a report. Also returns what the user is told apart from it.
pub(super) fn report(
    settings: &Settings,
    options: Options,
    mut read: impl FnMut(&mut dyn Wire) + Send,
) -> (Vec<u8>, Vec<String>) {
    let mut bytes = Vec::new();
    let finish = Pipeline::plain(settings, &mut bytes).report_events(options, &mut read).finish;
    let remarks = finish().expect("memory takes every write");
    (bytes, remarks)
}

/// Runs `read` into a report of text, and checks that it is safe to show.
pub(super) fn render(
    settings: &Settings,
    options: Options,
    read: impl FnMut(&mut dyn Wire) + Send,
) -> (String, Vec<String>) {
    let (bytes, remarks) = report(settings, options, read);
    let text = String::from_utf8(bytes).expect("a report is UTF-8");
    // Only the data of a page is made from the input.
    let made = text
        .split_once("</main>")
        .and_then(|(_, rest)| rest.rsplit_once("<script>"))
        .map_or(&text[..], |(data, _)| data);
    assert!(
        !made.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\r')),
        "a report holds a control character"
    );
    assert!(
        options.format != Format::Html || made.matches('<').count() == 6,
        "captured text became markup"
    );
    (text, remarks)
}

/// Each input has one exchange, before the next input and the end of its session.
fn check_pairing(event: &Event<'_>, waiting: &mut HashMap<u64, u64>) {
    let Some(session) = event.session.map(|session| session.number) else { return };
    match event.kind {
        EventKind::Input(input) if !input.is_transfer => {
            assert_eq!(waiting.insert(session, input.record), None)
        }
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
            field.data.is_none_or(|data| data.runs().all(|run| matches!(run, Run::Hidden(_)))),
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

/// A generator with its check.
pub(super) type Trial = fn(&mut Unstructured<'_>) -> arbitrary::Result<()>;

/// The bytes that a generator gets. A longer input is checked piece by piece, so that one seed can hold many cases.
pub(super) fn pieces(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    const PIECE_BYTES: usize = 192;
    bytes.chunks(PIECE_BYTES)
}

/// Runs trials that the bytes of each piece choose, until they run out or `most` are done.
pub(super) fn run_trials(bytes: &[u8], most: usize, trials: &[Trial]) {
    for piece in pieces(bytes) {
        let u = &mut Unstructured::new(piece);
        for _ in 0..most {
            if u.choose(trials).and_then(|trial| trial(u)).is_err() || u.is_empty() {
                break;
            }
        }
    }
}
