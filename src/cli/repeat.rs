//! The `analyze` command that reads what a `stats` command read, in the same way.

use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};

use super::inputs;
use super::site::Site;
use crate::base::text::file_name;
use crate::report::{AnalyzeCommand, Format};

/// Quoted so that the usual shells take it as one word.
fn quoted(word: &str) -> String {
    let is_plain =
        |c: char| c.is_alphanumeric() || "_-./:,=+@%".contains(c) || (cfg!(windows) && c == '\\');
    match word {
        _ if !word.is_empty() && word.chars().all(is_plain) => word.to_owned(),
        _ if cfg!(windows) => format!("\"{word}\""),
        _ => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// A path as a report of some format has it.
pub(super) fn as_reported(path: &str, format: Format) -> &str {
    if format == Format::Html { file_name(path) } else { path }
}

fn file_word(path: &Path, format: Format) -> String {
    let name = path.to_string_lossy();
    let name = as_reported(&name, format);
    quoted(&if name.starts_with('-') && name != "-" { format!("./{name}") } else { name.into() })
}

/// A wildcard that names just these files. The shell has put them in the place of the one that was typed.
fn wildcard_for(named: &[PathBuf]) -> Option<PathBuf> {
    let names: Vec<_> = named.iter().map(|path| path.to_str()).collect::<Option<_>>()?;
    let first = names.first()?;
    let cuts = || (0..=first.len()).filter(|&at| first.is_char_boundary(at));
    let start = cuts().rfind(|&at| names.iter().all(|name| name.starts_with(&first[..at])))?;
    let end = cuts().find(|&at| {
        at >= start && names.iter().all(|name| name[start..].ends_with(&first[at..]))
    })?;
    let wildcard = PathBuf::from([&first[..start], "*", &first[end..]].concat());
    (inputs::expand(std::slice::from_ref(&wildcard)) == named).then_some(wildcard)
}

/// `named` are the inputs as they were given, and `read` are the files in the order of reading.
pub(super) fn analyze_command(
    named: &[PathBuf],
    read: &[PathBuf],
    given: &ArgMatches,
    format: Format,
) -> AnalyzeCommand {
    const MOST_LISTED: usize = 4;
    let site_options = site_options(given, format);
    let wildcard = (named.len() > MOST_LISTED).then(|| wildcard_for(named)).flatten();
    let all: Vec<_> = wildcard
        .as_ref()
        .map_or(named, std::slice::from_ref)
        .iter()
        .map(|path| file_word(path, format))
        .collect();
    // These options may speak of sessions by numbers that hold only with all the files.
    let has_numbers = ["--ims-mod=", "--mid="].iter().any(|option| site_options.contains(option));
    let files = read
        .iter()
        .filter(|_| !has_numbers)
        .map(|path| (path.display().to_string(), file_word(path, format)));
    AnalyzeCommand { all_files: all.join(" "), files: files.collect(), site_options }
}

/// Each with a blank before it.
fn site_options(given: &ArgMatches, format: Format) -> String {
    let values = |id: &str| {
        let raw = given
            .try_get_raw(id)
            .ok()
            .flatten()
            .filter(|_| given.value_source(id) == Some(ValueSource::CommandLine));
        raw.into_iter().flatten().map(|value| value.to_string_lossy().into_owned())
    };
    let mut words = Vec::new();
    for option in Site::augment_args(Command::new("site")).get_arguments() {
        let name = option.get_long().unwrap_or_default();
        for value in values(option.get_id().as_str()) {
            // The command stands in the report, and a pattern may itself be a name or a number.
            // What takes its place is no regular expression, so the command cannot run without it.
            let is_telling = name == "mask-pattern"
                && value
                    .chars()
                    .collect::<Vec<_>>()
                    .windows(3)
                    .any(|three| three.iter().all(|c| c.is_alphanumeric()));
            let is_path = ["bms", "mfs", "keylog", "config"].contains(&name);
            let value = if is_telling {
                "(your pattern"
            } else if is_path {
                as_reported(&value, format)
            } else {
                &value
            };
            words.push(if option.get_action().takes_values() {
                format!("--{name}={value}")
            } else {
                format!("--{name}")
            });
        }
    }
    words.iter().map(|word| format!(" {}", quoted(word))).collect()
}
