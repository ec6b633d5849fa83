//! Loads BMS source and key logs from disk.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::console;
use crate::base::{Error, limits};
use crate::bms::MapLibrary;
use crate::ebcdic::CodePage;
use crate::read::capture::KeyLog;

/// A folder may hold thousands of programs beside its maps.
const MOST_UNRELATED_NAMED: usize = 5;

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
    File::open(path)
        .map_err(Error::new)
        .and_then(|file| read_all(file, limit))
        .map_err(|error| error.in_file(path.display()))
}

/// The files in and below a folder, by name. Hidden entries and links to folders are left alone.
fn files_in(folder: &Path, files: &mut Vec<PathBuf>) -> Result<(), Error> {
    let entries =
        fs::read_dir(folder).map_err(|error| Error::new(error).in_file(folder.display()))?;
    let mut entries: Vec<_> = entries
        .flatten()
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .collect();
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files_in(&entry.path(), files).unwrap_or_else(|error| console::warn(&error));
        } else if entry.path().is_file() {
            files.push(entry.path());
        }
    }
    Ok(())
}

/// A file that is named must be sound. In a folder, one that is not is a warning.
pub(super) fn load_maps(paths: &[PathBuf], code_page: CodePage) -> Result<MapLibrary, Error> {
    let mut library = MapLibrary::default();
    let mut load = |path: &Path| {
        let warnings = library.add(
            &path.display().to_string(),
            &read_file(path, limits::SOURCE_BYTES)?,
            code_page,
        )?;
        warnings.iter().for_each(console::warn);
        Ok::<(), Error>(())
    };
    for path in paths {
        if !path.is_dir() {
            load(path)?;
            continue;
        }
        let (mut files, mut loaded, mut unrelated) = (Vec::new(), 0, 0);
        files_in(path, &mut files)?;
        for file in files {
            let Err(error) = load(&file).map(|()| loaded += 1) else { continue };
            unrelated += usize::from(error.line().is_none());
            if error.line().is_some() || unrelated <= MOST_UNRELATED_NAMED {
                console::warn(&error);
            }
        }
        if unrelated > MOST_UNRELATED_NAMED {
            console::warn(
                &Error::new(format!(
                    "{} more files hold no BMS map",
                    unrelated - MOST_UNRELATED_NAMED
                ))
                .in_file(path.display()),
            );
        }
        if loaded == 0 {
            return Err(
                Error::new("no file in this folder holds a sound BMS map").in_file(path.display())
            );
        }
    }
    Ok(library)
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
