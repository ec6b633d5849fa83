//! The sections of a settings file that say how one program receives its input.

use std::collections::BTreeMap;

use serde::de::{Error, IntoDeserializer};
use serde::{Deserialize, Deserializer};
use toml::Spanned;
use toml::de::DeValue;

use super::site::handler;
use crate::cics::{Handler, Program, Scope};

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
    keys.map(handler).collect::<Result<_, _>>().map(Some).map_err(D::Error::custom)
}

/// The programs under one of the [`SECTIONS`], less the settings that `was_given` says were typed.
pub(super) fn read(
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
