//! The reports of a comparison.

mod drawing;
mod objects;
mod page;
mod rows;
mod summary;
mod table;
mod words;

use super::{Format, Options};
use crate::compare::Comparison;

pub fn write_comparison(comparison: &Comparison<'_>, options: Options) -> Vec<u8> {
    let mut out = Vec::new();
    match options.format {
        Format::Jsonl => objects::write(comparison, &mut out),
        Format::Csv => rows::write(comparison, &mut out),
        Format::Html => page::write(comparison, &mut out),
        Format::Table | Format::Pcapng => table::write(comparison, options, &mut out),
    }
    out
}

/// For standard error: what a CSV file has no row for, or else why there is no verdict.
pub(crate) fn remarks_on_comparison(comparison: &Comparison<'_>, format: Format) -> Vec<String> {
    let mut remarks = Vec::new();
    if format == Format::Csv {
        remarks.extend(summary::sides(comparison));
        remarks.push(summary::left_out(comparison));
        remarks.extend(summary::unlisted(comparison));
        remarks.extend(summary::all_uncompared(comparison));
    } else {
        remarks.extend(summary::all_uncompared(comparison).take(1));
    }
    remarks.push(summary::verdict(comparison));
    remarks
}
