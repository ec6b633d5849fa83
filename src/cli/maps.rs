//! `maps`.

use std::path::PathBuf;

use clap::Args;

use super::console::{Failure, Status};
use super::options::Layout;
use super::sources;
use crate::bms::MapId;
use crate::ebcdic::CodePage;
use crate::report;
use crate::settings::Settings;

pub(super) const EXAMPLES: &str = "\
Examples:
  dissect3270 maps maps/
  dissect3270 maps orders.bms --map ORDER --draw
  dissect3270 maps parts.mfs";

#[derive(Args)]
pub(super) struct Maps {
    /// BMS or MFS source, as files or folders
    #[arg(value_name = "PATH", required_unless_present_any = ["config", "bms", "mfs"])]
    paths: Vec<PathBuf>,
    /// The same as PATH, for config files
    #[arg(long, hide = true)]
    bms: Vec<PathBuf>,
    /// The same as PATH, for config files
    #[arg(long, hide = true)]
    mfs: Vec<PathBuf>,
    /// List this map, MID or format alone
    #[arg(long, value_name = "NAME")]
    map: Option<String>,
    /// Draw each map as its screen
    #[arg(long)]
    draw: bool,
    /// Code page of source that is in EBCDIC [default: 037]
    #[arg(long, value_name = "N")]
    codepage: Option<CodePage>,
    /// Take the code page, and the paths if none is given, from a TOML file
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    layout: Layout,
}

impl Maps {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let paths = &if self.paths.is_empty() { [self.bms, self.mfs].concat() } else { self.paths };
        if paths.is_empty() {
            return Err(Failure::Other(
                "name the source, here or as `bms` or `mfs` in the config file".into(),
            ));
        }
        let (library, formats) = sources::load_either(paths, self.codepage.unwrap_or_default())?;
        let formats = report::Listing::new(&formats, self.map.as_deref());
        let chosen = match &self.map {
            None => (0..library.maps().len()).map(MapId).collect(),
            Some(name) => match (library.named(name), library.find(name)) {
                (none, Err(error)) if none.is_empty() && formats.is_empty() => {
                    return Err(Failure::Other(format!("--map: {error}")));
                }
                (namesakes, _) => namesakes,
            },
        };
        let mut text = Vec::new();
        report::write_maps(
            &library,
            &chosen,
            &formats,
            report::Options { screens: self.draw, ..self.layout.table_options()? },
            &mut text,
        );
        self.layout.destination(&[], &Settings::default())?.print(&text, Status::Done)
    }
}
