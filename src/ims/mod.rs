//! What IMS gives a program for an input under MFS bypass. `docs/ims.md` lists the rules.

mod action;
mod basic_edit;
mod command;
mod duties;
mod formatted;
mod prediction;
mod segment;
mod settings;
mod terminal;
mod unedited;
mod verdict;

pub use action::{Action, Function};
pub use duties::ReadDisposition;
pub(crate) use prediction::Outcome;
pub use prediction::Prediction;
pub use settings::{Form, ModRange, Mode, Settings};
pub(crate) use terminal::Terminal;
