//! Applies the rules within a unit test, and gives the results as the JSON that the manual describes.

#[allow(dead_code, reason = "the tests of the command line use the rest")]
mod notation;

use clap::{Args, Command, FromArgMatches};
pub(crate) use notation::*;

use crate::bms::{MapId, MapLibrary};
use crate::cli::Site;
use crate::mfs::FormatLibrary;
use crate::pipeline::Pipeline;
use crate::read::wire::Wire;
use crate::report::{Format, Listing, Options, write_maps};

fn json_lines() -> Options {
    Options { format: Format::Jsonl, ..Options::default() }
}

fn parse(lines: &[u8]) -> Objects {
    Objects(serde_json::Deserializer::from_slice(lines).into_iter().map(Result::unwrap).collect())
}

/// `options` describe the site, as those of a command do.
pub(crate) fn decode(options: &str, lines: &[&str]) -> Objects {
    let command = Site::augment_args(Command::new("site").no_binary_name(true));
    let site =
        Site::from_arg_matches(&command.get_matches_from(options.split_whitespace())).unwrap();
    let (Ok(settings), dump, mut out) = (site.settings(), dump(lines), Vec::new()) else {
        panic!("{options} are refused")
    };
    let mut read =
        |wire: &mut dyn Wire| settings.reader().dump("test", dump.as_bytes(), wire).unwrap();
    (Pipeline::plain(&settings, &mut out).report_events(json_lines(), &mut read).finish)().unwrap();
    parse(&out)
}

/// The first map of a source, and the warnings.
pub(crate) fn load(source: String) -> (Value, String) {
    let (mut library, mut out) = (MapLibrary::default(), Vec::new());
    let warnings = library.add("m.bms", source.as_bytes(), Default::default()).unwrap();
    write_maps(
        &library,
        &[MapId(0)],
        &Listing::new(&FormatLibrary::default(), None),
        json_lines(),
        &mut out,
    );
    (
        parse(&out).last("map"),
        warnings.iter().map(|warning| format!("warning: {warning}\n")).collect(),
    )
}
