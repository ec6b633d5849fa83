//! What every report can do, and how it is to look. Each worker has a [`Writer`], and one [`Report`] gathers their work.

use std::collections::VecDeque;

use super::Reported;
use crate::base::{Place, Zone};
use crate::read::wire::Slot;
use crate::session::{Event, Session, WireEvent};

/// What a writer has made.
pub(crate) struct Draft<N> {
    /// It goes to the output as it is.
    pub(crate) text: Vec<u8>,
    /// For the report, which needs to see all sessions in order.
    pub(crate) notes: VecDeque<N>,
    /// The memory that the notes take.
    note_bytes: usize,
    /// A filter does not know yet whether it is wanted.
    pub(super) is_held: bool,
}

impl<N> Default for Draft<N> {
    fn default() -> Self {
        Self { text: Vec::new(), notes: VecDeque::new(), note_bytes: 0, is_held: false }
    }
}

impl<N> Draft<N> {
    /// Adds a note that owns about so many `bytes`.
    #[inline]
    pub(crate) fn note(&mut self, note: N, bytes: usize) {
        self.notes.push_back(note);
        self.note_bytes += size_of::<N>() + bytes;
    }

    #[inline]
    pub(crate) fn size(&self) -> usize {
        self.text.len() + self.note_bytes
    }

    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.notes.clear();
        self.note_bytes = 0;
    }

    pub(super) fn append(&mut self, other: &mut Self) {
        self.text.append(&mut other.text);
        self.notes.append(&mut other.notes);
        self.note_bytes += std::mem::take(&mut other.note_bytes);
    }
}

/// Writes the events of some sessions. What it writes for one must not depend on the others.
pub(crate) trait Writer: Send {
    type Note: Send;

    /// False for a writer that only counts.
    const WRITES_EACH_KEY: bool = true;

    /// Whether it names the fields of the host's screens, even if it shows no answers as text.
    const SHOWS_MAPS_OF_OUTPUTS: bool = false;

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<Self::Note>);

    fn wire_event(
        &mut self,
        _: &Session,
        _: Place,
        _: &WireEvent<'_>,
        _out: &mut Draft<Self::Note>,
    ) {
    }

    /// A filter has published or dropped what was held for a session.
    fn settle(&mut self, _slot: Slot, _is_wanted: bool, _out: &mut Draft<Self::Note>) {}

    /// Whether it shows what the host said, and so needs [`Summaries`](crate::session::Summaries).
    fn shows_answer_text(&self) -> bool {
        false
    }

    /// Whether it shows what a field held before the operator changed it.
    fn shows_text_before(&self) -> bool {
        false
    }

    /// Writes what is held back, because a live source has nothing more just now.
    fn flush(&mut self, _out: &mut Draft<Self::Note>) {}

    /// Writes the keys that wait for their answers, because that source has been quiet for a while.
    fn stop_waiting(&mut self, _out: &mut Draft<Self::Note>) {}
}

pub(crate) type NoteOf<R> = <<R as Report>::Writer as Writer>::Note;

/// Takes the next bytes of the output.
pub(crate) type Out<'a> = &'a mut dyn FnMut(&[u8]);

/// One way of reporting events.
pub(crate) trait Report {
    type Writer: Writer;

    fn writer(&self) -> Self::Writer;

    /// Takes each note in the order of the capture. Only a report whose writers make no text
    /// may write here.
    fn take(&mut self, note: NoteOf<Self>, out: Out<'_>);

    /// Takes a writer back once all is read, with whatever it has kept for the end.
    fn gather(&mut self, _writer: Self::Writer) {}

    /// What goes before all other text.
    fn preamble(&self) -> Vec<u8> {
        Vec::new()
    }

    /// Whether the preamble is written before any input is read, and not with the first text.
    fn starts_at_once(&self) -> bool {
        false
    }

    /// Whether it has an [`opening`](Self::opening), for which all other text must wait.
    fn has_opening(&self) -> bool {
        false
    }

    /// Writes what is known only at the end, and yet goes first.
    fn opening(&self, _out: &mut Vec<u8>) {}

    /// Ends the report. Returns what the user should be told apart from it.
    fn finish(&mut self, reported: &Reported, out: Out<'_>) -> Vec<String>;
}

// How a report is to look.

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Table,
    Jsonl,
    Csv,
    Html,
    Pcapng,
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub format: Format,
    pub screens: bool,
    pub verbose: bool,
    /// Every field gets a row, and not only those that changed.
    pub all_fields: bool,
    /// A filter may leave out some of a session's records.
    pub has_omissions: bool,
    /// The table shows each record's bytes, even if it is not verbose.
    pub dissect: bool,
    /// There are several inputs, so each place needs its file's name.
    pub name_files: bool,
    pub colour: bool,
    pub width: u16,
    /// One line for each key.
    pub brief: bool,
    /// Such a line is cut at `width`, because it goes to a terminal.
    pub clips: bool,
    pub zone: Zone,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            format: Format::Table,
            screens: false,
            verbose: false,
            all_fields: false,
            has_omissions: false,
            dissect: false,
            name_files: false,
            colour: false,
            width: 100,
            brief: false,
            clips: false,
            zone: Zone::default(),
        }
    }
}
