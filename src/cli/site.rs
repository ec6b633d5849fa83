//! The options that describe a site: its terminals, its maps, and how CICS or IMS is set up.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, ValueEnum, value_parser};
use jiff::tz::TimeZone;

use super::console::Failure;
use super::{console, sources};
use crate::base::{Error, ParseError, Zone};
use crate::bms::MapLibrary;
use crate::cics::{Handler, InputMessage, Program, Scope};
use crate::datastream::ScreenSize;
use crate::ebcdic::CodePage;
use crate::mask::Masks;
use crate::report::parse_offset;
use crate::settings::Settings;
use crate::system::System;
use crate::{cics, ims};

#[derive(Args, Clone)]
pub(crate) struct Site {
    #[command(flatten)]
    terminal: Terminal,
    #[command(flatten)]
    cics: Cics,
    #[command(flatten)]
    ims: Ims,
    #[command(flatten)]
    masks: MaskOptions,
    /// Only the settings file can give these.
    #[arg(skip)]
    pub(super) programs: Vec<Program>,
}

fn system() -> impl TypedValueParser<Value = System> {
    PossibleValuesParser::new(System::ALL.map(System::name)).try_map(|name| {
        System::ALL
            .into_iter()
            .find(|system| system.name().eq_ignore_ascii_case(&name))
            .ok_or("not a system")
    })
}

