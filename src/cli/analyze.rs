//! `analyze` and `stats`, which read the same inputs and differ in their report.

use clap::Args;

use super::console::{Failure, Status};
use super::filters::Filters;
use super::inputs::Inputs;
use super::options::{FailOn, Layout, Output, conclude};
use super::site::Site;
use crate::pipeline::Pipeline;
use crate::report;
use crate::settings::Settings;

pub(super) const ANALYZE_EXAMPLES: &str = "\
Examples:
  dissect3270 analyze trace.pcap --bms maps/
  dissect3270 analyze day.pcap.gz --brief --slower-than 2s
  dissect3270 analyze day.pcap.gz --lu TERM0042 --outcome mapfail --screens
  dissect3270 analyze trace.pcap --bms maps/ --format html > ticket.html
  dissect3270 analyze tls.pcap --keylog keys.log --ims edtn --ims-mode conversation
  tcpdump -U -w - port 23 | dissect3270 analyze -";

pub(super) const STATS_EXAMPLES: &str = "\
Examples:
  dissect3270 stats monday.pcap tuesday.pcap --bms maps/
  dissect3270 stats day.pcap --since 09:00 --until 10:00 --format csv > hour.csv";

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
    /// Has no effect here, since captures and traces say who sent what
    #[arg(long, hide = true, value_parser = ["host", "terminal"])]
    from: Option<String>,
}

impl Analyze {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let zone = self.site.zone();
        let settings = Settings {
            show_hidden: self.output.show_hidden,
            show_unknown: self.output.show_unknown,
            ..self.site.settings()?
        };
        let settings = Settings { got: self.output.got(&settings)?, ..settings };
        let inputs = self.inputs.resolve(&settings);
        let options =
            report::Options { name_files: inputs.are_several(), zone, ..self.output.options() };
        // Scripts count the objects that a filter leaves, so they get no answers unasked.
        let keeps_answers = options.format != report::Format::Jsonl;
        let filter = report::Filter { keeps_answers, ..self.filters.filter(&settings, zone) };
        let mut pipeline =
            Pipeline::new(&settings, report::of_events(options), &filter, std::io::stdout());
        let errors = inputs.report(&settings, true, &mut pipeline);
        conclude(pipeline, &self.output.fail_on, errors)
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
    /// `analyze_command` reads the same inputs in the same way.
    pub(super) fn run(self, analyze_command: String) -> Result<Status, Failure> {
        let zone = self.site.zone();
        let settings = Settings {
            show_hidden: self.show_hidden,
            show_unknown: self.show_unknown,
            ..self.site.settings()?
        };
        let options = report::Options { verbose: self.verbose, zone, ..self.layout.options() };
        let filter = report::Filter { keeps_answers: true, ..self.filters.filter(&settings, zone) };
        let mut pipeline = Pipeline::new(
            &settings,
            Box::new(report::Stats::new(options, analyze_command)),
            &filter,
            std::io::stdout(),
        );
        let errors = self.inputs.resolve(&settings).report(&settings, false, &mut pipeline);
        conclude(pipeline, &self.fail_on, errors)
    }
}
