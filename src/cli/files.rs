//! Turns the names on the command line into the files to read, in the order to read them.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::settings::Settings;

/// Expands wildcards, as the shells of Windows do not. A name that matches nothing stays, to be
/// reported as missing.
pub(super) fn expand(names: &[PathBuf]) -> Vec<PathBuf> {
    let matches = |name: &PathBuf| {
        let pattern =
            name.to_str().filter(|text| text.contains(['*', '?', '[']) && !name.exists())?;
        Some(glob::glob(pattern).ok()?.flatten().collect::<Vec<_>>())
            .filter(|found| !found.is_empty())
    };
    names.iter().flat_map(|name| matches(name).unwrap_or_else(|| vec![name.clone()])).collect()
}

/// What the files of one rotation have in common: all but their numbers and compression.
fn series(path: &Path) -> (Option<&Path>, String) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.trim_end_matches(".gz").trim_end_matches(".zst");
    (path.parent(), name.replace(|c: char| c.is_ascii_digit() || c == '.', ""))
}

/// Sorts each run of rotated files by time, since a shell gives `cap1 cap10 cap2`.
pub(super) fn put_in_order(files: &mut [PathBuf], settings: &Settings) {
    let first_time = |path: &PathBuf| settings.reader().first_time(File::open(path).ok()?);
    for run in files.chunk_by_mut(|one, next| series(one) == series(next)) {
        // Reading the start of a pipe would use it up.
        if run.len() > 1 && run.iter().all(|path| path.is_file()) {
            run.sort_by_cached_key(first_time);
        }
    }
}
