//! DFS.EDTN: the input as the terminal sent it (IMS-21 to IMS-28).

use super::command::ModeChange;
use super::verdict::{
    ADDED_BLANK, Byte, Origin, SLASH, copied, first_word, from_first, is_valid_code, password,
    starts_with_slash,
};
use super::verdict::{Case, Verdict};
use super::{Action, Mode, basic_edit};
use crate::base::{Certainty, Note, Rule};
use crate::datastream::Aid;
use crate::ebcdic::{BLANK, to_upper};

/// `change` is what the text would do to the mode if it were taken as a command.
pub(super) fn pass(case: &Case<'_>, change: Option<&ModeChange>) -> Verdict {
    if case.aid == Aid::PF12 && case.settings.copy_allowed {
        let mut verdict = basic_edit::screen_copy();
        verdict.basis.cite(Rule::Ims21);
        return verdict;
    }
    let whole = copied(case.record, 0..case.record.len());
    let typed = from_first(case.text, BLANK + 1);
    let mut verdict = match case.mode {
        Mode::Conversation => {
            let reason = "In a conversation the input follows the SPA unchanged, with its key, cursor and orders.";
            Verdict {
                segment: whole.collect(),
                ..Verdict::new(Action::Deliver, reason, &[Rule::Ims21, Rule::Ims26])
            }
        }
        Mode::Preset if change == Some(&ModeChange::Reset) && is_reset_after_cursor(case) => {
            let reason = "/RESET straight after the cursor address is the one command that a preset terminal can enter.";
            return Verdict::new(Action::Command, reason, &[Rule::Ims24]);
        }
        Mode::Preset => {
            let reason = "In preset mode IMS puts the destination and a blank before the key, and edits nothing else.";
            let mut verdict =
                Verdict::new(Action::Deliver, reason, &[Rule::Ims22]).doubted(Certainty::Inferred);
            verdict.segment = case.preset_prefix(&mut verdict);
            verdict.segment.extend(whole);
            verdict
        }
        Mode::Plain if change.is_some() => {
            let reason = "This command changes the terminal's mode; it is assumed to have been entered where IMS edits input.";
            return Verdict::new(Action::Command, reason, &[Rule::Ims02, Rule::Ims23])
                .doubted(Certainty::Assumed);
        }
        Mode::Plain if case.settings.input_exit => return through_exit(case, typed),
        Mode::Plain => {
            let reason = "Nothing puts a transaction code before the key, so IMS ignores the input with DFS0090.";
            return Verdict::new(Action::Rejected, reason, &[Rule::Ims22, Rule::Ims28]);
        }
    };
    if starts_with_slash(typed) && case.mode == Mode::Preset {
        verdict.basis.cite(Rule::Ims24);
        verdict.note(Note::by_rule(
            "IMS-24",
            "The slash is data here. Only /RESET on an unformatted screen is a command.",
        ));
    } else if starts_with_slash(typed) {
        verdict.note(Note::by_rule(
            "IMS-21",
            "The slash is data here, so the program gets the command's text.",
        ));
    }
    verdict
}

fn is_reset_after_cursor(case: &Case<'_>) -> bool {
    const RESET: [u8; 6] = [SLASH, 0xD9, 0xC5, 0xE2, 0xC5, 0xE3];
    case.record[case.data_offset..].iter().map(|&byte| to_upper(byte)).take(RESET.len()).eq(RESET)
}

/// Models the usual exit, which moves the code and its blank or password before the AID.
fn through_exit(case: &Case<'_>, typed: &[Byte]) -> Verdict {
    const LONGEST_INSERTION: usize = 22 - 4;
    let code = first_word(typed);
    let is_typed_blank = |byte: &Byte| byte.value == BLANK && byte.origin != Origin::Order;
    let password = password(typed);
    let moved = password.as_ref().map_or(
        code.len() + usize::from(typed.get(code.len()).is_some_and(is_typed_blank)),
        |span| span.end,
    );
    if !is_valid_code(code) || moved > LONGEST_INSERTION {
        let reason = "The exit finds no transaction code and password of a size that it may insert, so IMS ignores the input.";
        return Verdict::new(Action::Rejected, reason, &[Rule::Ims27, Rule::Ims28]);
    }
    let reason = "The exit is assumed to move the code before the key; IMS removes any password and edits nothing else.";
    let mut verdict = Verdict::new(Action::Deliver, reason, &[Rule::Ims22, Rule::Ims27]);
    if password.is_some() {
        verdict.basis.cite(Rule::Ims10);
    }
    let stays = |byte: &Byte| !typed[..moved].iter().any(|gone| gone.origin == byte.origin);
    let upper = code.iter().map(|byte| Byte { value: to_upper(byte.value), ..*byte });
    verdict.segment = upper
        .chain([ADDED_BLANK])
        .chain(copied(case.record, 0..case.record.len()).filter(stays))
        .collect();
    verdict.typed_destination = code.to_vec();
    verdict
}
