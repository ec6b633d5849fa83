//! Loads BMS and MFS source and key logs from disk.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use walkdir::{DirEntry, WalkDir};

use super::console;
use crate::base::text::counted;
use crate::base::{Error, limits};
use crate::bms::MapLibrary;
use crate::ebcdic::CodePage;
use crate::mfs::FormatLibrary;
use crate::read::capture::KeyLog;
use crate::source;

/// The files that this run has taken source, settings or data from, which no report may replace.
static USED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn used() -> MutexGuard<'static, Vec<PathBuf>> {
    USED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn files_used() -> Vec<PathBuf> {
    used().clone()
}

/// Reads up to `limit` bytes, and refuses more.
pub(super) fn read_all(source: impl Read, limit: usize) -> Result<Vec<u8>, Error> {
    let mut contents = Vec::new();
    source.take(limit as u64 + 1).read_to_end(&mut contents).map_err(Error::new)?;
    if contents.len() > limit {
        Err(Error::new(format!("it is larger than the limit of {limit} bytes")))
    } else {
        Ok(contents)
    }
}

pub(super) fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    used().push(path.to_owned());
    read_candidate(path, limit)
}

/// The same for a file that may prove to be none of ours, such as an earlier report in a folder of source.
fn read_candidate(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    File::open(path)
        .map_err(Error::new)
        .and_then(|file| read_all(file, limit))
        .map_err(|error| error.in_file(path.display()))
}

/// The files in and below a folder, by name. Hidden entries and links to folders are left alone.
fn files_in(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let entries = WalkDir::new(folder).max_depth(depth).sort_by_file_name().into_iter();
    let is_wanted = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = entries
        .filter_entry(is_wanted)
        .filter_map(|entry| entry.inspect_err(|error| console::warn(&Error::new(error))).ok());
    entries.map(DirEntry::into_path).filter(|path| path.is_file()).collect()
}

/// The files that COPY may name, by their names up to the first full stop, in upper case.
#[derive(Default)]
struct Members {
    by_name: HashMap<String, Vec<PathBuf>>,
    copied: HashSet<PathBuf>,
}

impl Members {
    fn add(&mut self, file: PathBuf) {
        let name = file.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        self.by_name
            .entry(name.split('.').next().unwrap_or_default().to_owned())
            .or_default()
            .push(file);
    }

    /// Of several with the name, one in the folder of `source` comes first, and a program or its
    /// copybook last.
    fn find(&mut self, name: &str, source: &Path) -> Option<(String, Vec<u8>)> {
        const PROGRAMS: [&str; 6] = ["c", "cbl", "cob", "cpy", "h", "pli"];
        let rank = |file: &&PathBuf| {
            let extension = file.extension().unwrap_or_default();
            (
                PROGRAMS.iter().any(|program| extension.eq_ignore_ascii_case(program)),
                file.parent() != source.parent(),
            )
        };
        let file =
            self.by_name.get(name)?.iter().filter(|file| *file != source).min_by_key(rank)?;
        let contents = read_file(file, limits::SOURCE_BYTES).inspect_err(console::warn).ok()?;
        self.copied.insert(file.clone());
        Some((file.display().to_string(), contents))
    }
}

const NEITHER: &str = "there is no BMS map (DFHMDI), MFS format (FMT) or message (MSG) in it";

