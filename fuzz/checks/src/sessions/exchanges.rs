//! Keys and their answers, in time.

use std::time::Duration;

use arbitrary::{Arbitrary, Unstructured};
use dissect3270::{Check, EventKind, Exchange, Settings, Side, System};

use super::waits::{MESSAGES, Plan, Reply, Truth};
use super::{read_back, rebuilt};
use crate::harness::{assert_no_secret, observe, pieces};
use crate::reading::capture::read;

/// Returns the findings that the exchange must have.
fn check(exchange: &Exchange<'_>, truth: &Truth) -> Vec<&'static str> {
    let (answer, finding) = match truth.reply {
        Reply::Unlocks | Reply::UnlocksLater => ("unlocked", None),
        Reply::StaysLocked => ("locked", Some("keyboard-locked")),
        Reply::Nothing => ("none", Some("no-answer")),
    };
    let wait = Some(Duration::from_millis(truth.wait));
    let times = if finding.is_none() { (wait, None) } else { (None, wait) };
    assert_eq!(
        (exchange.answer.name(), (exchange.response_time, exchange.waited), exchange.whole_wait()),
        (answer, times, wait)
    );
    assert_eq!(
        (exchange.host_time, exchange.resent_for),
        (truth.host_time.map(Duration::from_millis), None)
    );
    assert_eq!(
        (exchange.retransmissions, exchange.zero_windows),
        (truth.retransmissions, truth.zero_windows)
    );
    assert_eq!(
        (exchange.system.map(System::name), exchange.text),
        (truth.system, truth.text.as_deref())
    );

    let message = truth.message.map(|at| MESSAGES[at]);
    let found = exchange
        .message
        .map(|found| (found.system.name(), &found.text[..], found.abend.as_deref()));
    assert_eq!(found, message);
    assert!(exchange.message.is_none_or(|found| found.text.split(' ').next() == Some(&found.id)));
    let is_cics = truth.system.is_none_or(|name| name == "cics");
    assert_eq!(
        exchange.resp().map(|resp| resp.name()),
        is_cics.then_some(if truth.types { "NORMAL" } else { "MAPFAIL" })
    );
    let is_trouble = !exchange.aid.is_short_read() || exchange.abend() == Some("AEI9");
    assert_eq!(exchange.is_mapfail(), is_cics && !truth.types && is_trouble);
    let check = (exchange.abend() == Some("AEI9")).then_some(if truth.types {
        Check::Contradicted
    } else {
        Check::Confirmed
    });
    assert_eq!(exchange.check, check);
    let others = [
        exchange.abend().and(Some("abend")),
        finding.filter(|_| truth.wait >= 30_000),
        (check == Some(Check::Contradicted)).then_some("prediction-differs"),
    ];
    others.into_iter().flatten().collect()
}

/// Each key has its true wait, answer, system and findings, and is read against the screen that
/// the terminal had.
pub fn exchanges(bytes: &[u8]) {
    pieces(bytes).for_each(check_plan);
}

fn check_plan(bytes: &[u8]) {
    let Ok((choice, plan)) = <(u8, Plan)>::arbitrary_take_rest(Unstructured::new(bytes)) else {
        return;
    };
    let (settings, (file, truths)) = (Settings::default(), plan.capture());
    match choice % 8 {
        0 => {
            return assert_no_secret(&read_back::check(
                &settings,
                bytes.len() as u8 ^ choice,
                &|wire| _ = read(&settings, &file[..], wire),
            ));
        }
        1 => return rebuilt::check(&file, true),
        _ => {}
    }
    let (mut done, mut findings, mut expected) = (0, Vec::new(), Vec::new());
    observe(
        &settings,
        |wire| assert!(read(&settings, &file[..], wire)),
        |event| match (event.kind, event.session) {
            (EventKind::Input(input), _) => {
                let sent: Vec<_> = input
                    .fields()
                    .map(|field| (field.state.name(), input.text_of(&field)))
                    .collect();
                assert_eq!(
                    sent,
                    Vec::from_iter(
                        truths[done].types.then(|| ("entered", Some("******".to_owned())))
                    )
                );
                assert_eq!((input.crossed, input.is_doubtful), (truths[done].crossed, false));
            }
            (EventKind::Exchange(exchange), _) => {
                expected.extend(
                    check(exchange, &truths[done])
                        .into_iter()
                        .map(|code| (code, Some(exchange.record))),
                );
                done += 1;
            }
            (EventKind::Finding(finding), _) => {
                findings.push((finding.code.name(), finding.record))
            }
            (EventKind::SessionEnd, Some(session)) => {
                assert_eq!(
                    session.ended_by.map(|side| (side == Side::Host, session.is_reset)),
                    plan.ending
                );
                let ends = [session.client, session.host]
                    .map(|end| end.map(|end| end.to_string()).unwrap_or_default());
                assert_eq!(
                    (ends, session.joined_late),
                    (["10.0.0.7:50000", "192.0.2.1:23"].map(String::from), false)
                );
            }
            _ => {}
        },
    );
    assert_eq!((done, findings), (truths.len(), expected));
}
