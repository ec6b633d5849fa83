//! The round trip through `--format pcapng`.

use arbitrary::{Arbitrary, Unstructured};
use dissect3270::internal::simulate::{SECRET, capital, framed};
use dissect3270::internal::{Format, Options};
use dissect3270::simulate::{Schedule, Script};
use dissect3270::{EventKind, Settings, Side, Timestamp};

use crate::harness::{observe, pieces, readable, report};
use crate::reading::capture::read;
use crate::reading::timeline::{Timeline, pcap};

/// For each record, exchange and end: its time, its bytes as far as they are shown, and the rest in words.
fn story(file: &[u8]) -> Vec<(Option<Timestamp>, Vec<Option<u8>>, String)> {
    let (settings, mut story) = (Settings::default(), Vec::new());
    observe(
        &settings,
        |wire| assert!(read(&settings, file, wire)),
        |event| {
            let (time, bytes, words) = match (event.kind, event.session) {
                (EventKind::Output(output), _) => {
                    (event.place.time(), readable(output.bytes), String::new())
                }
                (EventKind::Input(input), _) => {
                    let states: Vec<_> = input.fields().map(|field| field.state).collect();
                    (
                        event.place.time(),
                        readable(input.bytes),
                        format!("{:?}", (states, input.crossed, input.screen.is_known())),
                    )
                }
                (EventKind::Exchange(found), _) => (
                    None,
                    Vec::new(),
                    format!("{:?}", (found.answer, found.whole_wait(), found.cause, found.abend())),
                ),
                (EventKind::Finding(finding), _) => {
                    (None, Vec::new(), finding.code.name().to_owned())
                }
                (EventKind::SessionEnd, Some(end)) => (
                    None,
                    Vec::new(),
                    format!("{:?}", (end.client, end.host, &end.lu, end.ended_by, end.is_reset)),
                ),
                _ => return,
            };
            story.push((time, bytes, words));
        },
    );
    // When an exchange is complete depends on the bare acknowledgements, of which fewer are kept.
    story.sort_by_key(|(_, bytes, _)| bytes.is_empty());
    story
}

/// `keeps_secret` says that the host never uncovers the secret.
pub(crate) fn check(file: &[u8], keeps_secret: bool) {
    let settings = Settings::default();
    let (rebuilt, _) =
        report(&settings, Options { format: Format::Pcapng, ..Options::default() }, |wire| {
            _ = read(&settings, file, wire)
        });
    let is_in_capture = |secret: [u8; _]| memchr::memmem::find(&rebuilt, &secret[..4]).is_some();
    assert!(
        !keeps_secret || ![SECRET, SECRET.map(capital)].into_iter().any(is_in_capture),
        "the capture holds hidden text"
    );

    let (again, original) = (story(&rebuilt), story(file));
    assert_eq!(again.len(), original.len());
    let mut has_masked = false;
    for (again, original) in again.into_iter().zip(original) {
        assert_eq!((again.0, again.1.len(), again.2), (original.0, original.1.len(), original.2));
        // Text that was masked, and that the host then uncovers, comes back masked.
        let is_same = |(again, original): (&Option<u8>, &Option<u8>)| {
            again == original || (has_masked && again.is_none())
        };
        assert!(
            again.1.iter().zip(&original.1).all(is_same),
            "{:02X?} became {:02X?}",
            original.1,
            again.1
        );
        has_masked |= original.1.contains(&None);
    }
}

/// A capture of some records on a model 2.
fn capture_of(records: &[(Side, Vec<u8>)]) -> Vec<u8> {
    let mut timeline = Timeline::new([23, 50_000], 1);
    timeline.data(Side::Terminal, b"\xFF\xFA\x18\x00IBM-3278-2\xFF\xF0\xFF\xFB\x19");
    records.iter().for_each(|(from, record)| timeline.data(*from, &framed(record)));
    pcap(&timeline.frames)
}

/// The clean capture of some records holds these in their place, and in this order.
pub(crate) fn assert_becomes(records: &[(Side, Vec<u8>)], expected: &[Vec<u8>]) {
    let (file, settings) = (capture_of(records), Settings::default());
    let options = Options { format: Format::Pcapng, ..Options::default() };
    let (clean, _) = report(&settings, options, |wire| _ = read(&settings, &file[..], wire));
    expected.iter().fold(&clean[..], |rest, record| {
        let at = memchr::memmem::find(rest, &framed(record));
        &rest[at.unwrap_or_else(|| panic!("{record:02X?} is missing from {records:02X?}"))
            + record.len()..]
    });
}

/// The same as [`check`], for some records.
pub(crate) fn check_records(records: &[(Side, Vec<u8>)]) {
    let (file, settings) = (capture_of(records), with!(Settings::default(), show_hidden = true));
    check(&file, false);

    // If the user asks for hidden text, each record is there as it was.
    let options = Options { format: Format::Pcapng, ..Options::default() };
    let (open, _) = report(&settings, options, |wire| _ = read(&settings, &file[..], wire));
    assert!(
        records.iter().all(|(_, record)| memchr::memmem::find(&open, &framed(record)).is_some())
    );
}

/// A clean capture of any session tells the same story, and holds no hidden text.
pub fn rebuilt(bytes: &[u8]) {
    pieces(bytes).for_each(check_script);
}

fn check_script(bytes: &[u8]) {
    let Ok((schedule, script)) =
        <(Schedule, Script)>::arbitrary_take_rest(Unstructured::new(bytes))
    else {
        return;
    };
    check(&schedule.uncompressed().capture(&script.conversation()), !script.shows_secret);
}
