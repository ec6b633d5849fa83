//! `analyze` and `stats`, which read the same inputs and differ in their report.

use std::collections::BTreeSet;

use clap::{ArgMatches, Args};

use super::console::{Failure, Status};
use super::filters::Filters;
use super::inputs::Inputs;
use super::options::{FailOn, Layout, Output, conclude};
use super::site::Site;
use super::{console, repeat};
use crate::pipeline::Pipeline;
use crate::report;
use crate::report::Filter;
use crate::settings::Settings;

pub(super) const ANALYZE_EXAMPLES: &str = "\
Examples:
  dissect3270 analyze trace.pcap --bms maps/
  dissect3270 analyze day.pcap.gz --brief --slower-than 2s
  dissect3270 analyze day.pcap.gz --lu TERM0042 --outcome mapfail --screens
  dissect3270 analyze trace.pcap --bms maps/ -o ticket.html
  dissect3270 analyze day.pcap.gz --session 17 --mask-all -o vendor.pcapng
  dissect3270 analyze tls.pcap --keylog keys.log --ims edtn --ims-mode conversation
  tcpdump -U -w - port 23 | dissect3270 analyze -";

pub(super) const STATS_EXAMPLES: &str = "\
Examples:
  dissect3270 stats monday.pcap tuesday.pcap --bms maps/
  dissect3270 stats day.pcap --since 09:00 --until 10:00 -o hour.csv";

#[derive(Args)]
pub(super) struct Analyze {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    filters: Filters,
    #[command(flatten)]
    pub(super) site: Site,
}

impl Analyze {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let zone = self.site.zone();
        let settings = Settings {
            show_hidden: self.output.show_hidden,
            show_unknown: self.output.show_unknown,
            ..self.site.settings()?
        };
        let mut settings = Settings { got: self.output.got(&settings)?, ..settings };
        let inputs = self.inputs.resolve(&settings);
        let options =
            report::Options { name_files: inputs.are_several(), zone, ..self.output.options()? };
        let destination = self.output.layout.destination(&inputs.files, &settings)?;
        // Scripts count the objects that a filter leaves, so they get no answers unasked.
        let keeps_answers = options.format != report::Format::Jsonl;
        let filter = Filter { keeps_answers, ..self.filters.filter(&settings, zone) };
        let filter = of_users(filter, &inputs, &mut settings);
        let filter = match options.format {
            report::Format::Pcapng => for_capture(filter, &inputs, &settings)?,
            _ => filter,
        };
        // A progress bar would get in the way of a report that goes to the same terminal.
        let (shows_progress, mut errors) = (!self.output.layout.is_for_terminal(), Vec::new());
        let pipeline = Pipeline {
            filter,
            workers: inputs.workers(),
            ..Pipeline::plain(&settings, destination.writer())
        };
        let run = pipeline.report_events(options, &mut |wire| {
            errors = inputs.read(&settings, shows_progress, wire)
        });
        let status = conclude(run, &self.output.fail_on, errors)?;
        destination.close(status)
    }
}

#[derive(Args)]
pub(super) struct Stats {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    layout: Layout,
    /// List up to 5,000 sessions and 50 problems of a kind in the table, not 20 and 5
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,
    /// Also search data, and count under transaction codes, on screens that are not known
    #[arg(long, help_heading = "Output")]
    show_unknown: bool,
    /// Also count under transaction codes that were typed in non-display fields
    #[arg(long, help_heading = "Output")]
    show_hidden: bool,
    /// Exit with 1 if this is in the report
    #[arg(
        long,
        value_name = "WHAT",
        value_delimiter = ',',
        ignore_case = true,
        help_heading = "Output"
    )]
    fail_on: Vec<FailOn>,
    #[command(flatten)]
    filters: Filters,
    #[command(flatten)]
    pub(super) site: Site,
}

impl Stats {
    /// The options that were `given` are repeated in the commands that the report suggests.
    pub(super) fn run(self, given: &ArgMatches) -> Result<Status, Failure> {
        let zone = self.site.zone();
        let mut settings = Settings {
            show_hidden: self.show_hidden,
            show_unknown: self.show_unknown,
            ..self.site.settings()?
        };
        let options =
            report::Options { verbose: self.verbose, zone, ..self.layout.table_options()? };
        let filter = Filter { keeps_answers: true, ..self.filters.filter(&settings, zone) };
        let named = self.inputs.files.clone();
        let (inputs, mut errors) = (self.inputs.resolve(&settings), Vec::new());
        let filter = of_users(filter, &inputs, &mut settings);
        let destination = self.layout.destination(&inputs.files, &settings)?;
        let pipeline = Pipeline {
            filter,
            workers: inputs.workers(),
            ..Pipeline::plain(&settings, destination.writer())
        };
        let command = repeat::analyze_command(&named, &inputs.files, given, options.format);
        let run = pipeline.report_totals(options, command, &mut |wire| {
            errors = inputs.read(&settings, true, wire)
        });
        let status = conclude(run, &self.fail_on, errors)?;
        destination.close(status)
    }
}

/// The sessions of which a filter lets anything through.
fn chosen(filter: Filter, inputs: &Inputs, settings: &Settings) -> BTreeSet<u64> {
    // No session has the number 0, so the set is never empty, which would choose them all.
    let mut sessions = BTreeSet::from([0]);
    let pipeline = Pipeline {
        filter,
        workers: inputs.workers(),
        ..Pipeline::plain(settings, std::io::sink())
    };
    // The second pass reports the errors.
    pipeline.run(report::Chosen(&mut sessions), &mut |wire| _ = inputs.read(settings, true, wire));
    sessions
}

/// Turns `--user` into the numbers of that user's sessions, so that each is reported from its start.
pub(super) fn of_users(mut filter: Filter, inputs: &Inputs, settings: &mut Settings) -> Filter {
    if filter.users.is_empty() {
        return filter;
    }
    if inputs.has_pipe() {
        console::remark(
            "a pipe is read only once, so --user reports each session from its sign-on",
        );
        return filter;
    }
    let (users, sessions) =
        (std::mem::take(&mut filter.users), std::mem::take(&mut filter.sessions));
    // A mask keeps the id out of the report, and must not keep its sessions from being found.
    let masks = std::mem::take(&mut settings.masks);
    filter.sessions = chosen(Filter { users, sessions, ..Filter::default() }, inputs, settings);
    settings.masks = masks;
    if filter.sessions.len() == 1 {
        console::remark(
            "--user: no such sign-on was seen. It may have come before the capture; `stats` shows the users that were seen",
        );
    }
    filter
}

/// A capture must hold all of a session to make sense.
pub(super) fn for_capture(
    filter: Filter,
    inputs: &Inputs,
    settings: &Settings,
) -> Result<Filter, Failure> {
    if !filter.chooses_parts() && filter.lus.is_empty() {
        return Ok(filter);
    }
    if inputs.has_pipe() {
        return Err(Failure::Other(
            "--format pcapng must read its input twice for these filters; save the input to a file, or choose with --session, --client or --host".into(),
        ));
    }
    if filter.chooses_parts() {
        console::remark("the capture holds all of each session that the filters match");
    }
    Ok(Filter { sessions: chosen(filter, inputs, settings), ..Filter::default() })
}
