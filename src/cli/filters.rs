//! The options that choose what is reported.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::datastream::Aid;
use crate::report::{AddressPattern, Filter, Moment, OUTCOMES};
use crate::screen::FieldState;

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
    /// LU names
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    lu: Vec<String>,
    /// From this time on, such as 14:30 or "2025-06-15 14:30"; UTC unless it has an offset
    #[arg(long, value_name = "TIME")]
    since: Option<Moment>,
    /// Before this time
    #[arg(long, value_name = "TIME")]
    until: Option<Moment>,
    /// Inputs made with these keys
    #[arg(long, value_name = "KEY,...", value_delimiter = ',')]
    key: Vec<Aid>,
    /// Inputs from where this transaction is started until another is
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    transaction: Vec<String>,
    /// Inputs that are received with these maps
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    on_map: Vec<String>,
    /// Inputs with this CICS condition or IMS action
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
}

impl Filters {
    pub(super) fn filter(self) -> Filter {
        let mut filter = Filter::default();
        (filter.sessions, filter.clients, filter.hosts, filter.lus) =
            (self.session, self.client, self.host, self.lu);
        (filter.since, filter.until) = (self.since, self.until);
        (filter.keys, filter.transactions, filter.maps) = (self.key, self.transaction, self.on_map);
        (filter.outcomes, filter.states) = (self.outcome, self.state);
        [filter.sent_text, filter.screen_text] =
            [self.text, self.screen_text].map(|text| text.map(|text| text.to_lowercase()));
        filter
    }
}