fn time_zone(name: &str) -> Result<Zone, ParseError> {
    let zone = match parse_offset(name.trim_start_matches("UTC")) {
        Some(offset) => Ok(TimeZone::fixed(offset)),
        None if name.eq_ignore_ascii_case("local") => TimeZone::try_system(),
        None => TimeZone::get(name),
    };
    let zone =
        zone.map_err(|_| ParseError::new(name, "a zone such as Europe/Berlin, +02:00 or local"))?;
    // It is needed until the program ends, and so options that hold it can be copied.
    Ok(Zone(Some(Box::leak(Box::new(zone)))))
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Site")]
struct Terminal {
    /// Take site settings from a TOML file; options given here win
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// What the terminals talk to [default: told from the traffic]
    #[arg(long, value_parser = system(), ignore_case = true)]
    system: Option<System>,
    /// The zone of the times that you read and type: a name, an offset or local [default: UTC]
    #[arg(long, value_name = "ZONE", value_parser = time_zone, allow_hyphen_values = true)]
    time_zone: Option<Zone>,
    /// Host code page, such as 037, cp273 or IBM-1047 [default: as announced, else 037]
    #[arg(long, value_name = "N")]
    codepage: Option<CodePage>,
    /// Terminal model, which sets the alternate size [default: as announced, else 2]
    #[arg(long, value_name = "2..5", value_parser = value_parser!(u8).range(2..=5))]
    model: Option<u8>,
    /// Both the default and the alternate screen size
    #[arg(long, value_name = "ROWSxCOLS", conflicts_with = "model")]
    size: Option<ScreenSize>,
    /// TLS secrets, as SSLKEYLOGFILE writes them (repeatable)
    #[arg(long, value_name = "FILE")]
    keylog: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Uctran {
    Yes,
    Tranid,
    No,
}

pub(super) fn handler(name: &str) -> Result<Handler, ParseError> {
    if name.eq_ignore_ascii_case("ANYKEY") {
        Ok(Handler::AnyKey)
    } else {
        name.parse().map(Handler::Key)
    }
}

fn input_message(text: &str) -> Result<InputMessage, ParseError> {
    match crate::base::text::parse_hex(&text.replace(' ', "")) {
        _ if text.eq_ignore_ascii_case("copy") => Ok(InputMessage::Copy),
        bytes => bytes
            .map(InputMessage::Bytes)
            .ok_or_else(|| ParseError::new(text, "`copy`, or whole bytes in hex")),
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "CICS")]
struct Cics {
    /// BMS source, as a file or a folder (repeatable)
    #[arg(long, value_name = "PATH")]
    bms: Vec<PathBuf>,
    /// Receive every input with this map, or MAPSET.MAP [default: recognised from the screen]
    #[arg(long, value_name = "NAME")]
    map: Option<String>,
    /// UCTRAN of the TYPETERM
    #[arg(long, default_value = "no", ignore_case = true)]
    uctran: Uctran,
    /// The PROFILE has UCTRAN(YES)
    #[arg(long)]
    profile_uctran: bool,
    /// The program receives with ASIS
    #[arg(long)]
    asis: bool,
    /// Inputs are later receives of a running task, not its first
    #[arg(long)]
    conversational: bool,
    /// Keys with an active HANDLE AID label, or ANYKEY
    #[arg(long, value_name = "KEY,...", value_delimiter = ',', value_parser = handler)]
    handle_aid: Vec<Handler>,
    /// The program receives with RESP, RESP2 or NOHANDLE
    #[arg(long)]
    nohandle: bool,
    /// The task has no terminal
    #[arg(long)]
    no_terminal: bool,
    /// Inbound RU size in bytes [default: from the BIND]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(8..))]
    ru_size: Option<u32>,
    /// FLDSEP characters, which end a transaction id as a blank does
    #[arg(long, value_name = "CHARS")]
    fldsep: Option<String>,
    /// Also show what a routed program gets if INPUTMSG is the router's own copy, or these bytes
    #[arg(long, value_name = "copy|HEX", value_parser = input_message)]
    inputmsg: Option<InputMessage>,
}

/// Source for one side of a comparison, in place of that for both.
#[derive(PartialEq)]
pub(super) struct OwnSource {
    pub(super) bms: Vec<PathBuf>,
    pub(super) mfs: Vec<PathBuf>,
}

impl Site {
    pub(super) fn zone(&self) -> Zone {
        self.terminal.time_zone.unwrap_or_default()
    }

    /// The settings for each side of a comparison. A name in a mask may be from either's source.
    pub(super) fn settings_of_sides(
        mut self,
        own: [OwnSource; 2],
    ) -> Result<[Settings; 2], Failure> {
        let masks = std::mem::take(&mut self.masks);
        let with = |own: OwnSource| {
            let mut site = self.clone();
            for (paths, own) in [(&mut site.cics.bms, own.bms), (&mut site.ims.mfs, own.mfs)] {
                if !own.is_empty() {
                    *paths = own;
                }
            }
            site.settings()
        };
        let (is_shared, [old, new]) = (own[0] == own[1], own);
        let old = with(old)?;
        let new = if is_shared { old.clone() } else { with(new)? };
        let masks = masks.masks([old.libraries(), new.libraries()].as_flattened())?;
        Ok([old, new].map(|settings| Settings { masks: masks.clone(), ..settings }))
    }

    /// Loads the maps and key logs that the options name.
    pub(crate) fn settings(self) -> Result<Settings, Failure> {
        let Self { terminal, cics, ims, masks, programs } = self;
        let implied = ims
            .ims
            .map(|_| ("--ims", System::Ims))
            .or(ims.mfs.first().map(|_| ("--mfs", System::Ims)))
            .or(cics.map.as_ref().map(|_| ("--map", System::Cics)));
        if let Some(((option, implied), system)) =
            implied.zip(terminal.system).filter(|((_, implied), system)| implied != system)
        {
            return Err(Failure::Other(format!(
                "{option} is for {implied}, so it cannot go with --system {}",
                system.name()
            )));
        }
        let model = terminal.model.and_then(ScreenSize::of_model);
        let maps = sources::load_maps(&cics.bms, terminal.codepage.unwrap_or_default())?;
        let formats = sources::load_formats(&ims.mfs, terminal.codepage.unwrap_or_default())?;
        if let Some(unknown) = ims.mid.iter().find(|mid| formats.mid(&mid.name).is_none()) {
            let known: Vec<_> = formats.mids().take(12).collect();
            let cause = if known.is_empty() {
                "give the MFS source with --mfs".to_owned()
            } else {
                format!("those loaded include {}", known.join(", "))
            };
            return Err(Failure::Other(format!(
                "--mid: there is no MID {}; {cause}",
                unknown.name
            )));
        }
        let forced_map = match &cics.map {
            Some(_) if cics.bms.is_empty() => {
                return Err(Failure::Other(
                    "--map needs the BMS source: give it with --bms".into(),
                ));
            }
            name => name
                .as_deref()
                .map(|name| maps.find(name))
                .transpose()
                .map_err(|error| Failure::Other(format!("--map: {error}")))?,
        };
        for program in programs.iter().filter(|_| !cics.bms.is_empty()) {
            if let Scope::Map(name) = &program.scope
                && maps.named(name).is_empty()
            {
                let file = terminal.config.as_deref().unwrap_or(Path::new("")).display();
                console::warn(
                    &Error::new(format!("[for-map.{name}] names no map that is loaded"))
                        .in_file(file),
                );
            }
        }
        Ok(Settings {
            code_page: terminal.codepage,
            default_size: terminal.size.or(model.map(|_| ScreenSize::MODEL_2)),
            alternate_size: terminal.size.or(model),
            key_log: sources::load_key_logs(&terminal.keylog)?,
            masks: masks.masks(&[&maps, &formats.screens])?,
            maps,
            forced_map,
            formats,
            cics: cics.settings(programs),
            system: terminal.system,
            ims: ims.settings(terminal.system),
            ..Settings::default()
        })
    }
}

impl Cics {
    fn settings(self, programs: Vec<Program>) -> cics::Settings {
        cics::Settings {
            uctran: match self.uctran {
                Uctran::Yes => cics::Uctran::Yes,
                Uctran::Tranid => cics::Uctran::Tranid,
                Uctran::No => cics::Uctran::No,
            },
            profile_uctran: self.profile_uctran,
            asis: self.asis,
            conversational: self.conversational,
            nohandle: self.nohandle,
            no_terminal: self.no_terminal,
            ru_size: self.ru_size.map(|size| size as usize),
            field_separators: self.fldsep.unwrap_or_default(),
            input_message: self.inputmsg,
            programs: programs.into(),
            handlers: self.handle_aid,
        }
    }
}

// The options that say how IMS is set up.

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

// The options that mask business data.

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Masks")]
pub(super) struct MaskOptions {
    /// Mask these fields of the maps, and their values elsewhere; MAP.NAME, * and ? work
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    mask_field: Vec<String>,
    /// Mask what this regular expression matches in a field's text (repeatable)
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    mask_pattern: Vec<String>,
    /// Mask all text but the source's constants, transaction ids, message ids and abend codes
    #[arg(long)]
    mask_all: bool,
}

impl MaskOptions {
    /// A name or a pattern that is wrong is refused, since the report would hold what it was meant to mask.
    pub(super) fn masks(&self, libraries: &[&MapLibrary]) -> Result<Masks, Failure> {
        let mut masks = Masks::default();
        masks.all = self.mask_all;
        for name in &self.mask_field {
            if libraries.iter().all(|library| library.maps().is_empty()) {
                return Err(Failure::Other(format!(
                    "--mask-field {name} needs the source that names the field: give it with --bms or --mfs, or use --mask-all"
                )));
            }
            masks
                .add_field(name, libraries)
                .map_err(|error| Failure::Other(format!("--mask-field: {error}")))?;
        }
        for pattern in &self.mask_pattern {
            masks
                .add_pattern(pattern)
                .map_err(|error| Failure::Other(format!("--mask-pattern: {error}")))?;
        }
        Ok(masks)
    }
}
