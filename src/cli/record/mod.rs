//! `record`, which relays an emulator to a host and writes down what passes.

mod announcement;
mod arguments;
mod file;
mod messages;
mod notices;
mod readers;
mod run;

pub(super) use arguments::{EXAMPLES, Record};
