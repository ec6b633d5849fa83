//! Where a report goes: standard output, or a file that is replaced only by a whole report.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use regex::Regex;
use same_file::Handle;
use tempfile::NamedTempFile;

use super::console::{Failure, Status};
use super::inputs::is_standard_input;
use super::{console, sources};
use crate::base::text::without_colours;
use crate::base::{Error, text};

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
        is_forced: bool,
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
            Some(_) if !is_forced && !is_report(named) => {
                return Err(fail(
                    &"it exists, and is not a report of dissect3270; name another file, or give --force to replace it",
                ));
            }
            _ => {}
        }
        // A link stays a link, and the file that it names is replaced.
        let path = fs::canonicalize(named).unwrap_or_else(|_| named.to_owned());
        let folder =
            path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        builder.prefix(".dissect3270-").suffix(".part");
        let part =
            builder.tempfile_in(folder).map_err(|error| fail(&io::Error::from(error.kind())))?;
        if !is_private {
            open_up(part.as_file(), existing.as_ref(), inputs);
        }
        Ok(Self::File { path, part })
    }

    pub(super) fn writer(&self) -> Box<dyn Write + '_> {
        match self {
            Self::StandardOutput => Box::new(console::standard_output()),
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

/// Gives a private file the permissions of the one that it replaces, or else the usual ones, less
/// any that an input or a source lacks. If that fails, it stays private.
#[cfg(unix)]
pub(super) fn open_up(file: &File, replaced: Option<&fs::Metadata>, inputs: &[PathBuf]) {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    static UMASK: std::sync::LazyLock<u32> = std::sync::LazyLock::new(|| {
        let mask = rustix::process::umask(rustix::fs::Mode::from_raw_mode(0o077));
        rustix::process::umask(mask);
        mask.bits() as _
    });
    let Ok(own) = file.metadata() else { return };
    let read = |input: &PathBuf| match is_standard_input(input) {
        true => Handle::stdin().and_then(|handle| handle.as_file().metadata()).ok(),
        false => input.metadata().ok(),
    };
    let allowed = |input: fs::Metadata| match input.mode() {
        mode if mode & 0o044 == 0o044 => 0o777,
        mode if mode & 0o040 != 0 && input.gid() == own.gid() => 0o770,
        _ => 0o700,
    };
    let usual = replaced.map_or_else(|| 0o666 & !*UMASK, MetadataExt::mode);
    let all = inputs
        .iter()
        .chain(&sources::files_used())
        .filter_map(read)
        .map(allowed)
        .fold(usual & 0o777, |mode, allowed| mode & allowed);
    _ = file.set_permissions(fs::Permissions::from_mode(all));
}

/// Elsewhere, a new file has the access list of its folder.
#[cfg(not(unix))]
pub(super) fn open_up(_: &File, _: Option<&fs::Metadata>, _: &[PathBuf]) {}

/// Whether a file is empty, or starts as one of our reports does. A clean capture is none, since it
/// may be the only recording.
fn is_report(path: &Path) -> bool {
    const ENOUGH: u64 = 1 << 20;
    let pattern = r#"(?x) \A (?: \z
        | \{"type":"[a-z-]+",
        | (?: file,session,frame | type,name,inputs | mapset,map,address | number,kind,old_session ),
        | <!DOCTYPE\ html> (?s: .{0,400} ) Content-Security-Policy"\ content="default-src\ 'none';\ style-src\ 'unsafe-inline'
        | (?: Session\ \d+[:,\n] | FINDING\ [a-z-]+: | \#\d+\ | The\ dump\ | Worth\ a\ look | Nothing\ | Sessions\n
            | old:\ | Map\ \S+\ | MID\ \S+\ | Format\ \S+\ | \d+\ sessions?,\ )
          (?s: .*? ) (?: ╞═ | \d\ keys?\b | \[(?: documented | inferred | assumed ) | \ (?: frame | line )\ \d+\n ) )"#;
    let mut start = Vec::new();
    let is_read =
        File::open(path).and_then(|file| file.take(ENOUGH).read_to_end(&mut start)).is_ok();
    let text = text::decode(
        &start[..start.iter().rposition(|&byte| byte == b'\n').map_or(start.len(), |end| end + 1)],
    );
    let report = Regex::new(pattern).expect("the pattern is constant");
    is_read && (start.is_empty() || !text.is_empty()) && report.is_match(&without_colours(text))
}
