//! Who signs on in a session. Only text that the report may show is read.

use std::ops::Range;

use super::Session;
use crate::datastream::{Address, Aid};
use crate::ebcdic::{BLANK, invariant, to_upper};
use crate::mask::{Masked, Secrets};
use crate::screen::{FieldState, Marks, Screen, Sent};
use crate::system::System;
use crate::text::LONGEST_USER;

const MOST_EARLIER_USERS: usize = 16;

/// TSO's prompt stands in the two rows before the answer.
const PROMPT_ROWS: usize = 2;

/// What is needed of a key.
pub(super) struct SignOnKey<'a> {
    pub(super) aid: Aid,
    /// As the operator left it.
    pub(super) screen: Screen<'a>,
    pub(super) record: Masked<'a>,
    /// The data that has no SBA.
    pub(super) text: Option<Range<usize>>,
    pub(super) sent: &'a [Sent],
    pub(super) secrets: &'a Secrets,
}

#[derive(Clone, Default)]
pub(super) struct SignOn {
    /// Where the password was typed, on the panel that gave the latest user.
    password_field: Option<Address>,
    /// All that stood before the latest password. The same again names nobody new.
    last_panel: Vec<u8>,
    /// An id from the latest key, whose password may come at the next prompt.
    awaiting_password: Option<String>,
}

fn is_user_id(word: &str) -> bool {
    let is_allowed = |c: char| c.is_alphanumeric() || "@#$§£._-".contains(c);
    word.chars().all(is_allowed)
        && word.contains(char::is_alphanumeric)
        && word.len() <= LONGEST_USER
}

fn sign_on(user: &str, session: &mut Session) {
    if !is_user_id(user)
        || session.user.as_ref().is_some_and(|known| known.eq_ignore_ascii_case(user))
    {
        return;
    }
    if let Some(earlier) = session.user.replace(user.to_uppercase())
        && session.earlier_users.len() < MOST_EARLIER_USERS
        && !session.earlier_users.contains(&earlier)
    {
        session.earlier_users.push(earlier);
    }
}

/// z/VM's logo also takes `machine BY person` in the field for the id.
fn sign_on_by_panel(text: &str, session: &mut Session) {
    let text = text.trim_matches([' ', '_']).to_uppercase();
    text.splitn(2, " BY ").for_each(|user| sign_on(user.trim(), session));
}

pub(super) fn follow_vtam_command(line: &str, session: &mut Session) {
    if let Some(user) = user_for_vtam(&line.to_uppercase()) {
        sign_on(user, session);
    }
}

/// Most keys fail this test, and so are never decoded.
fn may_be_command(data: &[u8]) -> bool {
    const STARTS: [[u8; 2]; 6] = [*b"CE", *b"CS", *b"/S", *b"LO", *b"L ", *b"TS"];
    let mut letters = data.iter().skip_while(|&&byte| byte == BLANK).map(|&byte| to_upper(byte));
    let start = [letters.next(), letters.next()];
    STARTS.iter().any(|known| invariant(known).map(Some) == start)
}

