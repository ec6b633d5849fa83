//! What is reported of a file transfer once it has ended.

use std::time::Duration;

/// Which way a file goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransferDirection {
    /// To the host.
    Upload,
    /// To the terminal.
    Download,
}

impl TransferDirection {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Upload => "upload",
            Self::Download => "download",
        }
    }
}

/// How a file is carried.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransferMode {
    /// In structured fields.
    Dft,
    /// On screens.
    Cut,
}

impl TransferMode {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dft => "dft",
            Self::Cut => "cut",
        }
    }
}

/// How a transfer ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransferResult {
    /// The host said that it was complete.
    Complete,
    /// The host reported an error.
    Failed,
    /// The host never sent its closing message.
    Unfinished,
    /// The closing message may be in a gap.
    Unknown,
}

impl TransferResult {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Failed => "failed",
            Self::Unfinished => "unfinished",
            Self::Unknown => "unknown",
        }
    }
}

/// One transfer by IND$FILE.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Transfer {
    /// The record of the last key before it, which is usually its command.
    pub record: Option<u64>,
    /// `None` if neither its command nor any block was seen.
    pub direction: Option<TransferDirection>,
    /// How the file was carried.
    pub mode: TransferMode,
    /// How much of the file was seen, as it travelled.
    pub bytes: u64,
    /// Its start or some of its blocks may be missing, so the file may be larger than `bytes`.
    pub is_partial: bool,
    /// From its first record to its last.
    pub duration: Option<Duration>,
    /// How it ended.
    pub result: TransferResult,
    /// The host's closing message from its id on, with `*` for what is masked.
    pub message: Option<String>,
}

impl Transfer {
    /// The id of the closing message, such as `TRANS03`.
    pub fn message_id(&self) -> Option<&str> {
        let id = self.message.as_deref()?.get(..7)?;
        id.strip_prefix("TRANS")?.bytes().all(|byte| byte.is_ascii_digit()).then_some(id)
    }

    pub(crate) fn noun(&self) -> &'static str {
        self.direction.map_or("transfer", TransferDirection::name)
    }
}