/// Adds a file to a library, given its name, its contents and its members. Returns the warnings.
type Add<'a> = &'a mut dyn FnMut(&str, &[u8], source::Members<'_>) -> Result<Vec<Error>, Error>;

pub(super) fn load_maps(paths: &[PathBuf], code_page: CodePage) -> Result<MapLibrary, Error> {
    let mut maps = MapLibrary::default();
    load(paths, "BMS map", &mut |name, contents, members| {
        maps.add_with_members(name, contents, code_page, members)
    })?;
    Ok(maps)
}

pub(super) fn load_formats(paths: &[PathBuf], code_page: CodePage) -> Result<FormatLibrary, Error> {
    let mut formats = FormatLibrary::default();
    load(paths, "MFS definition", &mut |name, contents, members| {
        formats.add_with_members(name, contents, code_page, members)
    })?;
    Ok(formats)
}

pub(super) fn load_either(
    paths: &[PathBuf],
    code_page: CodePage,
) -> Result<(MapLibrary, FormatLibrary), Error> {
    let (mut maps, mut formats) = (MapLibrary::default(), FormatLibrary::default());
    load(paths, "BMS map or MFS definition", &mut |name, contents, members| match maps
        .add_with_members(name, contents, code_page, members)
    {
        Err(error) if is_unrelated(&error) => {
            formats.add_with_members(name, contents, code_page, members).map_err(|error| {
                if is_unrelated(&error) { Error::new(NEITHER).in_file(name) } else { error }
            })
        }
        result => result,
    })?;
    Ok((maps, formats))
}

fn is_unrelated(error: &Error) -> bool {
    [MapLibrary::NO_MAP, FormatLibrary::NO_DEFINITION, NEITHER].contains(&error.cause())
}

/// A file that is named must be sound. In a folder, one that is not is a warning.
fn load(paths: &[PathBuf], kind: &str, add: Add<'_>) -> Result<(), Error> {
    let (mut members, mut groups) = (Members::default(), Vec::new());
    let mut listed = HashSet::new();
    for path in paths {
        let mut files = Vec::new();
        if path.is_dir() {
            files = files_in(path, usize::MAX);
            files.iter().cloned().for_each(|file| members.add(file));
        } else {
            files.push(path.clone());
            let folder = path.parent().unwrap_or(Path::new(""));
            if listed.insert(folder) && path.is_file() {
                for file in files_in(&Path::new(".").join(folder), 1) {
                    members.add(folder.join(file.file_name().unwrap_or_default()));
                }
            }
        }
        groups.push((path, files));
    }
    let mut failures = Vec::new();
    for (_, files) in &groups {
        let load = |file: &PathBuf| {
            let (name, contents) =
                (file.display().to_string(), read_candidate(file, limits::SOURCE_BYTES)?);
            let added = add(&name, &contents, &mut |member| members.find(member, file));
            if !added.as_ref().is_err_and(is_unrelated) {
                used().push(file.clone());
            }
            added?.iter().for_each(console::warn);
            Ok(())
        };
        failures.push(files.iter().map(load).map(Result::err).collect::<Vec<Option<Error>>>());
    }
    for ((path, files), errors) in groups.iter().zip(failures) {
        // A member is only part of a source, and need not stand alone.
        let errors = files.iter().zip(errors).filter(|(file, _)| !members.copied.contains(*file));
        let mut errors: Vec<_> = errors.filter_map(|(_, error)| error).collect();
        if !path.is_dir() {
            errors.pop().map_or(Ok(()), Err)?;
            continue;
        }
        warn_of_folder(path, kind, &errors);
        if errors.len() == files.len() {
            return Err(Error::new(format!("no file in this folder holds a sound {kind}"))
                .in_file(path.display()));
        }
    }
    Ok(())
}

/// A folder may hold thousands of programs beside its maps, so those get one line between them.
fn warn_of_folder(folder: &Path, kind: &str, errors: &[Error]) {
    let (unrelated, broken): (Vec<_>, Vec<_>) =
        errors.iter().partition(|error| is_unrelated(error));
    broken.into_iter().for_each(console::warn);
    if !unrelated.is_empty() {
        let files = counted(unrelated.len(), "file");
        console::remark(&format!("{}: passed over {files} with no {kind}", folder.display()));
    }
}

pub(super) fn load_key_logs(paths: &[PathBuf]) -> Result<KeyLog, Error> {
    let mut key_log = KeyLog::default();
    for path in paths {
        key_log
            .add(&path.display().to_string(), &read_file(path, limits::KEY_LOG_BYTES)?)?
            .iter()
            .for_each(console::warn);
    }
    key_log.files = paths.to_vec();
    Ok(key_log)
}