impl SignOn {
    #[inline]
    pub(super) fn follow_key(&mut self, key: &SignOnKey<'_>, session: &mut Session) {
        let earlier = self.awaiting_password.take();
        if key.aid != Aid::ENTER {
            return;
        }
        let entered = key.sent.iter().filter(|field| field.state == FieldState::Entered);
        let is_dark = |field: &&Sent| field.marks.intersects(Marks::NON_DISPLAY);
        if let Some(password) = entered.clone().find(is_dark) {
            let panel =
                key.screen.buffer.cells().get(..password.address.index()).unwrap_or_default();
            if panel == self.last_panel && earlier.is_none() {
                return;
            }
            panel.clone_into(&mut self.last_panel);
            // An application also asks for passwords when it adds a user or wants a supervisor. So the panel
            // must have been used to sign on, or be small and come first, or say what it is for.
            let is_for_sign_on = self.password_field == Some(password.address)
                || (session.user.is_none() && key.screen.is_small_panel())
                || key.screen.has_title_of_sign_on();
            let on_panel =
                is_for_sign_on.then(|| key.screen.user_field(password.address)).flatten();
            // The id was masked when it came alone, and may since have proved to be the password.
            let earlier = earlier.filter(|id| {
                !key.secrets.is_withheld(&key.screen.code_page.encode(id).unwrap_or_default())
            });
            let on_panel = on_panel.map(|(_, text)| text).filter(|text| !text.contains('*'));
            if let Some(user) =
                on_panel.or(earlier.filter(|_| entered.clone().all(|field| is_dark(&field))))
            {
                self.password_field = Some(password.address);
                return sign_on_by_panel(&user, session);
            }
        }
        let field = entered.clone().next();
        let Some(span) = key.text.clone().or(field.map(|field| field.span.clone())) else { return };
        let data = key.record.slice(span);
        let line = || data.redacted(key.screen.code_page).to_uppercase();
        let is_at_tso = session.system == Some(System::Tso);
        if is_at_tso || may_be_command(data.unmasked()) {
            let place = Place {
                system: session.system,
                is_unformatted: field.is_none(),
                is_prompted: is_at_tso
                    && field.is_some_and(|field| is_after_prompt(key.screen, field.address)),
                is_before_logon: is_vm_logo(key.screen),
            };
            match user(&line(), place) {
                Some(Named::User(user)) => return sign_on(user, session),
                Some(Named::Shared(users)) => {
                    return users.iter().for_each(|user| sign_on(user, session));
                }
                Some(Named::Perhaps(user)) => {
                    return self.awaiting_password = Some(user.to_owned());
                }
                None => {}
            }
        }
        // A panel that asks for the id alone has few fields, so most keys are spared the search for a label.
        if entered.clone().nth(1).is_none()
            && let Some(field) = field.filter(|field| !is_dark(field))
            && key.screen.is_small_panel()
            && key.screen.has_label_of_user(field.address)
        {
            let screen =
                Screen { withheld: key.screen.withheld.difference(Marks::PASSWORD), ..key.screen };
            self.awaiting_password = screen.field_text(field.address).map(|id| id.text);
        }
    }
}

fn is_vm_logo(screen: Screen<'_>) -> bool {
    screen.buffer.shows(&const { invariant(b"USERID") })
        && screen.buffer.dark_input_fields().next().is_some()
}

fn is_after_prompt(screen: Screen<'_>, field: Address) -> bool {
    let start = field.index().saturating_sub(PROMPT_ROWS * usize::from(screen.size().columns()));
    let before = screen.buffer.cells().get(start..field.index()).unwrap_or_default();
    memchr::memmem::find(before, &const { invariant(b"ENTER USERID") }).is_some()
}

/// Where a line was typed.
#[derive(Clone, Copy)]
struct Place {
    system: Option<System>,
    is_unformatted: bool,
    /// It answers TSO's ENTER USERID.
    is_prompted: bool,
    /// z/VM shows its logo.
    is_before_logon: bool,
}

fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split([' ', ',', '=', '(', ')', '\'']).filter(|word| !word.is_empty())
}

/// TSO takes `user/password`.
fn before_slash(word: &str) -> &str {
    word.split('/').next().unwrap_or_default()
}

/// The word after a keyword.
fn value_of<'a>(line: &'a str, keywords: &[&str]) -> Option<&'a str> {
    words(line).skip_while(|word| !keywords.contains(word)).nth(1)
}

