//! `decode`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::console::{Failure, Status};
use super::destination::Destination;
use super::inputs::is_standard_input;
use super::options::{FailOn, Output, conclude, without_capture};
use super::site::Site;
use super::{console, sources};
use crate::base::text::parse_hex;
use crate::base::{Side, limits};
use crate::cics::StoredMap;
use crate::datastream::{Address, Aid};
use crate::pipeline::Pipeline;
use crate::read::dump::{Area, read_storage};
use crate::report;
use crate::settings::Settings;

pub(super) const EXAMPLES: &str = "\
Examples:
  dissect3270 decode 7D 40C4 11 40C1 C1C2
  dissect3270 decode --file ticket.txt --bms orders.bms --map ORDER
  dissect3270 decode --area tioa --aid PF3 1140C1C1C2
  dissect3270 decode --area map --bms orders.bms --map ORDER --file storage.txt
  xxd record.bin | dissect3270 decode --from host --screens";

#[derive(Clone, Copy, ValueEnum)]
enum Sender {
    Host,
    Terminal,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum AreaKind {
    /// What a plain RECEIVE returns
    Tioa,
    /// The same after a 12-byte prefix, as for RECEIVE MAP FROM
    From,
    /// A symbolic input map from storage; needs --bms and --map
    Map,
}

#[derive(Args)]
pub(super) struct Decode {
    /// The dump; several arguments are joined into one [default: standard input]
    #[arg(value_name = "HEX")]
    hex: Vec<String>,
    /// Read the dump, or raw bytes, from a file
    #[arg(short, long, value_name = "F", conflicts_with = "hex")]
    file: Option<PathBuf>,
    /// Who sent what has no direction mark [default: inferred, and said]
    #[arg(long, ignore_case = true)]
    from: Option<Sender>,
    /// The data is from a program's storage, and has no AID or cursor
    #[arg(long, ignore_case = true)]
    area: Option<AreaKind>,
    /// EIBAID for such data; implies --area tioa [default: ENTER]
    #[arg(long, value_name = "KEY")]
    aid: Option<Aid>,
    /// EIBCPOSN for such data; implies --area tioa
    #[arg(long, value_name = "ADDRESS")]
    cursor: Option<u16>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    pub(super) site: Site,
}

fn symbolic_map(
    name: &str,
    contents: &[u8],
    settings: &Settings,
    output: &Output,
    destination: Destination,
) -> Result<Status, Failure> {
    let Some(map) = settings.forced_map.map(|id| &settings.maps.maps()[id.0]) else {
        return Err(Failure::Other(
            "--area map needs the map: give its source with --bms, and its name with --map".into(),
        ));
    };
    let bytes = read_storage(contents).map_err(|error| error.in_file(name))?;
    let (mut stored, mut text) = (StoredMap::new(map, &bytes, settings.show_hidden), Vec::new());
    stored.apply(&settings.masks, settings.code_page.unwrap_or_default());
    let remarks = report::write_area(
        &stored,
        settings.code_page.unwrap_or_default(),
        without_capture(output.options()?)?,
        &mut text,
    );
    remarks.iter().for_each(|remark| console::remark(remark));
    let fails = output.fail_on.contains(&FailOn::Finding) && !stored.findings.is_empty();
    destination.print(&text, if fails { Status::FailOnMatched } else { Status::Done })
}

impl Decode {
    fn dump(&self) -> Result<(String, Vec<u8>), Failure> {
        // A file may happen to be called `7D`.
        let is_file_name = |word: &str| {
            let has_extension = word
                .rsplit_once('.')
                .is_some_and(|(_, end)| ["txt", "hex", "log", "dump", "trc", "bin"].contains(&end));
            has_extension || (parse_hex(word).is_none() && Path::new(word).is_file())
        };
        if let [name] = &self.hex[..]
            && !name.contains('\n')
            && is_file_name(name)
        {
            return Err(Failure::Other(format!(
                "{name} seems to be a file and not a dump; read it with `decode --file {name}`"
            )));
        }
        if !self.hex.is_empty() && self.hex != ["-"] {
            return Ok(("arguments".to_owned(), self.hex.join(" ").into_bytes()));
        }
        if let Some(path) = self.file.as_ref().filter(|path| !is_standard_input(path)) {
            return Ok((path.display().to_string(), sources::read_file(path, limits::DUMP_BYTES)?));
        }
        if std::io::stdin().is_terminal() {
            console::remark("paste the dump, then press Ctrl-D on a line of its own");
        }
        let name = "standard input";
        Ok((
            name.to_owned(),
            sources::read_all(std::io::stdin(), limits::DUMP_BYTES)
                .map_err(|error| error.in_file(name))?,
        ))
    }

    pub(super) fn run(self) -> Result<Status, Failure> {
        let (name, contents) = self.dump()?;
        let zone = self.site.zone();
        let area = Area {
            has_prefix: self.area == Some(AreaKind::From),
            aid: self.aid.unwrap_or(Aid::ENTER),
            cursor: self.cursor.map(Address::new),
        };
        let settings = Settings {
            show_hidden: self.output.show_hidden,
            show_unknown: self.output.show_unknown,
            dump_sender: self
                .from
                .map(|sender| if let Sender::Host = sender { Side::Host } else { Side::Terminal }),
            dump_area: (self.area.is_some() || self.aid.is_some() || self.cursor.is_some())
                .then_some(area),
            ..self.site.settings()?
        };
        let settings = Settings { got: self.output.got(&settings)?, ..settings };
        let destination = self.output.layout.destination(&["-".into()], &settings)?;
        if self.area == Some(AreaKind::Map) {
            return symbolic_map(&name, &contents, &settings, &self.output, destination);
        }
        let options = report::Options { dissect: true, zone, ..self.output.options()? };
        let mut result = Ok(());
        let run = Pipeline::plain(&settings, destination.writer())
            .report_events(options, &mut |wire| {
                result = settings.reader().dump(&name, &contents, wire)
            });
        result?;
        let status = conclude(run, &self.output.fail_on, Vec::new())?;
        destination.close(status)
    }
}
