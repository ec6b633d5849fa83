//! The library's push interface, fed in pieces of any size.

use arbitrary::{Result, Unstructured};
use dissect3270::simulate::Script;
use dissect3270::{Analyzer, Close, Event, EventKind, NewSession, Settings, Side, Timestamp};

use crate::harness::{observe, readable, run_trials, send_streams};
use crate::screens::operator::check_fields;
use crate::story;

/// However its bytes are cut, and whatever other session is fed between them, a session gives the
/// same events, each at the time of the piece that completes it.
pub fn pushed(bytes: &[u8]) {
    run_trials(bytes, 1, &[two_sessions]);
}

/// With what is masked, which must not depend on the pieces either.
fn words(event: &Event<'_>) -> Option<String> {
    let shown = match event.kind {
        EventKind::Input(input) => readable(input.bytes),
        EventKind::Output(output) => readable(output.bytes),
        _ => Vec::new(),
    };
    let masked = shown.iter().enumerate().filter(|(_, byte)| byte.is_none()).map(|(at, _)| at);
    Some(format!("{} {:?}", story::of_any(event)?, Vec::from_iter(masked)))
}

fn two_sessions(u: &mut Unstructured<'_>) -> Result<()> {
    let sizes: [u8; 5] = u.arbitrary()?;
    let side = *u.choose(&[Side::Host, Side::Terminal])?;
    let closes = [
        (Close::By(side), (Some(side), false)),
        (Close::ResetBy(side), (Some(side), true)),
        (Close::Unseen, (None, false)),
    ];
    let (close, ending) = *u.choose(&closes)?;
    let (script, settings): (Script, _) = (u.arbitrary()?, Settings::default());
    let conversation = script.conversation();
    let mut expected = Vec::new();
    observe(
        &settings,
        |wire| send_streams(&conversation, wire),
        |event| expected.extend(words(event)),
    );

    let now = std::cell::Cell::new(0);
    let time = || Some(Timestamp::from_unix_nanos(now.get()));
    let (mut found, mut endings) = ([Vec::new(), Vec::new()], Vec::new());
    let mut turns = [script.turns().iter(), script.turns().iter()];
    let mut analyzer = Analyzer::new(&settings, |event: &Event<'_>| {
        let session = event.session.expect("each event is of a session");
        let index = session.number as usize - 1;
        match event.kind {
            EventKind::Input(input) => {
                let turn = turns[index].next().expect("there are more inputs than turns");
                check_fields(input, turn, script.device.page);
                assert_eq!(event.place.time(), time());
            }
            EventKind::Output(_) => assert_eq!(event.place.time(), time()),
            EventKind::SessionEnd => {
                endings.push((session.number, (session.ended_by, session.is_reset)))
            }
            _ => {}
        }
        found[index].extend(words(event));
    });
    let [cut, whole] = [(); 2].map(|()| analyzer.open_session(&NewSession::default()));
    let mut sizes = sizes.into_iter().cycle().map(|size| 1 + usize::from(size % 16).pow(2));
    for (from, bytes) in &conversation {
        let mut rest = &bytes[..];
        while let Some(size) = sizes.next().filter(|_| !rest.is_empty()) {
            let (piece, after) = rest.split_at(size.min(rest.len()));
            now.set(now.get() + 1_000);
            analyzer.feed(cut, *from, piece, time());
            if rest.len() == bytes.len() {
                analyzer.feed(whole, *from, bytes, time());
            }
            rest = after;
        }
    }
    analyzer.close_session(cut, close, time());
    analyzer.feed(cut, Side::Terminal, b"\x6D\xFF\xEF", time());
    analyzer.finish();
    found.iter().for_each(|found| story::assert_same(found, &expected, "the pieces"));
    assert_eq!(endings, [(cut.number(), ending), (whole.number(), (None, false))]);
    Ok(())
}