/// Who a line names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Named<'a> {
    User(&'a str),
    /// z/VM's `LOGON machine BY person`.
    Shared([&'a str; 2]),
    /// A user only if the host goes on to ask for a password.
    Perhaps(&'a str),
}

fn user(line: &str, place: Place) -> Option<Named<'_>> {
    let may_be = |system| place.system.is_none_or(|present| present == system);
    let is_at = |system| place.system == Some(system);
    let mut words = words(line);
    let user = match words.next()? {
        "CESN" | "CESL" | "CSSN" if may_be(System::Cics) && place.is_unformatted => {
            value_of(line, &["USERID", "NAME"])
        }
        "/SIG" | "/SIGN" | "/SIGNON" if may_be(System::Ims) => {
            let leads = ["ON", "USER", "USERID", "PASSPHRASE", "PASSPHRASEQ"];
            // A period ends a command of IMS.
            let mut words = words.filter_map(|word| word.split('.').next());
            words.find(|word| !leads.contains(word)).filter(|&word| word != "OFF")
        }
        verb @ ("L" | "LO" | "LOG" | "LOGO" | "LOGON" | "LOGI" | "LOGIN") if is_at(System::Vm) => {
            // In a virtual machine, L is LISTFILE or LOCATE, and LO is LOGOFF or LOCATE.
            return vm_user(words, place.is_before_logon || verb.len() > 2);
        }
        "LOGON" if is_at(System::Tso) => words.next().map(before_slash),
        "LOGOFF" => None,
        first if place.is_prompted => Some(before_slash(first)),
        // Classic TN3270 shows VTAM's panel as an ordinary screen.
        _ if place.system.is_none() => user_for_vtam(line),
        _ => None,
    };
    user.map(Named::User)
}

/// `is_sure` says that the verb can only be LOGON.
fn vm_user<'a>(
    mut operands: impl Iterator<Item = &'a str> + Clone,
    is_sure: bool,
) -> Option<Named<'a>> {
    let user = operands.next().filter(|&word| word != "HOLD")?;
    let is_password = |word: &str| word.starts_with('*') && word.len() > 1;
    match (operands.clone().skip_while(|&word| word != "BY").nth(1), operands.next()) {
        (Some(person), _) => Some(Named::Shared([user, person])),
        (None, next) if is_sure || next.is_some_and(is_password) => Some(Named::User(user)),
        (None, None | Some("HERE")) => Some(Named::Perhaps(user)),
        _ => None,
    }
}

/// Each site has its own logon commands, and most name only an application. These name TSO's user.
fn user_for_vtam(line: &str) -> Option<&str> {
    let mut words = words(line);
    let is_tso = |word: &str| word.starts_with("TSO");
    let user = match (words.next()?, words.next()?) {
        ("L" | "LOGON", _) if value_of(line, &["APPLID"]).is_some() => {
            value_of(line, &["DATA"]).filter(|_| value_of(line, &["APPLID"]).is_some_and(is_tso))
        }
        ("L" | "LOGON", application) if is_tso(application) => words.next(),
        ("L" | "LOGON", user) => Some(user).filter(|user| user.contains('/')),
        (application, user) => Some(user).filter(|_| is_tso(application)),
    };
    user.filter(|&word| word != "LOGMODE").map(before_slash)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn typed(system: Option<System>, line: &str) -> Option<Named<'_>> {
        user(
            line,
            Place { system, is_unformatted: true, is_prompted: false, is_before_logon: false },
        )
    }

    #[test]
    fn each_system_has_its_command() {
        for (system, line) in [
            (None, "CESN USERID=ANN,PS=*****"),
            (Some(System::Cics), "CESN PS=*****,USERID = ANN"),
            (Some(System::Ims), "/SIGN ON ANN *****"),
            (None, "/SIG ANN *****"),
            (Some(System::Tso), "LOGON ANN/***** RECONNECT"),
            (Some(System::Vm), "LOGON ANN HERE"),
            (Some(System::Vm), "L ANN *****"),
            (None, "LOGON APPLID(TSO1) DATA(ANN/*****)"),
            (None, "TSO ANN"),
            (None, "/SIGN ON ANN."),
            (Some(System::Vm), "LOGI ANN"),
        ] {
            assert_eq!(typed(system, line), Some(Named::User("ANN")), "{line}");
        }
    }

    #[test]
    fn other_commands_name_no_user() {
        for (system, line) in [
            (None, "CESN"),
            (None, "/SIGN OFF"),
            (None, "/SIGN OFF."),
            (Some(System::Vm), "LOG HOLD"),
            (None, "LOGON APPLID(CICSA) DATA(PAY1)"),
            (None, "LOGON CICSA"),
            (Some(System::Tso), "TSO LISTC"),
            (Some(System::Vm), "L PROFILE EXEC"),
            (Some(System::Vm), "L PROFILE *"),
            (Some(System::Cics), "LOGON ANN"),
        ] {
            assert_eq!(typed(system, line), None, "{line}");
        }
    }
}
