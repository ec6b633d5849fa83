//! What IMS gives a program for an input under MFS bypass. `docs/ims.md` lists the rules.

mod basic_edit;
mod command;
mod duties;
mod prediction;
mod segment;
mod settings;
mod terminal;
mod unedited;

pub use duties::ReadDisposition;
pub use prediction::{Action, Function, Prediction};
pub use settings::{Form, ModRange, Mode, Settings};
pub(crate) use terminal::{Outcome, Terminal};
