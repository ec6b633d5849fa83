//! One terminal's mode, and the way of an input through the rules.

use super::command::{ModeChange, mode_change};
use super::segment::{blanked, from_first, locate, name, password, starts_with_slash};
use super::verdict::Case;
use super::{Action, Form, Mode, Outcome, Settings, basic_edit, formatted, unedited};
use crate::base::Spans;
use crate::datastream::{Aid, Inbound};
use crate::ebcdic::{BLANK, CodePage};
use crate::secret::MaskedBuffer;

#[derive(Debug, Clone, Default)]
pub(crate) struct Terminal {
    mode: Mode,
    destination: Option<String>,
    destination_is_terminal: bool,
    /// CLEAR has reached a preset program under DFS.EDTN, and no write has answered it yet.
    pub(super) awaits_answer_to_clear: bool,
}

impl Terminal {
    pub(crate) fn new(settings: &Settings) -> Self {
        let destination = settings.transaction.as_deref().map(str::to_uppercase);
        Self { mode: settings.mode, destination, ..Self::default() }
    }

    /// Applies the rules to an input, follows any change of mode, and adds the bytes of a transaction's password (IMS-10) to `passwords`.
    pub(crate) fn input(
        &mut self,
        input: &Inbound<'_>,
        form: Form,
        settings: &Settings,
        (code_page, lu): (CodePage, Option<&str>),
        passwords: &mut Spans,
    ) -> Outcome {
        let record = input.record();
        let text = blanked(input, record, settings.one_blank_per_order);
        let typed = from_first(&text, BLANK + 1);
        let change = starts_with_slash(typed).then(|| mode_change(typed, code_page, lu)).flatten();
        if let Some(span) =
            password(typed).filter(|_| self.mode == Mode::Plain && !starts_with_slash(typed))
        {
            locate(&typed[span], passwords);
        }

        let case = Case {
            aid: input.aid(),
            record,
            data_offset: input.data_offset(),
            text: &text,
            mode: self.mode,
            destination: self.destination.as_deref(),
            destination_is_terminal: self.destination_is_terminal,
            settings,
            code_page,
        };
        let verdict = match form {
            Form::Edt => basic_edit::edit(&case),
            Form::Edtn => unedited::pass(&case, change.as_ref()),
            Form::Mfs => {
                let is_unformatted =
                    input.fields().flatten().next().is_some_and(|field| field.address.is_none());
                formatted::take(&case, is_unformatted, change.is_some())
            }
        };
        let destination = match verdict.action {
            Action::Deliver | Action::Switch if verdict.typed_destination.is_empty() => {
                self.destination.clone()
            }
            Action::Deliver | Action::Switch => Some(name(&verdict.typed_destination, code_page)),
            _ => None,
        };
        let mut outcome =
            Outcome { form, mode: self.mode, verdict, destination, data: MaskedBuffer::default() };
        self.awaits_answer_to_clear =
            input.aid() == Aid::CLEAR && form == Form::Edtn && self.mode == Mode::Preset;
        if let Some(change) = change.filter(|_| outcome.verdict.action == Action::Command) {
            outcome.verdict.notes.extend(self.change_mode(change));
        }
        outcome
    }

    /// Returns a note on the change, if there was one. The command is taken to have succeeded.
    fn change_mode(&mut self, change: ModeChange) -> Option<&'static str> {
        match (change, self.mode) {
            (ModeChange::Set(destination, is_terminal), Mode::Plain | Mode::Preset) => {
                (self.mode, self.destination, self.destination_is_terminal) =
                    (Mode::Preset, Some(destination), is_terminal);
                Some(
                    "If IMS accepts the command, the terminal is in preset mode from here on (IMS-23).",
                )
            }
            (ModeChange::Reset | ModeChange::Restart, Mode::Preset) => {
                *self = Self::default();
                Some("Preset mode ends here (IMS-23).")
            }
            (ModeChange::EndConversation | ModeChange::Restart, Mode::Conversation) => {
                self.mode = Mode::Plain;
                Some("The terminal leaves its conversation here.")
            }
            (ModeChange::ResumeConversation, Mode::Plain) => {
                self.mode = Mode::Conversation;
                Some("If IMS accepts the command, the terminal is in a conversation from here on.")
            }
            _ => None,
        }
    }
}
