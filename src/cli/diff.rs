//! `diff`, which compares two recordings.

use std::io::ErrorKind;
use std::path::PathBuf;

use clap::{Args, value_parser};

use super::console;
use super::console::{Failure, Status};
use super::inputs::{Inputs, is_standard_input, was_signalled};
use super::options::Layout;
use super::repeat::as_reported;
use super::site::{OwnSource, Site};
use crate::base::ParseError;
use crate::diff::{Comparison, Criteria, Position, Recorder, Recording, Verdict};
use crate::mask::FieldNames;
use crate::report;
use crate::report::Format;
use crate::settings::Settings;

pub(super) const EXAMPLES: &str = "\
Examples:
  dissect3270 diff before.pcap after.pcap --bms maps/
  dissect3270 diff test.pcap prod.pcap --new-session 17 -o ticket.html
  dissect3270 diff old.pcap new.pcap --old-bms r1/ --new-bms r2/ --ignore-field 'ORDERNO,*.APPLID'

Exit status: 0 the same; 1 different; 2 trouble, as when a side is empty or a gap hides a screen.";

fn position(text: &str) -> Result<Position, ParseError> {
    let number = |digits: &str| digits.trim().parse::<u8>().ok().filter(|&number| number > 0);
    let both = text.split_once(',').and_then(|(row, column)| number(row).zip(number(column)));
    both.map(|(row, column)| Position { row: row.into(), column: column.into() })
        .ok_or_else(|| ParseError::new(text, "a row and a column from 1 to 255, such as 3,18"))
}

#[derive(Args)]
pub(super) struct Diff {
    /// The recording that shows how it was: a capture, a trace or a dump; - is standard input
    old: PathBuf,
    /// The recording to compare with it
    new: PathBuf,
    /// Compare only this session of OLD [default: pair sessions by what the operator did]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    old_session: Option<u64>,
    /// Compare only this session of NEW
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    new_session: Option<u64>,
    /// BMS source for OLD, in place of --bms (repeatable)
    #[arg(long, value_name = "PATH")]
    old_bms: Vec<PathBuf>,
    /// BMS source for NEW, in place of --bms (repeatable)
    #[arg(long, value_name = "PATH")]
    new_bms: Vec<PathBuf>,
    /// MFS source for OLD, in place of --mfs (repeatable)
    #[arg(long, value_name = "PATH")]
    old_mfs: Vec<PathBuf>,
    /// MFS source for NEW, in place of --mfs (repeatable)
    #[arg(long, value_name = "PATH")]
    new_mfs: Vec<PathBuf>,
    /// Leave out these fields of the maps; MAP.NAME, * and ? work
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    ignore_field: Vec<String>,
    /// Leave out the field at this place, on every screen; needs no source (repeatable)
    #[arg(long, value_name = "ROW,COLUMN", value_parser = position)]
    ignore_at: Vec<Position>,
    /// Also compare times of day and today's date
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    layout: Layout,
    /// List every difference in the table, not just the first few
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,
    /// Show and compare data on screens that are not known; what is known to be secret stays masked
    #[arg(long, help_heading = "Output")]
    show_unknown: bool,
    /// Show and compare non-display fields and passwords; masks still hold
    #[arg(long, help_heading = "Output")]
    show_hidden: bool,
    #[command(flatten)]
    pub(super) site: Site,
}

/// A name that is wrong is refused, since the field that it was meant for would fail the run.
fn ignored_fields(names: &[String], settings: &[Settings; 2]) -> Result<FieldNames, Failure> {
    let (libraries, mut ignored) =
        (settings.each_ref().map(Settings::libraries), FieldNames::default());
    for name in names {
        if libraries.as_flattened().iter().all(|library| library.maps().is_empty()) {
            return Err(Failure::Other(format!(
                "--ignore-field {name} needs the source that names the field: give it with --bms or --mfs, or use --ignore-at"
            )));
        }
        ignored
            .add(name, libraries.as_flattened())
            .map_err(|error| Failure::Other(format!("--ignore-field: {error}")))?;
    }
    Ok(ignored)
}

fn record(
    inputs: &Inputs,
    settings: &Settings,
    ignored: &FieldNames,
    session: Option<u64>,
    format: Format,
) -> Result<Recording, Failure> {
    let mut recorder = Recorder::new(settings, ignored, session);
    if let Some(error) = inputs.read(settings, true, &mut recorder).into_iter().next() {
        return Err(error.into());
    }
    if was_signalled() {
        return Err(Failure::Other("stopped before both recordings were read".into()));
    }
    let name = match &inputs.files[..] {
        [only] if is_standard_input(only) => "standard input".to_owned(),
        files => Vec::from_iter(
            files.iter().map(|file| as_reported(&file.to_string_lossy(), format).to_owned()),
        )
        .join(", "),
    };
    Ok(recorder.finish(&name)?)
}

impl Diff {
    pub(super) fn run(self) -> Result<Status, Failure> {
        if is_standard_input(&self.old) && is_standard_input(&self.new) {
            return Err(Failure::Other("only one of OLD and NEW can be standard input".into()));
        }
        let Self { show_hidden, show_unknown, .. } = self;
        let options = report::Options { verbose: self.verbose, ..self.layout.table_options()? };
        let own = [(self.old_bms, self.old_mfs), (self.new_bms, self.new_mfs)];
        let settings = self.site.settings_of_sides(own.map(|(bms, mfs)| OwnSource { bms, mfs }))?;
        let settings = settings.map(|settings| Settings { show_hidden, show_unknown, ..settings });
        let ignored = ignored_fields(&self.ignore_field, &settings)?;
        let inputs = [self.old, self.new].map(|name| Inputs::named(name).resolve(&settings[0]));
        let files = [&inputs[0].files[..], &inputs[1].files].concat();
        let destination = self.layout.destination(&files, &settings[0])?;

        let old = record(&inputs[0], &settings[0], &ignored, self.old_session, options.format)?;
        let new = record(&inputs[1], &settings[1], &ignored, self.new_session, options.format)?;
        let criteria = Criteria { exact: self.exact, ignored_positions: self.ignore_at };
        let comparison = Comparison::new([&old, &new], &criteria);

        // The report is whole whatever the verdict, and the verdict holds even if nobody reads on.
        match destination.print(&report::write_comparison(&comparison, options), Status::Done) {
            Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => {}
            result => _ = result?,
        }
        let verdict = comparison.verdict();
        if options.format == Format::Csv || verdict == Verdict::Unknown {
            let remarks = report::remarks_on_comparison(&comparison, options.format);
            remarks.iter().for_each(|remark| console::remark(remark));
        }
        Ok(match verdict {
            Verdict::Same => Status::Done,
            Verdict::Different => Status::FailOnMatched,
            Verdict::Unknown => Status::Unusable,
        })
    }
}
