//! The round trip through `--format pcapng`.

use arbitrary::{Arbitrary, Unstructured};

use super::capture::read;
use super::harness::{observe, readable, report};
use crate::base::Timestamp;
use crate::report::{Format, Options};
use crate::session::EventKind;
use crate::settings::Settings;
use crate::simulate::page::capital;
use crate::simulate::{SECRET, Schedule, Script};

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

/// `has_secret` says that the host never uncovers what is hidden, which stars could not follow.
pub(super) fn check(file: &[u8], has_secret: bool) {
    let settings = Settings::default();
    let rebuilt =
        report(&settings, Options { format: Format::Pcapng, ..Options::default() }, |wire| {
            _ = read(&settings, file, wire)
        });
    if has_secret {
        for secret in [SECRET, SECRET.map(capital)] {
            assert!(
                memchr::memmem::find(&rebuilt, &secret[..4]).is_none(),
                "the capture holds hidden text"
            );
        }
        let (again, original) = (story(&rebuilt), story(file));
        again.iter().zip(&original).for_each(|(again, original)| assert_eq!(again, original));
        assert_eq!(again.len(), original.len());
    }
}

/// A clean capture of any session tells the same story, and holds no hidden text.
pub fn rebuilt(bytes: &[u8]) {
    let Ok((schedule, script)) =
        <(Schedule, Script)>::arbitrary_take_rest(Unstructured::new(bytes))
    else {
        return;
    };
    check(&schedule.capture(&script.conversation()), !script.shows_secret);
}
