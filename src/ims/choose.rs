//! Whether MFS formats an input, and with which MID (MFS-14 to MFS-17, MFS-45 to MFS-47).

use super::mid::Formatted;
use super::terminal::Route;
use super::{Form, Outcome};
use crate::base::{Certainty, Note, Spans};
use crate::bms::{Choice, MapId, MapMatch};
use crate::datastream::Inbound;
use crate::ebcdic::CodePage;
use crate::mfs::{FormatLibrary, Message, Page, Successor};
use crate::screen::{Buffer, Sent};

/// More alternatives than this would not be read.
pub(super) const MOST_SHOWN: usize = 8;

/// A page that may be on the screen, with what takes its input.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Way<'a> {
    pub(super) page: &'a Page,
    pub(super) successor: Successor<'a>,
}

/// The screen that an input was made on, set against the formats that are loaded.
#[derive(Clone, Copy)]
pub(crate) struct OnScreen<'a> {
    pub(crate) library: &'a FormatLibrary,
    pub(crate) choice: Option<Choice<'a>>,
    pub(crate) buffer: &'a Buffer,
    pub(crate) sent: &'a [Sent],
    /// The MID that the user gave, and whether that was for this very record.
    pub(crate) given_mid: Option<(&'a Message, bool)>,
}

impl<'a> OnScreen<'a> {
    /// Takes the first of the user's MIDs that is for this record or for the format on the screen.
    pub(crate) fn with_mid(self, mids: impl Iterator<Item = (&'a Message, bool)>) -> Self {
        let mids: Vec<_> = mids.collect();
        let applies = |(mid, is_for_record): &&(&Message, bool)| {
            *is_for_record || self.recognised().iter().any(|page| page.format == mid.format)
        };
        Self { given_mid: mids.iter().find(applies).or(mids.first()).copied(), ..self }
    }

    fn recognised(&self) -> Vec<&'a Page> {
        self.choice
            .iter()
            .flat_map(Choice::fitting)
            .map(|MapId(at)| &self.library.pages[at])
            .collect()
    }

