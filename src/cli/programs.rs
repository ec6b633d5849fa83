//! The sections of a settings file that say how one program receives its input.

use toml::de::{DeTable, DeValue};

use super::site::handler;
use crate::cics::{Program, Scope};

pub(super) const SECTIONS: [&str; 2] = ["for-map", "for-transaction"];

/// An offset in the file, and what is wrong there.
type Fault = (usize, String);

/// The programs under one of the [`SECTIONS`], less the settings that `was_given` says were typed.
pub(super) fn read(
    section: &str,
    at: usize,
    value: &DeValue<'_>,
    was_given: &dyn Fn(&str) -> bool,
) -> Result<Vec<Program>, Fault> {
    let misuse =
        |at| (at, format!("`{section}` heads a section with a name, such as [{section}.ORDR]"));
    let mut programs = Vec::new();
    for (name, settings) in value.as_table().ok_or_else(|| misuse(at))? {
        let settings = settings.get_ref().as_table().ok_or_else(|| misuse(name.span().start))?;
        let name = name.get_ref().to_uppercase();
        let scope =
            if section == SECTIONS[0] { Scope::Map(name) } else { Scope::Transaction(name) };
        programs.push(program(scope, settings, was_given)?);
    }
    Ok(programs)
}

fn program(
    scope: Scope,
    settings: &DeTable<'_>,
    was_given: &dyn Fn(&str) -> bool,
) -> Result<Program, Fault> {
    let mut program =
        Program { scope, asis: None, conversational: None, nohandle: None, handlers: None };
    for (key, value) in settings {
        let (name, value) = (key.get_ref().replace('_', "-"), value.get_ref());
        let fault = |cause: String| (key.span().start, cause);
        let counts = !was_given(&name.replace('-', "_"));
        let flag = || {
            value
                .as_bool()
                .map(|is_set| counts.then_some(is_set))
                .ok_or_else(|| fault(format!("`{name}` is true or false")))
        };
        match &name[..] {
            "asis" => program.asis = flag()?,
            "conversational" => program.conversational = flag()?,
            "nohandle" => program.nohandle = flag()?,
            "handle-aid" => {
                let items = value
                    .as_array()
                    .map_or(vec![value], |items| items.iter().map(|item| item.get_ref()).collect());
                let lists: Option<Vec<_>> = items.into_iter().map(DeValue::as_str).collect();
                let lists =
                    lists.ok_or_else(|| fault(format!("`{name}` takes the names of keys")))?;
                let keys = lists
                    .iter()
                    .flat_map(|list| list.split(','))
                    .map(str::trim)
                    .filter(|key| !key.is_empty());
                let handlers: Result<_, _> = keys.map(handler).collect();
                program.handlers =
                    Some(handlers.map_err(|error| fault(error.to_string()))?).filter(|_| counts);
            }
            _ => {
                return Err(fault(format!(
                    "`{name}` is not a setting of a program; there are asis, conversational, nohandle and handle-aid. Other settings go before the first section"
                )));
            }
        }
    }
    Ok(program)
}
