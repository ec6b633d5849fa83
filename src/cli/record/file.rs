//! The file that a recording goes to, and standard error. No thread waits for either.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use crate::base::Error;
use crate::base::text::counted;
use crate::cli::console;
use crate::report::Format;

/// Between attempts to write to a full disk.
const RETRY: Duration = Duration::from_millis(250);

pub(super) struct RecordingFile {
    pub(super) path: PathBuf,
    file: File,
    /// It is not a pipe or a device.
    pub(super) is_ordinary: bool,
    /// The recording is ending, so a write that fails is not tried again.
    is_ending: AtomicBool,
    messages: Messages,
}

impl RecordingFile {
    pub(super) fn create(path: &Path, messages: Messages) -> Result<Self, Error> {
        let fail = |cause: &dyn std::fmt::Display| {
            Error::new(format!("cannot record to it: {cause}")).in_file(path.display())
        };
        let opened = match path.metadata() {
            _ if path == Path::new("-") => {
                return Err(fail(&"standard output has the keys' lines"));
            }
            Ok(found) if found.is_dir() => return Err(fail(&"it is a folder")),
            Ok(found) if is_stream(&found) => File::options().write(true).open(path),
            _ => create_private(path, &messages),
        };
        let file = opened.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => fail(&"it exists already; name a new file"),
            ErrorKind::NotFound => fail(&"its folder does not exist"),
            _ => fail(&error),
        })?;
        if file.is_terminal() {
            return Err(fail(&"it is a terminal"));
        }
        let is_ordinary = file.metadata().is_ok_and(|found| found.is_file());
        let is_ending = AtomicBool::default();
        Ok(Self { path: path.to_owned(), file, is_ordinary, is_ending, messages })
    }

    /// A report may be written only at the end, or a session at a time. Until it is whole, a capture
    /// beside it has the traffic.
    pub(super) fn spare_capture(&self, format: Format) -> Result<Option<Self>, Error> {
        let path = self.path.with_added_extension("pcapng");
        (self.is_ordinary && format != Format::Pcapng)
            .then(|| Self::create(&path, self.messages.clone()))
            .transpose()
    }

    pub(super) fn stop_retrying(&self) {
        self.is_ending.store(true, Ordering::Relaxed);
    }

    /// A network drive may report a failed write only now.
    pub(super) fn sync(&self) -> io::Result<()> {
        match self.is_ordinary.then(|| self.file.sync_all()) {
            Some(Err(error))
                if !matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) =>
            {
                Err(error)
            }
            _ => Ok(()),
        }
    }

    /// Makes a capture end inside a block, so that its readers say that it is cut short. This needs
    /// no room on the disk. A block's length is a multiple of 4.
    pub(super) fn mark_as_cut(&self) {
        let length = self.file.metadata().map_or(0, |found| found.len());
        if self.is_ordinary && length > 0 && length.is_multiple_of(4) {
            _ = self.file.set_len(length - 1);
        }
    }

    /// Frees the name for the next attempt, unless another file has taken it meanwhile.
    pub(super) fn remove(&self) {
        let own = self.file.try_clone().and_then(same_file::Handle::from_file).ok();
        if self.is_ordinary && own.is_some() && own == same_file::Handle::from_path(&self.path).ok()
        {
            _ = fs::remove_file(&self.path);
        }
    }
}

/// A write that fails is tried until it works, so the file has no hole but those that are marked.
impl Write for &RecordingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (path, mut has_failed) = (self.path.display(), false);
        loop {
            match (&self.file).write(bytes) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if !self.is_ending.load(Ordering::Relaxed) => {
                    if !std::mem::replace(&mut has_failed, true) {
                        self.messages.warn(&format!(
                            "cannot write {path}: {error}. The sessions go on, and so will the recording once it can be written"
                        ));
                    }
                    std::thread::sleep(RETRY);
                }
                result => {
                    if has_failed && result.is_ok() {
                        self.messages.remark(format!("{path} can be written again"));
                    }
                    return result;
                }
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether it is a pipe or a device such as /dev/null, which holds nothing to overwrite.
#[cfg(unix)]
fn is_stream(found: &fs::Metadata) -> bool {
    use std::os::unix::fs::FileTypeExt;
    found.file_type().is_fifo() || found.file_type().is_char_device()
}

#[cfg(not(unix))]
fn is_stream(_: &fs::Metadata) -> bool {
    false
}

#[cfg(unix)]
fn create_private(path: &Path, messages: &Messages) -> io::Result<File> {
    use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
    let file = File::options().write(true).create_new(true).mode(0o600).open(path)?;
    if file.metadata()?.permissions().mode() & 0o077 != 0 {
        warn_not_private(path, messages);
    }
    Ok(file)
}

/// The standard library cannot set an access list, so Windows' own `icacls` does. Until then nobody
/// else can open the file.
#[cfg(windows)]
fn create_private(path: &Path, messages: &Messages) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;
    let unshared = File::options().write(true).create_new(true).share_mode(0).open(path)?;
    let restrict = || {
        let [root, domain, user] = ["SystemRoot", "USERDOMAIN", "USERNAME"].map(std::env::var);
        let mut icacls =
            std::process::Command::new(Path::new(&root.ok()?).join(r"System32\icacls.exe"));
        icacls.arg(std::path::absolute(path).ok()?).args(["/inheritance:r", "/grant:r"]);
        icacls.arg(format!(r"{}\{}:F", domain.ok()?, user.ok()?)).output().ok()
    };
    if !restrict().is_some_and(|output| output.status.success()) {
        warn_not_private(path, messages);
    }
    drop(unshared);
    File::options().write(true).open(path)
}

fn warn_not_private(path: &Path, messages: &Messages) {
    let path = path.display();
    messages.warn(&format!("{path} could not be made private, so others may be able to read it"));
}

/// Makes a write past `ulimit -f` fail as on a full disk. Its signal would end every session.
/// Threads that start later inherit this.
pub(super) fn survive_size_limit() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, Signal};
        _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    }
}

// Prints on standard error for threads that must not wait for it.

const MOST_WAITING: usize = 4096;

enum Job {
    Line(String),
    /// Asks to be told when all before it is printed.
    Flush(SyncSender<()>),
}

#[derive(Clone)]
pub(super) struct Messages {
    sender: SyncSender<Job>,
    dropped: Arc<AtomicU64>,
}

impl Messages {
    pub(super) fn start() -> Self {
        let ((sender, receiver), dropped) = (sync_channel(MOST_WAITING), Arc::default());
        let messages = Self { sender, dropped: Arc::clone(&dropped) };
        std::thread::spawn(move || {
            for message in receiver {
                if let count @ 1.. = dropped.swap(0, Ordering::Relaxed) {
                    console::remark(&format!("left out {}", counted(count, "message")));
                }
                match message {
                    Job::Line(line) => console::remark(&line),
                    Job::Flush(done) => _ = done.try_send(()),
                }
            }
        });
        messages
    }

    pub(super) fn remark(&self, line: impl Into<String>) {
        if self.sender.try_send(Job::Line(line.into())).is_err() {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }

    pub(super) fn warn(&self, line: &str) {
        self.remark(format!("warning: {line}"));
    }

    pub(super) fn error(&self, line: &str) {
        self.remark(format!("error: {line}"));
    }

    /// Waits until all is printed, or standard error has had its time.
    pub(super) fn flush(&self, limit: Duration) {
        let (done, is_done) = sync_channel(1);
        if self.sender.try_send(Job::Flush(done)).is_ok() {
            _ = is_done.recv_timeout(limit);
        }
    }
}
