//! DFS.EDT: IMS's own key functions, and basic edit (IMS-04 to IMS-20).

use super::verdict::{
    ADDED_BLANK, Byte, CLOSE, Case, Origin, Verdict, first_word, from_first, is_valid_code, name,
    password, starts_with_slash,
};
use super::{Action, Function, Mode};
use crate::base::{Certainty, Note, Rule};
use crate::datastream::Aid;
use crate::ebcdic::{BLANK, to_upper};

const STAR: u8 = 0x5C;
const NEW_LINE: u8 = 0x15;

pub(super) fn screen_copy() -> Verdict {
    Verdict::new(
        Action::Function(Function::Copy),
        "PF12 asks IMS to copy the screen to a printer; the program gets nothing.",
        &[Rule::Ims18],
    )
}

fn function(case: &Case<'_>) -> Option<Verdict> {
    let (function, rule, reason) = match case.aid {
        Aid::CLEAR => (
            Function::Clear,
            Rule::Ims19,
            "IMS takes CLEAR itself: it unlocks the keyboard and leaves the screen unformatted.",
        ),
        Aid::PA1 => (
            Function::NextMessage,
            Rule::Ims16,
            "Under DFS.EDT PA1 acts as PA2: IMS drops the current output and sends the next message.",
        ),
        Aid::PA2 => (
            Function::NextMessage,
            Rule::Ims16,
            "IMS takes PA2 itself: it drops the current output and sends the next message.",
        ),
        Aid::PA3 => (
            Function::NextMessageProtect,
            Rule::Ims17,
            "IMS takes PA3 itself: it sends the next message, or protects the screen if there is none.",
        ),
        Aid::PEN => (
            Function::SelectorPen,
            Rule::Ims20,
            "IMS takes a selector-pen attention itself, and ends screen protection.",
        ),
        Aid::PF12 if case.settings.copy_allowed => return Some(screen_copy()),
        Aid::PF12 => {
            let reason = "PF12 asks for a copy, which IMS ignores on this terminal; the typed data is assumed to be lost.";
            return Some(Verdict { reason, ..screen_copy() }.doubted(Certainty::Assumed));
        }
        _ => return None,
    };
    Some(Verdict::new(Action::Function(function), reason, &[Rule::Ims15, rule]))
}

pub(super) fn edit(case: &Case<'_>) -> Verdict {
    if let Some(verdict) = function(case) {
        return verdict;
    }
    let mode = case.mode;
    let mut text =
        from_first(case.text, if mode == Mode::Conversation { BLANK } else { BLANK + 1 });
    let lost_leading_blanks =
        case.text[..case.text.len() - text.len()].iter().any(|byte| byte.value == BLANK);
    if let [rest @ .., Byte { value: NEW_LINE, .. }] = text {
        text = rest;
    }
    if matches!(text, [.., Byte { value: STAR, .. }, Byte { value: STAR, .. }]) {
        return Verdict::new(
            Action::Discarded,
            "The segment ends in two asterisks, so basic edit cancels it.",
            &[Rule::Ims13],
        )
        .doubted(Certainty::Inferred);
    }
    if starts_with_slash(text) {
        return Verdict::new(
            Action::Command,
            "The segment starts with a slash, so IMS runs it as a command.",
            &[Rule::Ims04, Rule::Ims14],
        );
    }

    let mut verdict = match mode {
        Mode::Plain => named_destination(case, text),
        Mode::Conversation => {
            let reason = "In a conversation the blanked data is the segment after the SPA, with no transaction code.";
            let mut verdict =
                Verdict::new(Action::Deliver, reason, &[Rule::Ims04, Rule::Ims06, Rule::Ims26]);
            verdict.segment = text.to_vec();
            if starts_with_slash(from_first(text, BLANK + 1)) {
                verdict.basis.doubt(Certainty::Assumed);
                verdict.note(Note::by_rule("IMS-06", "Blanks stay in a conversation, so the slash after them is assumed not to start a command."));
            }
            verdict
        }
        Mode::Preset => {
            let reason =
                "In preset mode IMS puts the destination and a blank before the blanked data.";
            let mut verdict = Verdict::new(Action::Deliver, reason, &[Rule::Ims04, Rule::Ims06]);
            verdict.segment = case.preset_prefix(&mut verdict);
            verdict.segment.extend(text);
            if lost_leading_blanks {
                verdict.basis.cite(Rule::Ims07);
            }
            verdict
        }
    };
    if text.is_empty() {
        verdict.basis.doubt(Certainty::Assumed);
    }
    if verdict.segment.iter().any(|byte| byte.origin == Origin::Order) {
        verdict.basis.cite(Rule::Ims05);
    }
    if !case.settings.keep_lower_case
        && verdict.segment.iter().any(|byte| to_upper(byte.value) != byte.value)
    {
        verdict.basis.cite(Rule::Ims11);
        verdict.segment.iter_mut().for_each(|byte| byte.value = to_upper(byte.value));
    }
    verdict
}