    /// The pages that the input may be from.
    fn pages(&self) -> Vec<&'a Page> {
        let recognised = self.recognised();
        let Some((mid, is_for_record)) = self.given_mid else { return recognised };
        let own: Vec<_> =
            recognised.iter().copied().filter(|page| page.format == mid.format).collect();
        let is_open = recognised.is_empty() && !self.buffer.knowledge().has_fields();
        if !own.is_empty() || !(is_for_record || is_open) {
            return if own.is_empty() { recognised } else { own };
        }
        let size = self.buffer.size();
        let taken = |page: &&Page| {
            page.fields.iter().filter(|field| field.among(self.sent, size).is_some()).count()
        };
        let indexes = self.library.pages_of(&mid.format).iter().rev();
        let suited = indexes.filter(|&&at| self.library.screens.maps()[at].fits(size).0);
        suited.map(|&at| &self.library.pages[at]).max_by_key(taken).into_iter().collect()
    }

    /// Formats are loaded, and the screen has fields but fits none of them.
    pub(crate) fn shows_bypass(&self) -> bool {
        let is_seen = self.buffer.is_formatted() && self.buffer.knowledge().has_fields();
        !self.library.is_empty() && is_seen && self.pages().is_empty()
    }

    /// Adds the data of each field that any MID takes for a password (MFS-33). A page that only
    /// nearly fits counts too, since its source may just be out of date.
    pub(crate) fn find_passwords(&self, passwords: &mut Spans) {
        let nearest =
            self.choice.and_then(|choice| choice.nearest).map(|MapId(at)| &self.library.pages[at]);
        for page in self.recognised().into_iter().chain(self.pages()).chain(nearest) {
            let lpages = self.library.messages_of(&page.format).flat_map(|message| &message.pages);
            let names: Vec<_> = lpages
                .flat_map(|lpage| &lpage.password)
                .filter_map(|field| field.name.as_ref())
                .collect();
            let secret = page.fields.iter().filter(|field| {
                field.is_password || field.name.as_ref().is_some_and(|name| names.contains(&name))
            });
            secret
                .filter_map(|field| field.among(self.sent, self.buffer.size()))
                .for_each(|sent| passwords.add(sent.span.clone()));
        }
    }

    /// Each MID that the user or a MOD names for the screen.
    pub(super) fn ways(&self) -> Vec<Way<'a>> {
        let mut ways = Vec::new();
        for page in self.pages() {
            let given = self
                .given_mid
                .filter(|(mid, _)| mid.format == page.format)
                .map(|(mid, _)| vec![Successor::Mid(mid)]);
            let successors = given.unwrap_or_else(|| self.library.successors(page, MOST_SHOWN));
            ways.extend(successors.into_iter().map(|successor| Way { page, successor }));
        }
        // The DEVs of one format often have the same page.
        let mut seen = Vec::new();
        ways.retain(|&Way { page, successor }| {
            let key =
                (&page.format, &page.fields, &page.cursor_field, &page.device.keys, successor);
            let is_new = seen.len() < MOST_SHOWN && !seen.contains(&key);
            seen.extend(is_new.then_some(key));
            is_new
        });
        ways
    }

    pub(super) fn route(&self, Way { page, successor }: Way<'a>, input: &Inbound<'_>) -> Route<'a> {
        match successor {
            Successor::Mid(mid) => Route::Mid(Formatted {
                page,
                mid,
                sent: self.sent,
                cursor: input.cursor(),
                size: self.buffer.size(),
                allows_paging: self
                    .library
                    .messages_of(&page.format)
                    .any(|message| message.allows_paging),
            }),
            Successor::Missing(_) => Route::Unknown,
            Successor::Unnamed => Route::Unnamed,
        }
    }

    /// Says on a prediction what the choice of its page and MID rests on.
    pub(super) fn explain_way(&self, Way { page, successor }: Way<'_>, outcome: &mut Outcome) {
        let (certainty, note) = self.footing(page);
        outcome.qualify(certainty, note);
        if let Successor::Missing(name) = successor {
            outcome.qualify(
                certainty,
                Some(Note::new(format!(
                    "The MOD names the MID {name}, and none of that name is loaded for this format."
                ))),
            );
        }
        outcome.format = Some(page.format.clone());
    }

    /// The same where no MID applies. `is_given` says that the user named the form of editing.
    pub(super) fn explain_lack_of_mid(
        &self,
        outcome: &mut Outcome,
        is_given: bool,
        code_page: CodePage,
    ) {
        if outcome.form == Form::Mfs {
            let map = self.choice.and_then(|choice| choice.map);
            outcome.format = map.map(|(map, _)| map.mapset().to_owned());
        } else if !is_given && self.shows_bypass() {
            self.explain_bypass(outcome, code_page);
        }
    }

    /// Says on a prediction for bypass that the screen is the evidence for it.
    fn explain_bypass(&self, outcome: &mut Outcome, code_page: CodePage) {
        let note = match self.choice.and_then(|choice| choice.nearest()) {
            Some(nearest) => Note::new(format!(
                "No loaded format fits this screen, so bypass is assumed. But {} nearly does, and its source may be from another release: {}. --mid with a record number forces it.",
                nearest.map.mapset(),
                nearest.differences(self.buffer, code_page)
            )),
            None => Note::by_rule(
                "MFS-47",
                "No loaded format fits this screen, which points to bypass. It may also be one of IMS's own formats, or one that is not loaded .",
            ),
        };
        outcome.qualify(Certainty::Assumed, Some(note));
    }

    /// How sure the choice of a page is.
    fn footing(&self, page: &Page) -> (Certainty, Option<Note>) {
        match self.choice.map(|choice| choice.how) {
            _ if !self.recognised().iter().any(|&known| std::ptr::eq(known, page)) => (
                Certainty::Assumed,
                Some(Note::new(
                    "The format was not recognised on the screen; it is that of the MID given.",
                )),
            ),
            Some(MapMatch::Kept) => (
                Certainty::Assumed,
                Some(Note::new(
                    "A record from the host was lost. The format is the one from before it, which this input still fits.",
                )),
            ),
            _ if !self.buffer.knowledge().has_fields()
                || self.choice.is_some_and(|choice| choice.how == MapMatch::Partial) =>
            {
                (
                    Certainty::Assumed,
                    Some(Note::by_rule(
                        "MFS-46",
                        "The whole screen was not seen, so the format was told from little evidence.",
                    )),
                )
            }
            _ => (Certainty::Inferred, None),
        }
    }
}

/// The form of editing to predict for.
pub(crate) struct EditingForm {
    pub(crate) form: Form,
    /// The user named it for this record.
    pub(crate) is_given: bool,
}
