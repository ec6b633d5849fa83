//! What a capture cannot show: how the terminal, the transaction and the program are set up.

use std::sync::Arc;

use crate::bms::Map;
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

/// The HANDLE AID option whose label gets control.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Handler {
    /// The key's own.
    Key(Aid),
    /// ANYKEY.
    AnyKey,
}

impl std::fmt::Display for Handler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Key(aid) => aid.fmt(f),
            Self::AnyKey => f.write_str("ANYKEY"),
        }
    }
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
    /// The HANDLE AID options that have an active label.
    pub handlers: Vec<Handler>,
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
    /// Where programs differ from the above.
    #[doc(hidden)]
    pub programs: Arc<[Program]>,
}

/// Which inputs a [`Program`] receives. Names of maps are in upper case.
#[derive(Debug, Clone)]
pub enum Scope {
    Transaction(String),
    Map(String),
}

/// The options of one program's receive. `None` leaves one as it is.
#[derive(Debug, Clone)]
pub struct Program {
    pub scope: Scope,
    pub asis: Option<bool>,
    pub conversational: Option<bool>,
    pub nohandle: Option<bool>,
    pub handlers: Option<Vec<Handler>>,
}

impl Settings {
    /// The settings for one input. A map says more than a transaction, so it comes last.
    pub(super) fn for_program(&self, map: Option<&Map>, transaction: Option<&str>) -> Self {
        let is_for_transaction = |program: &&Program| matches!(&program.scope, Scope::Transaction(id) if transaction.is_some_and(|typed| typed.eq_ignore_ascii_case(id)));
        let is_for_map = |program: &&Program| matches!(&program.scope, Scope::Map(name) if map.is_some_and(|map| map.is_called(name)));
        let mut own = self.clone();
        for program in self
            .programs
            .iter()
            .filter(is_for_transaction)
            .chain(self.programs.iter().filter(is_for_map))
        {
            own.asis = program.asis.unwrap_or(own.asis);
            own.conversational = program.conversational.unwrap_or(own.conversational);
            own.nohandle = program.nohandle.unwrap_or(own.nohandle);
            if let Some(handlers) = &program.handlers {
                own.handlers.clone_from(handlers);
            }
        }
        own
    }
}
