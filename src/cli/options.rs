//! How the report is written, and what makes the exit status 1.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Command, ValueEnum};

use super::console::{Failure, Status};
use super::destination::Destination;
use super::inputs::is_standard_input;
use super::{console, sources};
use crate::base::limits;
use crate::base::text::counted;
use crate::pipeline::Run;
use crate::read::dump::read_storage;
use crate::report;
use crate::report::Format;
use crate::settings::Settings;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Layout {
    /// Write the report to this file; .html, .pcapng, .csv or .jsonl gives the format
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Let -o replace a file that is not a report, such as a capture
    #[arg(long, requires = "output", hide_short_help = true)]
    force: bool,
    /// How to write the report; pcapng is a clean, masked capture [default: by -o, else table]
    #[arg(long)]
    format: Option<FormatName>,
    /// When to use colour; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
}

/// Takes pcapng out of the help of a command that has no traffic to rebuild.
pub(super) fn with_own_formats(command: Command) -> Command {
    if !matches!(command.get_name(), "stats" | "maps" | "diff") {
        return command;
    }
    let parser = FormatName::among(&["table", "jsonl", "csv", "html"]);
    command.mut_args(|option| match option.get_id().as_str() {
        "format" => option
            .value_parser(parser.clone())
            .help("How to write the report [default: by -o, else table]"),
        "output" => {
            option.help("Write the report to this file; .html, .csv or .jsonl gives the format")
        }
        _ => option,
    })
}

/// For a report that has no traffic to rebuild.
pub(super) fn without_capture(options: report::Options) -> Result<report::Options, Failure> {
    if options.format == Format::Pcapng {
        return Err(Failure::Other(
            "--format pcapng is for the traffic that `analyze` and `decode` read".into(),
        ));
    }
    Ok(options)
}

