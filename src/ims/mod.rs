//! What IMS gives a program for an input. `docs/ims.md` and `docs/mfs.md` list the rules.

mod basic_edit;
mod bypass_output;
mod choose;
mod command;
mod mid;
mod next_mod;
mod prediction;
mod settings;
mod states;
mod terminal;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod unedited;
pub(crate) mod verdict;

use terminal::Terminal;

pub use bypass_output::ReadDisposition;
pub(crate) use choose::{EditingForm, OnScreen};
pub(crate) use prediction::Outcome;
pub use prediction::Prediction;
pub use settings::{Form, MidChoice, ModRange, Mode, Settings};
pub(crate) use states::TerminalStates;
pub(crate) use terminal::Device;
pub use verdict::{Action, Function};
