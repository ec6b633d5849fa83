//! The host's answer to a key, in words.

use std::time::Duration;

use crate::base::Check;
use crate::base::text::{counted, lapse};
use crate::cics::Resp;
use crate::session;
use crate::session::{Exchange, LONG_WAIT};
use crate::system::SystemMessage;

/// A shorter wait needs no explaining.
const NOTICEABLE: Duration = Duration::from_secs(1);

/// A longer one is worth a look.
pub(crate) const SLOW: Duration = Duration::from_secs(5);

/// Follows the text of an answer that the screen showed already, which could pass for a success.
pub(crate) const REPEAT: &str = " (again; nothing is new)";

/// The second half of a step.
pub(crate) struct Answer {
    /// The prediction in a word or two. A MAPFAIL that does not count is in parentheses.
    pub(crate) verdict: &'static str,
    pub(crate) is_mapfail: bool,
    pub(crate) wait: Option<Duration>,
    /// What is wrong with it in a word or two, if anything is.
    pub(crate) problem: Option<String>,
    /// What TCP had to do, if that was anything unusual.
    pub(crate) network: Option<String>,
    /// The message of the system, or else the text on the screen.
    pub(crate) text: String,
    /// [`REPEAT`], or nothing.
    pub(crate) repeat: &'static str,
    /// Sentences on all that its records and findings do not show.
    pub(crate) remarks: Vec<String>,
}

impl Answer {
    /// `names_fields` puts the name of each field before its text.
    pub(crate) fn of(exchange: &Exchange<'_>, names_fields: bool) -> Self {
        let on_screen = if names_fields { exchange.named_text } else { exchange.text };
        let text = exchange.message.map(|message| &message.text[..]).or(on_screen);
        Self {
            verdict: verdict(exchange),
            is_mapfail: exchange.is_mapfail(),
            wait: exchange.whole_wait(),
            problem: problem(exchange),
            network: network(exchange),
            text: text.unwrap_or_default().to_owned(),
            repeat: if exchange.is_repeat { REPEAT } else { "" },
            remarks: remarks(exchange),
        }
    }
}
fn verdict(exchange: &Exchange<'_>) -> &'static str {
    match (exchange.resp(), exchange.action) {
        (Some(Resp::Mapfail), _) if exchange.is_mapfail() => "MAPFAIL",
        (Some(Resp::Mapfail), _) if exchange.starts_task => "starts task",
        (Some(Resp::Mapfail), _) => "(MAPFAIL)",
        (Some(resp), _) => resp.name(),
        (None, Some(action)) => action.name(),
        (None, None) => "",
    }
}

fn problem(exchange: &Exchange<'_>) -> Option<String> {
    match (exchange.abend(), exchange.answer) {
        (Some(abend), _) => Some(format!("abend {abend}")),
        (None, _) if exchange.message.is_some_and(SystemMessage::is_abend) => {
            Some("abend".to_owned())
        }
        // Where there are no times, the input may simply stop here.
        (None, _) if exchange.ends_session || exchange.waited.is_none() => None,
        (None, session::Answer::None) => Some("no answer".to_owned()),
        (None, session::Answer::Locked) => Some("left locked".to_owned()),
        (None, session::Answer::Unlocked | session::Answer::Unknown) => None,
    }
}

fn network(exchange: &Exchange<'_>) -> Option<String> {
    if exchange.retransmissions + exchange.zero_windows == 0 {
        return None;
    }
    let counts =
        [(exchange.retransmissions, "TCP retransmission"), (exchange.zero_windows, "zero window")];
    let parts: Vec<_> = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|&(count, what)| counted(count, what))
        .collect();
    Some(parts.join(" and "))
}

fn remarks(exchange: &Exchange<'_>) -> Vec<String> {
    let short_wait = exchange.waited.filter(|&waited| waited < LONG_WAIT && !exchange.ends_session);
    let state = short_wait.map(|waited| {
        let what =
            if exchange.answer == session::Answer::None { "answer" } else { "unlock the keyboard" };
        format!("The host did not {what} in {}.", lapse(waited))
    });
    let check = exchange.check.filter(|&check| check == Check::Confirmed).map(|_| {
        let cause = if exchange.starts_task {
            " The program issued RECEIVE MAP for the input that started it."
        } else {
            ""
        };
        format!(
            "Confirmed: the host reports the predicted {}.{cause}",
            exchange.resp().map_or("rejection", Resp::name)
        )
    });
    let split =
        exchange.response_time.filter(|&time| time >= NOTICEABLE).zip(exchange.host_time).map(
            |(time, host)| {
                format!(
                    "The host had the key within {}, and answered {} later.",
                    lapse(time.saturating_sub(host)),
                    lapse(host)
                )
            },
        );
    let delay = exchange.resent_for.map_or(String::new(), |delay| {
        format!("; the answer was last sent {} after it was first seen", lapse(delay))
    });
    let network = network(exchange).map(|network| format!("The wait had {network}{delay}."));
    [state, check, split, network].into_iter().flatten().collect()
}
