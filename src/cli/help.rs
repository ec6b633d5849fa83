//! `-h` shows the common options on one screen, and `--help` shows them all.

use std::ffi::OsString;

use clap::{Arg, Command};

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

fn shortened(command: Command) -> Command {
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
pub(super) fn for_arguments(definition: Command, arguments: &[OsString]) -> Command {
    if arguments.iter().any(|argument| argument == "-h") {
        definition.mut_subcommands(shortened)
    } else {
        definition
    }
}
