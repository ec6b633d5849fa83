//! The first half of the pipeline: from captures, traces and dumps to whole records on the wire.

pub(crate) mod capture;
pub(crate) mod dump;
pub(crate) mod push;
mod reader;
pub(crate) mod stand_ins;
pub(crate) mod telnet;
pub(crate) mod wire;

pub(crate) use reader::Reader;
