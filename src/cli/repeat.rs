//! The `analyze` command that reads what a `stats` command read, in the same way.

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};

use super::site::Site;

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

pub(super) fn analyze_command(given: &ArgMatches) -> String {
    let values = |id: &str| {
        let raw = given
            .try_get_raw(id)
            .ok()
            .flatten()
            .filter(|_| given.value_source(id) == Some(ValueSource::CommandLine));
        raw.into_iter().flatten().map(|value| value.to_string_lossy().into_owned())
    };
    let mut words = vec!["dissect3270".to_owned(), "analyze".to_owned()];
    words.extend(
        values("files").map(|name| {
            if name.starts_with('-') && name != "-" { format!("./{name}") } else { name }
        }),
    );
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
            let value = if is_telling { "(your pattern".to_owned() } else { value };
            words.push(if option.get_action().takes_values() {
                format!("--{name}={value}")
            } else {
                format!("--{name}")
            });
        }
    }
    words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
}
