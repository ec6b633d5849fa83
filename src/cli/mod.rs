//! The command line. Its flags and exit codes are stable; this module is no part of the library's API.

mod analyze;
mod config;
mod console;
mod corpus;
mod decode;
mod destination;
mod diff;
mod explain;
mod filters;
mod inputs;
mod maps;
mod options;
mod record;
mod repeat;
mod site;
mod sources;

#[cfg(test)]
pub(crate) use site::Site;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};

use console::{Failure, Status};

/// Shows what a mainframe program really got when the operator pressed a key, and why.
///
/// Reads TN3270 captures, x3270 traces and hex dumps, keeps a model of the screen, and predicts
/// what CICS RECEIVE MAP or IMS MFS bypass does with each input. Non-display fields stay masked.
#[derive(Parser)]
#[command(name = "dissect3270", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  dissect3270 stats monday.pcap.gz                what is worth a look, and totals
  dissect3270 analyze trace.pcap --brief          one line for each key and its answer
  dissect3270 analyze trace.pcap --bms maps/      each key, with L, F and I by name
  dissect3270 decode 7D 40C4 11 40C1 C1C2         one record, byte by byte

Exit status: 0 done, even with findings; 1 --fail-on matched, or diff found a difference;
2 wrong usage or unusable input.";

#[derive(Subcommand)]
enum Command {
    /// Relay an emulator to a host, and record the session
    #[command(after_help = record::EXAMPLES)]
    Record(record::Record),
    /// Tell the story of each session in captures or x3270 traces, key by key
    #[command(after_help = analyze::ANALYZE_EXAMPLES)]
    Analyze(analyze::Analyze),
    /// Dissect a hex dump, in whatever shape it was pasted
    #[command(after_help = decode::EXAMPLES)]
    Decode(decode::Decode),
    /// Compare two recordings by what they mean
    #[command(after_help = diff::EXAMPLES)]
    Diff(diff::Diff),
    /// List the maps in BMS source and the MIDs in MFS source, with their input layout
    #[command(after_help = maps::EXAMPLES)]
    Maps(maps::Maps),
    /// List abends, unanswered keys and long waits, then totals and response times
    #[command(after_help = analyze::STATS_EXAMPLES)]
    Stats(analyze::Stats),
    /// Explain a rule, a finding, an abend, a system message or a term
    #[command(after_help = explain::EXAMPLES)]
    Explain(explain::Explain),
    /// Turn captures into fuzz seeds, with hidden fields scrubbed
    #[command(after_help = corpus::EXAMPLES)]
    Corpus(corpus::Corpus),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  dissect3270 completions bash > ~/.local/share/bash-completion/completions/dissect3270"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(
        after_help = "Examples:\n  dissect3270 man > dissect3270.1\n  dissect3270 man analyze | man -l -"
    )]
    Man {
        /// Print the page of this command
        #[arg(value_parser = ["analyze", "decode", "maps", "stats", "corpus", "explain", "record", "diff"])]
        command: Option<String>,
    },
}

/// Runs the tool with the process's arguments.
pub fn main() -> ExitCode {
    let status = run(std::env::args_os().collect()).unwrap_or_else(console::report);
    ExitCode::from(status as u8)
}

fn whole_definition() -> clap::Command {
    Cli::command().mut_subcommands(options::with_own_formats)
}

fn run(mut arguments: Vec<OsString>) -> Result<Status, Failure> {
    let mut definition = with_help_for(whole_definition(), &arguments);
    let mut matches = definition.try_get_matches_from_mut(&arguments)?;
    let typed_for_stats = matches.subcommand_matches("stats").cloned();
    let mut programs = Vec::new();
    if let Some((name, given)) = matches.subcommand() {
        let config = config::read(given, definition.find_subcommand(name))?;
        let site_settings = config.arguments;
        programs = config.programs;
        site::check_ims_options(given, &site_settings)?;
        if !site_settings.is_empty() {
            arguments.splice(2..2, site_settings);
            matches = definition.try_get_matches_from_mut(&arguments)?;
        }
    }
    let mut text = Vec::new();
    let mut command = Cli::from_arg_matches(&matches)?.command;
    match &mut command {
        Command::Analyze(analyze::Analyze { site, .. })
        | Command::Stats(analyze::Stats { site, .. })
        | Command::Record(record::Record { site, .. })
        | Command::Diff(diff::Diff { site, .. })
        | Command::Decode(decode::Decode { site, .. }) => site.programs = programs,
        _ => {}
    }
    match command {
        Command::Analyze(command) => return command.run(),
        Command::Decode(command) => return command.run(),
        Command::Stats(command) => {
            return command.run(&typed_for_stats.unwrap_or_default());
        }
        Command::Corpus(command) => return command.run(),
        Command::Maps(command) => return command.run(),
        Command::Explain(command) => return command.run(),
        Command::Record(command) => return command.run(),
        Command::Diff(command) => return command.run(),
        Command::Completions { shell } => {
            clap_complete::generate(shell, &mut whole_definition(), "dissect3270", &mut text)
        }
        Command::Man { command } => {
            let mut whole = whole_definition().disable_help_subcommand(true);
            whole.build();
            let page =
                command.and_then(|name| whole.find_subcommand(name).cloned()).unwrap_or(whole);
            clap_mangen::Man::new(page).render(&mut text)?;
        }
    }
    console::print(&text)
}

/// A command with no more options than this shows them all.
const MOST_OPTIONS: usize = 16;
const EXAMPLE_LINES: usize = 3;
const COMMON: [&str; 22] = [
    "all-fields",
    "area",
    "bms",
    "brief",
    "codepage",
    "exact",
    "file",
    "from",
    "ignore-field",
    "keylog",
    "listen",
    "mask-all",
    "mfs",
    "outcome",
    "output",
    "screens",
    "session",
    "since",
    "tls",
    "trust",
    "user",
    "verbose",
];

fn shortened(command: clap::Command) -> clap::Command {
    if command.get_arguments().count() <= MOST_OPTIONS {
        return command;
    }
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let heading = examples.lines().position(|line| line == "Examples:").unwrap_or_default();
    let examples: Vec<_> = examples.lines().take(heading + 1 + EXAMPLE_LINES).collect();
    let keep_if_common = |option: Arg| match option.get_long() {
        Some(name) if !COMMON.contains(&name) => option.hide(true),
        _ => option.help_heading(None),
    };
    command.mut_args(keep_if_common).after_help(format!(
        "{}\n\nThese are the common options. --help has them all.",
        examples.join("\n")
    ))
}

/// clap's own short help would make `--help` twice as long, so the definition is cut instead.
fn with_help_for(definition: clap::Command, arguments: &[OsString]) -> clap::Command {
    if arguments.iter().any(|argument| argument == "-h") {
        definition.mut_subcommands(shortened)
    } else {
        definition
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definition_is_consistent() {
        whole_definition().debug_assert();
    }
}
