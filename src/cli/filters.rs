//! The options that choose what is reported.

use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::console;
use crate::base::{ParseError, Zone};
use crate::datastream::Aid;
use crate::report::{AddressPattern, Filter, Moment, OUTCOMES, Outcomes, Period};
use crate::screen::FieldState;
use crate::settings::Settings;

fn field_state() -> impl TypedValueParser<Value = FieldState> {
    use FieldState::{Entered, Erased, Resent, Selected, Untouched};
    const STATES: [FieldState; 5] = [Entered, Erased, Resent, Untouched, Selected];
    PossibleValuesParser::new(STATES.map(FieldState::name)).try_map(|name| {
        STATES
            .into_iter()
            .find(|state| state.name().eq_ignore_ascii_case(&name))
            .ok_or("not a field state")
    })
}

/// A bare number is seconds.
fn duration(text: &str) -> Result<Duration, ParseError> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let with_unit = || text.parse::<jiff::SignedDuration>().ok()?.try_into().ok();
    seconds
        .or_else(with_unit)
        .ok_or_else(|| ParseError::new(text, "a length of time such as 2s, 1.5s, 500ms or 1m"))
}

#[derive(Args)]
#[command(next_help_heading = "Filters (all must hold; a list means any of its values)")]
pub(super) struct Filters {
    /// Session numbers
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    session: Vec<u64>,
    /// The terminal's address, network or address:port
    #[arg(long, value_name = "ADDRESS,...", value_delimiter = ',')]
    client: Vec<AddressPattern>,
    /// The host's address, network or address:port
    #[arg(long, value_name = "ADDRESS,...", value_delimiter = ',')]
    host: Vec<AddressPattern>,
    /// LU names, in which * and ? are wildcards
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    lu: Vec<String>,
    /// Sessions in which this user signed on; * and ? are wildcards
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    user: Vec<String>,
    /// From this time on, such as 14:30 or "2025-06-15 14:30"; in --time-zone unless it has an offset
    #[arg(long, value_name = "TIME")]
    since: Option<Moment>,
    /// Before this time
    #[arg(long, value_name = "TIME")]
    until: Option<Moment>,
    /// Records with these numbers in their sessions
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    record: Vec<u64>,
    /// Inputs made with these keys
    #[arg(long, value_name = "KEY,...", value_delimiter = ',')]
    key: Vec<Aid>,
    /// Inputs from where this transaction is started until another is
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    transaction: Vec<String>,
    /// Inputs that are received with these maps or MIDs
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    on_map: Vec<String>,
    /// Inputs with this CICS condition, IMS action or kind of answer
    #[arg(long, value_name = "OUTCOME,...", value_delimiter = ',', value_parser = OUTCOMES, ignore_case = true)]
    outcome: Vec<String>,
    /// Inputs that have a field in this state
    #[arg(long, value_name = "STATE,...", value_delimiter = ',', value_parser = field_state(), ignore_case = true)]
    state: Vec<FieldState>,
    /// Inputs that send this text, in any case; masked data is not searched
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<String>,
    /// Inputs made on a screen that shows this text, in any case
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    screen_text: Option<String>,
    /// Inputs whose answer writes this text, in any case
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    answer_text: Option<String>,
    /// Inputs after which the operator waited longer than this, such as 2s or 500ms
    #[arg(long, value_name = "TIME", value_parser = duration)]
    slower_than: Option<Duration>,
}

impl Filters {
    pub(super) fn filter(self, settings: &Settings, zone: Zone) -> Filter {
        let maps = settings.maps.maps().iter().map(|map| map.name());
        let known: Vec<_> = maps.chain(settings.formats.mids()).collect();
        if !self.on_map.is_empty() && known.is_empty() {
            console::remark(
                "--on-map can match nothing without maps; give their source with --bms",
            );
        } else {
            for name in self
                .on_map
                .iter()
                .filter(|name| !known.iter().any(|known| known.eq_ignore_ascii_case(name)))
            {
                console::remark(&format!(
                    "--on-map: no map called {name} is loaded; `maps` lists them"
                ));
            }
        }
        let words =
            |text: String| text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
        Filter {
            sessions: self.session.into_iter().collect(),
            clients: self.client,
            hosts: self.host,
            lus: self.lu,
            users: self.user.iter().map(|user| user.to_uppercase()).collect(),
            period: Period { since: self.since, until: self.until, zone },
            records: self.record,
            keys: self.key,
            transactions: self.transaction,
            maps: self.on_map,
            outcomes: Outcomes::new(&self.outcome),
            states: self.state,
            sent_text: self.text.map(|text| text.to_lowercase()),
            screen_text: self.screen_text.map(|text| text.to_lowercase()),
            answer_text: self.answer_text.map(words),
            slower_than: self.slower_than,
            keeps_answers: false,
        }
    }
}