impl Layout {
    pub(super) fn table_options(&self) -> Result<report::Options, Failure> {
        without_capture(self.options())
    }

    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !is_standard_input(path))
    }

    pub(super) fn is_for_terminal(&self) -> bool {
        self.file().is_none() && std::io::stdout().is_terminal()
    }

    /// Call it once all source and settings are read, so that it can refuse those files too.
    pub(super) fn destination(
        &self,
        inputs: &[PathBuf],
        settings: &Settings,
    ) -> Result<Destination, Failure> {
        Destination::open(
            self.file(),
            inputs,
            settings.show_hidden || settings.show_unknown,
            self.force,
        )
    }

    fn format(&self) -> FormatName {
        let extension = self.file().map(extension).unwrap_or_default();
        self.format.unwrap_or_else(|| {
            if matches!(&extension[..], "pcap" | "cap" | "json") {
                console::remark(&format!(".{extension} names no format, so the file gets the table; .pcapng and .jsonl do"));
            }
            FormatName::of_extension(&extension).unwrap_or(FormatName::Table)
        })
    }

    fn options(&self) -> report::Options {
        report::Options {
            format: self.format().into(),
            ..console::text_options(self.color, self.is_for_terminal())
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum FailOn {
    Mapfail,
    Finding,
}

/// The options of `analyze` and `decode`.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    #[command(flatten)]
    pub(super) layout: Layout,
    /// One line for each key: what was typed, and what was answered
    #[arg(long, conflicts_with = "screens")]
    brief: bool,
    /// Draw the screen after each host record, and as the operator left it
    #[arg(long)]
    screens: bool,
    /// A row for every field, and not only for those that changed
    #[arg(long)]
    all_fields: bool,
    /// Add every field, I in hex, rule ids, each order's bytes and the negotiation
    #[arg(short, long)]
    verbose: bool,
    /// Show data on screens that are not known; what is known to be secret stays masked
    #[arg(long)]
    pub(super) show_unknown: bool,
    /// Show non-display fields, passwords, transferred files and print jobs; masks still hold
    #[arg(long)]
    pub(super) show_hidden: bool,
    /// Compare the prediction for one input with this dump of the symbolic map that the program got
    #[arg(long, value_name = "FILE")]
    got: Option<PathBuf>,
    /// Exit with 1 if this is in the report
    #[arg(long, value_name = "WHAT", value_delimiter = ',', ignore_case = true)]
    pub(super) fail_on: Vec<FailOn>,
}

impl Output {
    pub(super) fn got(&self, settings: &Settings) -> Result<Option<Vec<u8>>, Failure> {
        let Some(path) = &self.got else { return Ok(None) };
        if settings.maps.maps().is_empty() {
            return Err(Failure::Other("--got needs the BMS source: give it with --bms".into()));
        }
        let contents = sources::read_file(path, limits::DUMP_BYTES)?;
        Ok(Some(read_storage(&contents).map_err(|error| error.in_file(path.display()))?))
    }

    pub(super) fn options(&self) -> Result<report::Options, Failure> {
        let options = self.layout.options();
        if options.format == Format::Pcapng && self.layout.is_for_terminal() {
            return Err(Failure::Other(
                "--format pcapng is not written to a terminal; name a file, with `-o clean.pcapng`"
                    .into(),
            ));
        }
        Ok(report::Options {
            brief: self.brief,
            screens: self.screens,
            verbose: self.verbose,
            all_fields: self.all_fields,
            ..options
        })
    }
}

/// Ends a report, tells what it cannot, and works out the exit status.
pub(super) fn conclude(
    run: Run<'_>,
    fail_on: &[FailOn],
    errors: Vec<crate::base::Error>,
) -> Result<Status, Failure> {
    let Run { sessions, reported, is_filtered, compares, finish } = run;
    if compares && errors.is_empty() && (reported.keys, reported.checked_keys) != (1, 1) {
        return Err(Failure::Other(match reported.keys {
            1 => "--got has nothing to compare: the input has no map or is not NORMAL, or the dump is shorter than the map".to_owned(),
            count => format!("--got is for one input, but there are {count}; choose one with --session and --record"),
        }));
    }
    let has_nothing = !errors.is_empty() && sessions == 0 && reported.findings == 0;
    let remarks = if has_nothing { Ok(Vec::new()) } else { finish() };
    let is_unusable = !errors.is_empty();
    errors.into_iter().for_each(|error| _ = console::report(error.into()));
    let matches = |wanted: &FailOn| {
        if *wanted == FailOn::Mapfail { reported.mapfails > 0 } else { reported.findings > 0 }
    };
    let status = match (is_unusable, fail_on.iter().any(matches)) {
        (true, _) => Status::Unusable,
        (false, true) => Status::FailOnMatched,
        (false, false) => Status::Done,
    };
    match remarks {
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => return Ok(status),
        remarks => remarks?.iter().for_each(|remark| console::remark(remark)),
    }
    if sessions == 0 && !is_unusable {
        console::remark(if reported.findings > 0 {
            "no TN3270 traffic could be read; the findings say why"
        } else {
            "no TN3270 traffic"
        });
    } else if is_filtered && reported.records == 0 && !is_unusable {
        console::remark("nothing matches the filters");
    }
    reported
        .unmapped_remark()
        .into_iter()
        .chain(reported.filter_remarks())
        .for_each(|hint| console::remark(&hint));
    if reported.other_tls > 0 {
        console::remark(&format!(
            "passed over {} not known to be TN3270",
            counted(reported.other_tls, "TLS connection")
        ));
    }
    Ok(status)
}

// The names of the formats, in options and as the extensions of files.

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum FormatName {
    Table,
    Jsonl,
    Csv,
    Html,
    Pcapng,
}

impl FormatName {
    /// Takes only these names, which the help lists in this order.
    pub(super) fn among(names: &'static [&'static str]) -> impl TypedValueParser<Value = Self> {
        PossibleValuesParser::new(names).try_map(|name| Self::from_str(&name, false))
    }

    pub(super) fn of_extension(extension: &str) -> Option<Self> {
        Self::from_str(if extension == "htm" { "html" } else { extension }, false).ok()
    }
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Table => Self::Table,
            FormatName::Jsonl => Self::Jsonl,
            FormatName::Csv => Self::Csv,
            FormatName::Html => Self::Html,
            FormatName::Pcapng => Self::Pcapng,
        }
    }
}

/// In lower case, and empty if there is none.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