/// An input outside a conversation and preset mode, which starts with its own destination.
fn named_destination(case: &Case<'_>, text: &[Byte]) -> Verdict {
    let code = first_word(text);
    if text.is_empty() {
        return Verdict::new(
            Action::Discarded,
            "Nothing is left after editing, so it is assumed that no message is made.",
            &[Rule::Ims04, Rule::Ims06],
        );
    }
    if !is_valid_code(code) {
        let reason =
            "The input does not start with a valid transaction code, so IMS answers DFS064.";
        return Verdict::new(Action::Rejected, reason, &[Rule::Ims08, Rule::Ims14])
            .doubted(Certainty::Inferred);
    }
    let typed = name(code, case.code_page);
    let mut verdict = if case
        .settings
        .logical_terminals
        .iter()
        .any(|known| known.eq_ignore_ascii_case(&typed))
    {
        Verdict::new(
            Action::Switch,
            "The input starts with a logical terminal's name, so it goes to that terminal.",
            &[Rule::Ims04, Rule::Ims14],
        )
    } else {
        let reason = "The key and cursor are dropped, orders become blanks, and the text goes to the transaction that it starts with.";
        Verdict::new(Action::Deliver, reason, &[Rule::Ims04, Rule::Ims06, Rule::Ims08, Rule::Ims09])
    };
    (verdict.typed_destination, verdict.segment) = (code.to_vec(), text.to_vec());
    if let Some(span) = password(text) {
        verdict.basis.cite(Rule::Ims10);
        if text[span.end - 1].value != CLOSE {
            verdict.basis.doubt(Certainty::Assumed);
            verdict.note(Note::by_rule(
                "IMS-10",
                "The password has no closing parenthesis; all the rest is taken to be part of it.",
            ));
        }
        let needs_blank = text.get(span.end).is_none_or(|next| next.value != BLANK);
        verdict.segment.splice(span, needs_blank.then_some(ADDED_BLANK));
    } else if code.len() == text.len() {
        verdict.basis.doubt(Certainty::Assumed);
        verdict.note(Note::by_rule(
            "IMS-08",
            "No blank follows the code, which IMS accepts only if the COMM macro allows it.",
        ));
    }
    verdict
}

/// `changes_mode` says that the text, taken as a command, would change the terminal's mode.
pub(super) fn take(case: &Case<'_>, is_unformatted: bool, changes_mode: bool) -> Verdict {
    if case.aid == Aid::PA1 {
        let reason = "IMS takes PA1 itself: it sends the next page of the message.";
        return Verdict::new(Action::Function(Function::NextPage), reason, &[Rule::Mfs16]);
    }
    if case.aid.is_short_read() || is_unformatted {
        let mut verdict = edit(case);
        verdict.basis.cite(Rule::Mfs16);
        return verdict;
    }
    if changes_mode {
        let reason = "The input is formatted by MFS, and what was typed is a command that changes the terminal's mode.";
        return Verdict::new(Action::Command, reason, &[Rule::Ims02, Rule::Ims14])
            .doubted(Certainty::Inferred);
    }
    let reason = "The last output did not bypass MFS, so a MID builds the segments. Give its source with --mfs to see them.";
    Verdict::new(Action::Formatted, reason, &[Rule::Ims02])
}
