//! The names of the formats, in options and as the extensions of files.

use std::path::Path;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::report::Format;

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum FormatName {
    Table,
    Jsonl,
    Csv,
    Html,
    Pcapng,
}

impl FormatName {
    /// Takes only these names, which the help lists in this order.
    pub(super) fn among(names: &'static [&'static str]) -> impl TypedValueParser<Value = Self> {
        PossibleValuesParser::new(names).try_map(|name| Self::from_str(&name, false))
    }

    pub(super) fn of_extension(extension: &str) -> Option<Self> {
        Self::from_str(if extension == "htm" { "html" } else { extension }, false).ok()
    }
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Table => Self::Table,
            FormatName::Jsonl => Self::Jsonl,
            FormatName::Csv => Self::Csv,
            FormatName::Html => Self::Html,
            FormatName::Pcapng => Self::Pcapng,
        }
    }
}

/// In lower case, and empty if there is none.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
