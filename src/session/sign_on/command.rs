//! The user that a command signs on. Each line is in upper case.

use crate::system::System;

/// Where a line was typed.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) system: Option<System>,
    pub(super) is_unformatted: bool,
    /// It answers TSO's ENTER USERID.
    pub(super) is_prompted: bool,
    /// z/VM shows its logo.
    pub(super) is_before_logon: bool,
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
pub(super) enum Named<'a> {
    User(&'a str),
    /// z/VM's `LOGON machine BY person`.
    Shared([&'a str; 2]),
    /// A user only if the host goes on to ask for a password.
    Perhaps(&'a str),
}

pub(super) fn user(line: &str, place: Place) -> Option<Named<'_>> {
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
pub(super) fn user_for_vtam(line: &str) -> Option<&str> {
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
