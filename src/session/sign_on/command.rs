//! The user that a command signs on. Each line is in upper case.

use crate::system::System;

/// Where a line was typed.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) system: Option<System>,
    pub(super) is_unformatted: bool,
    /// It answers TSO's ENTER USERID.
    pub(super) is_prompted: bool,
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

pub(super) fn user(line: &str, place: Place) -> Option<&str> {
    let may_be = |system| place.system.is_none_or(|present| present == system);
    let is_at = |system| place.system == Some(system);
    let mut words = words(line);
    match words.next()? {
        "CESN" | "CESL" | "CSSN" if may_be(System::Cics) && place.is_unformatted => {
            value_of(line, &["USERID", "NAME"])
        }
        "/SIG" | "/SIGN" | "/SIGNON" if may_be(System::Ims) => {
            let leads = ["ON", "USER", "USERID", "PASSPHRASE", "PASSPHRASEQ"];
            words.find(|word| !leads.contains(word)).filter(|&word| word != "OFF")
        }
        "L" | "LOG" | "LOGO" | "LOGON" | "LOGIN" if is_at(System::Vm) => {
            // Under CMS, a lone L is LISTFILE, whose second operand is no password.
            words.next().filter(|_| line.trim_start().starts_with("LOG") || is_lone(words))
        }
        "LOGON" if is_at(System::Tso) => words.next().map(before_slash),
        first if place.is_prompted => Some(before_slash(first)),
        // Classic TN3270 shows VTAM's panel as an ordinary screen.
        _ if place.system.is_none() => user_for_vtam(line),
        _ => None,
    }
}

/// Whether nothing but a masked password follows.
fn is_lone<'a>(mut rest: impl Iterator<Item = &'a str>) -> bool {
    rest.next().is_some_and(|word| word.starts_with('*') && word.len() > 1)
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

    fn typed(system: Option<System>, line: &str) -> Option<&str> {
        user(line, Place { system, is_unformatted: true, is_prompted: false })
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
        ] {
            assert_eq!(typed(system, line), Some("ANN"), "{line}");
        }
    }

    #[test]
    fn other_commands_name_no_user() {
        for (system, line) in [
            (None, "CESN"),
            (None, "/SIGN OFF"),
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
