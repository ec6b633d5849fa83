//! The options that say how IMS is set up.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, ValueEnum};

use super::console::Failure;
use crate::base::ParseError;
use crate::ims;
use crate::system::System;

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Form {
    Edt,
    Edtn,
    Both,
    Mfs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mode {
    Plain,
    Conversation,
    Preset,
}

fn transaction_code(code: &str) -> Result<String, ParseError> {
    let is_valid = (1..=8).contains(&code.len())
        && code.chars().all(|c| c.is_ascii_alphanumeric() || "@#$".contains(c));
    is_valid
        .then(|| code.to_owned())
        .ok_or_else(|| ParseError::new(code, "a name of 1 to 8 letters and digits"))
}

#[derive(Args, Clone)]
#[command(next_help_heading = "IMS")]
pub(super) struct Ims {
    /// MFS source, as a file or a folder (repeatable)
    #[arg(long, value_name = "PATH")]
    pub(super) mfs: Vec<PathBuf>,
    /// The MID where the screen cannot tell, or for some records, such as 5-8=PARTI (repeatable)
    #[arg(long, value_name = "[RANGE=]NAME", value_delimiter = ',')]
    pub(super) mid: Vec<ims::MidChoice>,
    /// Transaction codes that start a conversation
    #[arg(long, value_name = "CODE,...", value_delimiter = ',', value_parser = transaction_code)]
    ims_conversational: Vec<String>,
    /// Predict for MFS bypass with MOD name DFS.EDT, DFS.EDTN, both side by side, or neither
    #[arg(long, value_name = "FORM", ignore_case = true)]
    pub(super) ims: Option<Form>,
    /// The form for some records, such as 5-8=edtn or 2:9-=mfs for session 2 (repeatable)
    #[arg(long, value_name = "RANGE=FORM", value_delimiter = ',')]
    ims_mod: Vec<ims::ModRange>,
    /// The terminal's mode at the start
    #[arg(long, value_name = "MODE", default_value = "plain", ignore_case = true)]
    ims_mode: Mode,
    /// The preset or conversational transaction code
    #[arg(long, value_name = "CODE", value_parser = transaction_code)]
    ims_tran: Option<String>,
    /// EDIT of the transaction
    #[arg(long, value_name = "CASE", default_value = "uc", value_parser = ["uc", "ulc"], ignore_case = true)]
    ims_edit: String,
    /// Blanks that DFS.EDT puts for an order: one for each byte, or one in all
    #[arg(long, value_name = "COUNT", default_value = "each", value_parser = ["each", "one"], ignore_case = true)]
    ims_blanks: String,
    /// PF12 may copy the screen to a printer
    #[arg(long)]
    ims_copy: bool,
    /// An input edit exit moves the code and password before the AID
    #[arg(long)]
    ims_exit: bool,
    /// The terminal is defined to stay locked (LOCK)
    #[arg(long)]
    ims_lock: bool,
    /// The terminal's paging option
    #[arg(long, value_name = "OPTION", default_value = "pagdel", value_parser = ["pagdel", "npgdel"], ignore_case = true)]
    ims_paging: String,
    /// Logical terminal names, which make an input a message switch
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = transaction_code)]
    ims_lterm: Vec<String>,
}

/// An IMS option without `--ims` would do nothing. A config file may hold such options, though.
pub(super) fn check_ims_options(
    given: &ArgMatches,
    from_config: &[OsString],
) -> Result<(), Failure> {
    let typed: Vec<_> = given
        .ids()
        .map(clap::Id::as_str)
        .filter(|id| given.value_source(id) == Some(ValueSource::CommandLine))
        .collect();
    let says_ims = |argument: &OsString| {
        argument.as_encoded_bytes().starts_with(b"--ims=")
            || argument.as_encoded_bytes().starts_with(b"--mfs=")
            || argument.eq_ignore_ascii_case("--system=ims")
    };
    let has_form = typed.contains(&"ims")
        || ["mfs", "old_mfs", "new_mfs"].iter().any(|id| typed.contains(id))
        || given.try_get_one("system").is_ok_and(|system| system == Some(&System::Ims))
        || from_config.iter().any(says_ims);
    match typed.iter().find(|id| id.starts_with("ims_")) {
        Some(option) if !has_form => Err(Failure::Other(format!(
            "--{} needs --ims edt, edtn, both or mfs, or else --mfs",
            option.replace('_', "-")
        ))),
        _ => Ok(()),
    }
}

impl Ims {
    pub(super) fn settings(self, system: Option<System>) -> Option<ims::Settings> {
        Some(ims::Settings {
            form: match self
                .ims
                .or(self.mfs.first().map(|_| Form::Both))
                .or((system == Some(System::Ims)).then_some(Form::Mfs))?
            {
                Form::Edt => Some(ims::Form::Edt),
                Form::Edtn => Some(ims::Form::Edtn),
                Form::Mfs => Some(ims::Form::Mfs),
                Form::Both => None,
            },
            ranges: self.ims_mod,
            mode: match self.ims_mode {
                Mode::Plain => ims::Mode::Plain,
                Mode::Conversation => ims::Mode::Conversation,
                Mode::Preset => ims::Mode::Preset,
            },
            transaction: self.ims_tran,
            keep_lower_case: self.ims_edit.eq_ignore_ascii_case("ulc"),
            one_blank_per_order: self.ims_blanks.eq_ignore_ascii_case("one"),
            copy_allowed: self.ims_copy,
            input_exit: self.ims_exit,
            stays_locked: self.ims_lock,
            no_page_delete: self.ims_paging.eq_ignore_ascii_case("npgdel"),
            logical_terminals: self.ims_lterm,
            conversational: self.ims_conversational,
            mids: self.mid,
        })
    }
}
