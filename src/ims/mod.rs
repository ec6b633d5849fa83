//! What IMS gives a program for an input. `docs/ims.md` and `docs/mfs.md` list the rules.

mod action;
mod basic_edit;
mod bypass_output;
mod choose;
mod command;
mod formatted;
mod mid_input;
mod mid_segments;
mod next_mod;
mod prediction;
mod segment;
mod settings;
mod states;
mod terminal;
mod unedited;
pub(crate) mod verdict;

pub use action::{Action, Function};
pub use bypass_output::ReadDisposition;
pub(crate) use choose::{EditingForm, OnScreen};
pub(crate) use prediction::Outcome;
pub use prediction::Prediction;
pub use settings::{Form, MidChoice, ModRange, Mode, Settings};
pub(crate) use states::TerminalStates;
pub(crate) use terminal::Device;
use terminal::Terminal;
