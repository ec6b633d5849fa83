//! Site settings from a TOML file. Each key is the name of an option, so the two cannot drift apart.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command};
use serde::de::IntoDeserializer;
use serde::{Deserialize, Deserializer};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::site::{Site, handler};
use super::sources;
use crate::base::{Error, text};
use crate::cics::{Handler, Program, Scope};
use crate::system::System;

const LARGEST_FILE: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Config {
    /// The options that it stands for.
    pub(super) arguments: Vec<OsString>,
    pub(super) programs: Vec<Program>,
}

/// What the file named by `--config` says, less what was `given`.
pub(super) fn read(given: &ArgMatches, command: Option<&Command>) -> Result<Config, Error> {
    let (Ok(Some(path)), Some(command)) = (given.try_get_one::<PathBuf>("config"), command) else {
        return Ok(Config::default());
    };
    let source = text::decode(&sources::read_file(path, LARGEST_FILE)?).into_owned();
    let error_at = |offset: usize, cause: &str| {
        let line = source.as_bytes()[..offset.min(source.len())]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        Error::new(cause)
            .in_file(path.display())
            .at_line(line as u64 + 1)
            .quoting(source.lines().nth(line).unwrap_or_default())
    };
    let misread = |error: toml::de::Error| {
        error_at(error.span().map_or(0, |span| span.start), error.message())
    };
    let table = DeTable::parse(&source).map_err(misread)?;
    let site = Site::augment_args(Command::new("config").no_binary_name(true));
    let was_given = |id: &str| {
        given.ids().any(|known| known == id)
            && given.value_source(id) == Some(ValueSource::CommandLine)
    };

    let given_system = given.try_get_one::<System>("system").ok().flatten();
    let mut config = Config::default();
    for (key, value) in table.get_ref() {
        let name = key.get_ref().replace('_', "-");
        if SECTIONS.contains(&&name[..]) && value.get_ref().is_table() {
            config.programs.extend(read_programs(&name, value, &was_given).map_err(misread)?);
            continue;
        }
        let fail = |cause: String| error_at(key.span().start, &cause);
        let settable = || site.get_arguments().filter(|option| option.get_id() != "config");
        let Some(option) = settable().find(|option| option.get_long() == Some(&name)) else {
            let known: Vec<_> = settable()
                .filter_map(Arg::get_long)
                .chain(["[for-map.ORDR]", "[for-transaction.ORDR]"])
                .collect();
            return Err(fail(format!("`{name}` is not a setting; there are {}", known.join(", "))));
        };
        let own =
            as_arguments(option, &name, value.get_ref(), path.parent().unwrap_or(Path::new("")))
                .map_err(fail)?;
        if let Err(error) = site.clone().try_get_matches_from(&own) {
            let message = error.to_string();
            return Err(fail(
                message
                    .lines()
                    .take_while(|line| !line.is_empty())
                    .collect::<String>()
                    .replace("error: ", ""),
            ));
        }
        let is_overridden = match option.get_id().as_str() {
            "model" | "size" => was_given("model") || was_given("size"),
            "bms" | "keylog" | "mask_field" | "mask_pattern" => false,
            "mfs" | "mid"
                if was_given("map")
                    || given_system.is_some_and(|&system| system != System::Ims) =>
            {
                true
            }
            "mfs" => false,
            "system" => {
                was_given("system") || was_given("ims") || was_given("mfs") || was_given("map")
            }
            "ims" => was_given("ims") || given_system.is_some_and(|&system| system != System::Ims),
            "map" => was_given("map") || given_system.is_some_and(|&system| system != System::Cics),
            id => was_given(id),
        };
        if !is_overridden && command.get_arguments().any(|known| known.get_long() == Some(&name)) {
            config.arguments.extend(own);
        }
    }
    Ok(config)
}

/// Paths count from the `folder` of the file.
fn as_arguments(
    option: &Arg,
    name: &str,
    value: &DeValue<'_>,
    folder: &Path,
) -> Result<Vec<OsString>, String> {
    let with_value = |value: &str| {
        let mut argument = OsString::from(format!("--{name}="));
        argument.push(if matches!(name, "bms" | "mfs" | "keylog") {
            folder.join(value)
        } else {
            value.into()
        });
        vec![argument]
    };
    Ok(match (value, option.get_action().takes_values()) {
        (DeValue::Boolean(is_set), false) => {
            is_set.then(|| format!("--{name}").into()).into_iter().collect()
        }
        (_, false) => return Err(format!("`{name}` is true or false")),
        (DeValue::Boolean(is_set), true) if name == "uctran" => {
            with_value(if *is_set { "yes" } else { "no" })
        }
        (DeValue::String(text), true) => with_value(text),
        (DeValue::Integer(number), true) if number.radix() == 10 => with_value(number.as_str()),
        (DeValue::Array(items), true) => items
            .iter()
            .map(|item| as_arguments(option, name, item.get_ref(), folder))
            .collect::<Result<Vec<_>, _>>()?
            .concat(),
        _ => {
            return Err(format!(
                "`{name}` takes a string, a number or a list of them; the only sections are [for-map.NAME] and [for-transaction.ID]"
            ));
        }
    })
}

// The sections of a settings file that say how one program receives its input.

pub(super) const SECTIONS: [&str; 2] = ["for-map", "for-transaction"];

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    rename_all = "kebab-case",
    expecting = "a section with a name, such as [for-map.ORDR]"
)]
struct Section {
    asis: Option<bool>,
    conversational: Option<bool>,
    nohandle: Option<bool>,
    #[serde(default, alias = "handle_aid", deserialize_with = "handlers")]
    handle_aid: Option<Vec<Handler>>,
}

fn handlers<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Vec<Handler>>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "`handle-aid` takes the names of keys")]
    enum Keys {
        One(String),
        Several(Vec<String>),
    }
    let keys = match Keys::deserialize(value)? {
        Keys::One(list) => list,
        Keys::Several(lists) => lists.join(","),
    };
    let keys = keys.split(',').map(str::trim).filter(|key| !key.is_empty());
    keys.map(handler).collect::<Result<_, _>>().map(Some).map_err(serde::de::Error::custom)
}

/// The programs under one of the [`SECTIONS`], less the settings that `was_given` says were typed.
pub(super) fn read_programs(
    kind: &str,
    value: &Spanned<DeValue<'_>>,
    was_given: &dyn Fn(&str) -> bool,
) -> Result<Vec<Program>, toml::de::Error> {
    let sections = BTreeMap::<String, Section>::deserialize(value.clone().into_deserializer())?;
    let scope = if kind == SECTIONS[0] { Scope::Map } else { Scope::Transaction };
    let program = |(name, section): (String, Section)| Program {
        scope: scope(name.to_uppercase()),
        asis: section.asis.filter(|_| !was_given("asis")),
        conversational: section.conversational.filter(|_| !was_given("conversational")),
        nohandle: section.nohandle.filter(|_| !was_given("nohandle")),
        handlers: section.handle_aid.filter(|_| !was_given("handle_aid")),
    };
    Ok(sections.into_iter().map(program).collect())
}
