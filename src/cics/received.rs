//! What the rules are given: one input, and the circumstances in which it arrives.

use std::ops::Range;

use super::Settings;
use crate::base::Spans;
use crate::bms::Choice;
use crate::datastream::{Address, AddressMode, Aid};
use crate::ebcdic::CodePage;
use crate::mask::Masked;
use crate::screen::{AttributeOrigins, Buffer, Sent};

/// One input, as it reaches CICS.
#[derive(Clone, Copy)]
pub(crate) struct Received<'a> {
    pub(crate) aid: Aid,
    pub(crate) cursor: Option<Address>,
    pub(crate) record: Masked<'a>,
    /// Where the data starts. It is 0 if the AID and cursor came apart from it (TC-09, TC-10).
    pub(crate) data_offset: usize,
    pub(crate) sent: &'a [Sent],
    pub(crate) is_whole: bool,
    /// In a clean capture, the bytes of `record` that are not the real ones.
    pub(crate) stand_ins: Option<&'a Spans>,
}

impl Received<'_> {
    pub(super) fn has_stand_in(&self, span: Range<usize>) -> bool {
        self.stand_ins.is_some_and(|spans| spans.overlaps(span))
    }
}

/// How an input stands to the host's latest record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    InOrder,
    /// The terminal did not have that record yet.
    Crossed,
    /// The input fits only an earlier screen, so it may have crossed.
    Doubtful,
}

#[derive(Clone, Copy)]
pub(crate) struct ReceiveContext<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) buffer: &'a Buffer,
    pub(crate) origins: &'a AttributeOrigins,
    pub(crate) size_is_known: bool,
    pub(crate) address_mode: AddressMode,
    pub(crate) code_page: CodePage,
    pub(crate) ru_size: Option<usize>,
    pub(crate) choice: Option<Choice<'a>>,
    pub(crate) turn: Turn,
}

impl ReceiveContext<'_> {
    #[inline]
    pub(super) fn is_unformatted(&self) -> bool {
        self.buffer.knowledge().has_fields() && !self.buffer.is_formatted()
    }
}
