//! `explain`.

use clap::Args;

use super::console;
use super::console::{Failure, Status};
use crate::explain;

/// Longer lines of prose are hard to read, and these fit in a ticket.
const WIDEST: u16 = 80;

pub(super) const EXAMPLES: &str = "\
Examples:
  dissect3270 explain               list the topics
  dissect3270 explain BMS-23        a rule, and how sure it is
  dissect3270 explain gap           a finding
  dissect3270 explain AEI9          an abend
  dissect3270 explain DFHAC2001     a system message
  dissect3270 explain mdt           a term";

#[derive(Args)]
pub(super) struct Explain {
    /// What to explain, in any letter case; without it, the topics are listed
    #[arg(value_name = "TOPIC")]
    words: Vec<String>,
}

impl Explain {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let room = terminal_size::terminal_size_of(std::io::stdout());
        let width = usize::from(room.map_or(WIDEST, |(width, _)| width.0.min(WIDEST)));
        let topics = explain::topics();
        if self.words.is_empty() {
            return console::print(explain::list(&topics, width).as_bytes());
        }
        let name = self.words.join(" ");
        let found = explain::find(&topics, &name);
        if found.is_empty() {
            let hint = match explain::nearest(&topics, &name)[..] {
                [] => String::new(),
                [only] => format!("; the nearest is {only}"),
                ref several => format!("; the nearest are {}", several.join(", ")),
            };
            return Err(Failure::Other(format!(
                "there is no topic '{name}'{hint}. `dissect3270 explain` lists them all"
            )));
        }
        let texts: Vec<_> = found.iter().map(|topic| explain::explanation(topic, width)).collect();
        console::print(texts.join("\n").as_bytes())
    }
}
