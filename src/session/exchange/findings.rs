//! The findings for an answer, or the lack of one.

use std::time::Duration;

use super::check::reported_condition;
use super::event::LONG_WAIT;
use super::{Answer, Exchange};
use crate::base::text::lapse;
use crate::base::{Check, Finding, FindingCode, Side};
use crate::cics::Resp;
use crate::read::wire::Ending;
use crate::system::SystemMessage;

/// What ended a wait.
#[derive(Clone, Copy)]
pub(super) enum Until {
    Answered,
    NextKey,
    Unbind,
    End(Ending),
}

impl Until {
    /// Whether the end of the session was itself the host's answer.
    pub(super) fn is_orderly_end(self, waited: Option<Duration>) -> bool {
        matches!(
            self,
            Self::Unbind | Self::End(Ending { by: Some(Side::Host), is_reset: false, .. })
        ) && waited.is_some_and(|waited| waited < LONG_WAIT)
    }

    fn describe(self) -> &'static str {
        match self {
            Self::Answered => "it answered",
            Self::NextKey => "the operator pressed another key",
            Self::Unbind => "the application ended the session",
            Self::End(Ending { by, is_reset, .. }) => match (by, is_reset) {
                (Some(Side::Host), true) => "the host reset the connection",
                (Some(Side::Host), false) => "the host closed the connection",
                (Some(Side::Terminal), true) => "the terminal reset the connection",
                (Some(Side::Terminal), false) => "the terminal closed the connection",
                (None, _) => "the capture ended",
            },
        }
    }
}

pub(in crate::session) fn abend(message: &SystemMessage) -> Option<Finding> {
    let abend = match &message.abend {
        Some(code) => ["abend ", code].concat(),
        None if message.is_abend() && message.text.contains('*') => {
            "an abend whose code is masked".to_owned()
        }
        None if message.is_abend() => ["an abend, and ", &message.id, " shows no code"].concat(),
        None => return None,
    };
    let [colon, meaning] = message.meaning().map_or([""; 2], |meaning| [": ", meaning]);
    let text = [message.system.label(), " reports ", &abend, colon, meaning].concat();
    Some(Finding::new(FindingCode::Abend, text))
}

/// `has_arrived` says whether the host's TCP acknowledged the key, if the capture can tell.
#[inline]
pub(super) fn in_exchange(
    exchange: &Exchange<'_>,
    until: Until,
    has_arrived: Option<bool>,
) -> [Option<Finding>; 2] {
    let waited = exchange.waited.filter(|&waited| waited >= LONG_WAIT);
    [
        waited.and_then(|waited| long_wait(exchange, waited, until, has_arrived)),
        (exchange.check == Some(Check::Contradicted)).then(|| contradiction(exchange)).flatten(),
    ]
}

#[cold]
fn long_wait(
    exchange: &Exchange<'_>,
    waited: Duration,
    until: Until,
    has_arrived: Option<bool>,
) -> Option<Finding> {
    let (aid, waited, until) = (exchange.aid, lapse(waited), until.describe());
    let arrival = match has_arrived {
        Some(true) => "; the host's TCP acknowledged the key, so it did arrive",
        Some(false) => "; the host's TCP never acknowledged the key, so it may not have arrived",
        None => "",
    };
    Some(match exchange.answer {
        Answer::None => Finding::new(
            FindingCode::NoAnswer,
            format!("{aid} had no answer for {waited}, until {until}{arrival}"),
        ),
        Answer::Locked => Finding::new(
            FindingCode::KeyboardLocked,
            format!(
                "the answer to {aid} did not unlock the keyboard (no FREEKB, for example), which stayed locked for {waited}, until {until}"
            ),
        ),
        Answer::Unlocked | Answer::Unknown => return None,
    })
}

#[cold]
fn contradiction(exchange: &Exchange<'_>) -> Option<Finding> {
    let (predicted, reported) = (exchange.resp()?, reported_condition(exchange.message?)?);
    let cause = match (reported, exchange.map.map(|map| map.name())) {
        (Resp::Mapfail, Some(map)) => format!(
            "the program probably receives another map than {map}, or another release of it with its fields elsewhere"
        ),
        (Resp::Mapfail, None) => {
            "the program probably receives a map that has none of the fields that were sent"
                .to_owned()
        }
        _ => "the program probably sends or receives another map, which is larger than this screen"
            .to_owned(),
    };
    let message = format!(
        "{} was predicted, but abend {} means {}: {cause}",
        predicted.name(),
        reported.abend()?,
        reported.name()
    );
    Some(Finding::new(FindingCode::PredictionDiffers, message))
}
