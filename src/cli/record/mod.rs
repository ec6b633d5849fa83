//! `record`, which relays an emulator to a host and writes down what passes.

mod arguments;
mod file;
mod messages;
mod readers;
mod run;

pub(super) use arguments::{EXAMPLES, Record};
