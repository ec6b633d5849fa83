//! What a capture cannot show: how the terminal, the transaction and the program are set up.

use crate::datastream::Aid;

/// The UCTRAN attribute of a TYPETERM.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Uctran {
    /// Translate everything.
    Yes,
    /// Translate the transaction id alone.
    Tranid,
    /// Translate nothing.
    #[default]
    No,
}

/// What a dynamic routing program passes on RETURN INPUTMSG.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputMessage {
    /// Its own copy of the input, as it got it.
    Copy,
    /// These bytes, which have no AID or cursor.
    Bytes(Vec<u8>),
}

/// The CICS definitions and program options that bear on input.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// UCTRAN of the TYPETERM.
    pub uctran: Uctran,
    /// UCTRAN(YES) on the PROFILE.
    pub profile_uctran: bool,
    /// The receive has the ASIS option.
    pub asis: bool,
    /// Inputs are later receives of a running task, and not the first of a new one.
    pub conversational: bool,
    /// The keys with an active HANDLE AID label.
    pub handle_aid: Vec<Aid>,
    /// HANDLE AID ANYKEY is active.
    pub handle_any_key: bool,
    /// The receive has RESP, RESP2 or NOHANDLE.
    pub nohandle: bool,
    /// The task has no terminal.
    pub no_terminal: bool,
    /// The largest RU from the terminal. By default the BIND says.
    pub ru_size: Option<usize>,
    /// The FLDSEP characters, which end a transaction id as a blank does.
    pub field_separators: String,
    /// What a routing program puts in place of the input.
    pub input_message: Option<InputMessage>,
}
