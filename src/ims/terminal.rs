//! One terminal's mode, and the way of an input through the rules.

use super::command::{ModeChange, mark_passwords, mode_change, requested_mod};
use super::mid::Formatted;
use super::next_mod::{NextMod, Reply};
use super::verdict::{
    Byte, Case, Verdict, blanked, from_first, locate, name, password, starts_with_slash,
};
use super::{Action, Form, Function, Mode, Outcome, Settings, basic_edit, unedited};
use crate::base::{Note, Rule, Spans};
use crate::datastream::Inbound;
use crate::ebcdic::{BLANK, CodePage};
use crate::mask::MaskedBuffer;

/// What formats an input, if MFS does.
#[derive(Clone, Copy)]
pub(super) enum Route<'a> {
    Mid(Formatted<'a>),
    /// The MOD names no MID.
    Unnamed,
    Unknown,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Terminal {
    pub(super) mode: Mode,
    destination: Option<String>,
    destination_is_terminal: bool,
    /// To the latest input.
    pub(super) reply: Reply,
}

/// What the rules need to know of the session.
#[derive(Clone, Copy)]
pub(crate) struct Device<'a> {
    pub(crate) code_page: CodePage,
    pub(crate) lu: Option<&'a str>,
}

impl Terminal {
    pub(super) fn new(settings: &Settings) -> Self {
        let destination = settings.transaction.as_deref().map(str::to_uppercase);
        Self { mode: settings.mode, destination, ..Self::default() }
    }

    /// Applies the rules to an input, follows any change of mode, and adds the bytes of a transaction's password (IMS-10) to `passwords`.
    pub(super) fn input(
        &mut self,
        input: &Inbound<'_>,
        form: Form,
        route: Route<'_>,
        settings: &Settings,
        Device { code_page, lu }: Device<'_>,
        passwords: &mut Spans,
    ) -> Outcome {
        let record = input.record();
        let text = blanked(input, record, settings.one_blank_per_order);
        let typed = from_first(&text, BLANK + 1);
        let read_command = |text: &[Byte]| match starts_with_slash(text) {
            true => (mode_change(text, code_page, lu), requested_mod(text, code_page)),
            false => (None, None),
        };
        let (mut change, mut requested) = read_command(typed);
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
        let is_key_of_mid = !input.aid().is_short_read()
            && input.fields().flatten().next().is_none_or(|field| field.address.is_some());
        let route = if is_key_of_mid { route } else { Route::Unknown };
        let mut verdict = match (form, route) {
            (Form::Mfs, Route::Mid(formatted)) => {
                let (mut verdict, start) = formatted.take(&case);
                (change, requested) = read_command(&start);
                if verdict.action == Action::Command {
                    mark_passwords(verdict.segments_mut(), code_page, passwords);
                }
                password(&start)
                    .filter(|_| self.mode == Mode::Plain)
                    .into_iter()
                    .for_each(|span| locate(&start[span], passwords));
                verdict
            }
            (Form::Mfs, Route::Unnamed) => {
                let mut verdict = basic_edit::edit(&case);
                verdict.basis.cite(Rule::Mfs17);
                verdict.note(Note::by_rule(
                    "MFS-17",
                    "The MOD names no MID with NXT, so the input is assumed to get basic edit.",
                ));
                verdict
            }
            (Form::Edt, _) => basic_edit::edit(&case),
            (Form::Edtn, _) => unedited::pass(&case, change.as_ref()),
            (Form::Mfs, Route::Unknown) => {
                let is_unformatted =
                    input.fields().flatten().next().is_some_and(|field| field.address.is_none());
                basic_edit::take(&case, is_unformatted, change.is_some())
            }
        };
        let destination = match verdict.action {
            Action::Deliver | Action::Switch if verdict.typed_destination.is_empty() => {
                self.destination.clone()
            }
            Action::Deliver | Action::Switch => Some(name(&verdict.typed_destination, code_page)),
            _ => None,
        };
        let is_conversational = |code: &String| {
            settings.conversational.iter().any(|known| known.eq_ignore_ascii_case(code))
        };
        let starts_conversation = self.mode == Mode::Plain
            && verdict.action == Action::Deliver
            && destination.as_ref().is_some_and(is_conversational);
        if starts_conversation {
            move_code_to_spa(&mut verdict);
        }
        let mid = if let (Form::Mfs, Route::Mid(formatted)) = (form, route) {
            Some(formatted.mid)
        } else {
            None
        };
        let mut outcome = Outcome {
            form,
            mode: self.mode,
            verdict,
            destination,
            data: MaskedBuffer::default(),
            spans: Vec::new(),
            starts_conversation,
            format: mid.map(|mid| mid.format.clone()),
            mid: mid.map(|mid| mid.name.clone()),
        };
        let default_mod = mid.and_then(|mid| Some((mid.next.clone()?, mid.name.clone())));
        let reply = match (outcome.verdict.action, default_mod, requested) {
            (Action::Function(Function::NextPage), ..) => std::mem::take(&mut self.reply),
            (Action::Deliver, Some((name, mid)), _) => {
                Reply::Mod(NextMod { name, default_of: Some(mid) })
            }
            // On a screen whose format is not loaded, the command is told from what was typed.
            (Action::Command | Action::Formatted, _, Some(name)) => {
                Reply::Mod(NextMod { name, default_of: None })
            }
            (Action::Rejected, ..) => Reply::Refusal,
            _ => Reply::Unknown,
        };
        if let Some(change) = change.filter(|_| outcome.verdict.action == Action::Command)
            && let Some(note) = self.change_mode(change)
        {
            outcome.verdict.note(note);
        }
        self.reply = reply;
        if starts_conversation {
            (self.mode, self.destination) = (Mode::Conversation, outcome.destination.clone());
        }
        outcome
    }

    /// Returns a note on the change, if there was one. The command is taken to have succeeded.
    fn change_mode(&mut self, change: ModeChange) -> Option<Note> {
        match (change, self.mode) {
            (ModeChange::Set(destination, is_terminal), Mode::Plain | Mode::Preset) => {
                (self.mode, self.destination, self.destination_is_terminal) =
                    (Mode::Preset, Some(destination), is_terminal);
                Some(Note::by_rule(
                    "IMS-23",
                    "If IMS accepts the command, the terminal is in preset mode from here on.",
                ))
            }
            (ModeChange::Reset | ModeChange::Restart, Mode::Preset) => {
                *self = Self::default();
                Some(Note::by_rule("IMS-23", "Preset mode ends here."))
            }
            (ModeChange::EndConversation | ModeChange::Restart, Mode::Conversation) => {
                self.mode = Mode::Plain;
                Some(Note::new("The terminal leaves its conversation here."))
            }
            (ModeChange::ResumeConversation, Mode::Plain) => {
                self.mode = Mode::Conversation;
                Some(Note::new(
                    "If IMS accepts the command, the terminal is in a conversation from here on.",
                ))
            }
            _ => None,
        }
    }
}

/// MFS-40.
fn move_code_to_spa(verdict: &mut Verdict) {
    verdict.basis.cite(Rule::Mfs40);
    verdict.note(Note::by_rule("MFS-40", "This input starts a conversation, which is taken to last until /EXIT or /HOLD. A program can also end it, and that does not show."));
    if verdict.formatting.as_ref().is_none_or(|formatting| formatting.option != 3) {
        let code = verdict.typed_destination.len();
        let has_blank = verdict.segment.get(code).is_some_and(|next| next.value == BLANK);
        verdict
            .replace_start((code + usize::from(has_blank)).min(verdict.segment.len()), Vec::new());
    }
}
