//! `corpus`.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use tempfile::NamedTempFile;

use super::console;
use super::console::{Failure, Status};
use super::destination::open_up;
use super::inputs::Inputs;
use super::site::Site;
use crate::base::Error;
use crate::base::text::counted;
use crate::report::Seeds;
use crate::session::{Event, Sessions};

pub(super) const EXAMPLES: &str = "\
Example:
  dissect3270 corpus monday.pcap --out corpus

Whatever a report would mask is scrubbed. All other text stays: check before you share.";

#[derive(Args)]
pub(super) struct Corpus {
    #[command(flatten)]
    inputs: Inputs,
    /// The folder that gets a subfolder of seeds for each fuzz target
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    site: Site,
}

impl Corpus {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let mut settings = self.site.settings()?;
        // Whatever could be an IMS password is scrubbed, even if nobody said that the host is IMS.
        settings.ims.get_or_insert_default();
        settings.system = None;
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        let (inputs, mut failure) = (self.inputs.resolve(&settings), None);
        let mut seeds = Seeds::new(|target: &str, name: &str, seed: &[u8]| {
            let folder = self.out.join(target);
            if failure.is_none() && !folder.join(name).exists() {
                let written = fs::create_dir_all(&folder).and_then(|()| {
                    let mut file = NamedTempFile::new_in(&folder)?;
                    open_up(file.as_file(), None, &inputs.files);
                    file.write_all(seed)?;
                    Ok(file.persist(folder.join(name)).map(drop)?)
                });
                failure = written.err().map(|error| Error::new(error).in_file(folder.display()));
                *counts.entry(target.to_owned()).or_default() += 1;
            }
        });
        let mut sessions = Sessions::new(&settings, |event: &Event<'_>| seeds.event(event));
        let errors = inputs.read(&settings, true, &mut sessions);
        let sessions = sessions.sessions;
        failure.map_or(Ok(()), Err)?;

        let lines = counts.iter().map(|(target, &count)| {
            format!("{}: {}\n", self.out.join(target).display(), counted(count, "new seed"))
        });
        console::print(lines.collect::<String>().as_bytes())?;
        if counts.is_empty() && errors.is_empty() {
            console::remark(if sessions == 0 { "no TN3270 traffic" } else { "no new seeds" });
        }
        let status = if errors.is_empty() { Status::Done } else { Status::Unusable };
        errors.into_iter().for_each(|error| _ = console::report(error.into()));
        Ok(status)
    }
}
