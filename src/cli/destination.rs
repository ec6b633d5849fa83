//! Where a report goes: standard output, or a file that is replaced only by a whole report.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::NamedTempFile;

use super::console::{self, Failure, Status};
use super::inputs::is_standard_input;
use super::sources;
use crate::base::Error;

pub(super) enum Destination {
    StandardOutput,
    /// A device or a pipe, which cannot be replaced.
    Device(File),
    /// The report grows beside the file, and then takes its name.
    File {
        path: PathBuf,
        part: NamedTempFile,
    },
}

/// Whether a file is one of the `inputs`, or any source or settings that have been read.
fn is_input(path: &Path, inputs: &[PathBuf]) -> bool {
    let Ok(output) = Handle::from_path(path) else { return false };
    // To open a pipe would disturb it.
    let open = |input: &PathBuf| match input {
        _ if is_standard_input(input) => Handle::stdin().ok(),
        _ => input.is_file().then(|| Handle::from_path(input).ok()).flatten(),
    };
    inputs.iter().chain(&sources::files_used()).filter_map(open).any(|input| input == output)
}

impl Destination {
    /// `is_private` says that the report may hold passwords, so only its owner may read it.
    pub(super) fn open(
        path: Option<&Path>,
        inputs: &[PathBuf],
        is_private: bool,
    ) -> Result<Self, Failure> {
        let Some(named) = path else { return Ok(Self::StandardOutput) };
        let fail = |cause: &dyn std::fmt::Display| {
            Failure::from(Error::new(format!("cannot write it: {cause}")).in_file(named.display()))
        };
        let existing = named.metadata().ok();
        match &existing {
            Some(found) if found.is_dir() => return Err(fail(&"it is a folder")),
            Some(found) if !found.is_file() => {
                return File::options()
                    .write(true)
                    .open(named)
                    .map(Self::Device)
                    .map_err(|error| fail(&error));
            }
            Some(_) if is_input(named, inputs) => return Err(fail(&"it is one of the inputs")),
            Some(found) if found.permissions().readonly() => return Err(fail(&"it is read-only")),
            _ => {}
        }
        // A link stays a link, and the file that it names is replaced.
        let path = fs::canonicalize(named).unwrap_or_else(|_| named.to_owned());
        let folder =
            path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        builder.prefix(".dissect3270-").suffix(".part");
        if let Some(permissions) = existing
            .map(|found| found.permissions())
            .or_else(usual_permissions)
            .filter(|_| !is_private)
        {
            builder.permissions(permissions);
        }
        let part =
            builder.tempfile_in(folder).map_err(|error| fail(&io::Error::from(error.kind())))?;
        Ok(Self::File { path, part })
    }

    pub(super) fn writer(&self) -> Box<dyn Write + '_> {
        match self {
            Self::StandardOutput => Box::new(io::stdout()),
            Self::Device(file) => Box::new(file),
            Self::File { part, .. } => Box::new(part.as_file()),
        }
    }

    /// Writes a report that is whole already.
    pub(super) fn print(self, text: &[u8], status: Status) -> Result<Status, Failure> {
        let mut writer = self.writer();
        writer.write_all(text).and_then(|()| writer.flush())?;
        drop(writer);
        self.close(status)
    }

    /// A run that failed in part makes a new file of what it could read, but replaces none.
    pub(super) fn close(self, status: Status) -> Result<Status, Failure> {
        let Self::File { path, part } = self else { return Ok(status) };
        if status == Status::Unusable && path.exists() {
            console::remark(&format!("{} is left as it was", path.display()));
        } else if status != Status::Unusable || part.as_file().metadata()?.len() > 0 {
            part.persist(&path).map_err(|failed| {
                Error::new(format!("cannot write it: {}", failed.error)).in_file(path.display())
            })?;
        }
        Ok(status)
    }
}

/// What any new file gets, before the umask. A temporary file would otherwise be private.
fn usual_permissions() -> Option<fs::Permissions> {
    #[cfg(unix)]
    return Some(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    #[cfg(not(unix))]
    None
}
