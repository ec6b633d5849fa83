//! Non-display data and its echoes. Exactly they are masked, and nothing else.

use arbitrary::{Result, Unstructured};
use dissect3270::Settings;
use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::simulate::{SBA, SF, ebcdic};

use super::marked::{self, Marked, Scene, erase, key, password, record, write};
use super::{abends, command_lines, losses, stand_ins};
use crate::harness::run_trials;

/// Non-display data in a write, an input, an answer to Read Buffer, and IMS's abend message.
fn hidden_field(u: &mut Unstructured<'_>) -> Result<Scene> {
    let (old, new, name) = (password(u)?, password(u)?, ebcdic("PART"));
    let fields = |start: &[u8], secret: &[u8]| {
        record(start).open(&[SF, 0x40]).open(&name).open(&[SF, 0x4C]).and(secret, true)
    };
    let input = key().at(1).open(&name).at(6).and(&new, true);
    let mut records =
        vec![(Host, fields(&[0xF5, 0xC3], &old).at(30).open(&[SF, 0x60])), (Terminal, input)];
    records.extend(match u.int_in_range(0..=3)? {
        0 => vec![
            (Host, record(&[0xF2])),
            (
                Terminal,
                fields(&[0x7D, 0x40, 0x40], &new)
                    .and(&vec![0; 24 - new.len()], true)
                    .open(&[SF, 0x60, 0xC1]),
            ),
        ],
        1 => {
            let message = ebcdic("DFS555I TRAN PART ABEND S0C7,U0000 ; MSG IN PROCESS: PART ");
            vec![(Host, erase().open(&message).and(&new, true).open(&ebcdic(" 2025/166")))]
        }
        // Text may come before the attribute that hides it, or land in a field that is there.
        2 => vec![(
            Host,
            write()
                .at(101)
                .and(&old, true)
                .at(100)
                .open(&[SF, 0x6C])
                .at(7)
                .and(&old, true)
                .at(40)
                .open(&name),
        )],
        // What follows an order that cannot be read could be anything.
        _ => vec![(Host, record(&[0xF1, 0xC2, SBA, 0x80, 0x40]).and(&old, true))],
    });
    Ok(records)
}

/// Secrets that come back in other ways, or that no field holds.
fn echo(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Scene> {
    let (secret, other) = (password(u)?, [ebcdic("W"), password(u)?].concat());
    let headline = || erase().open(&ebcdic("DFS555I TRAN PART ABEND S0C7,U0000 ;"));
    let lead = ebcdic(" MSG IN PROCESS: PART ");
    let typed = [(Host, erase().open(&[SF, 0x4C])), (Terminal, key().at(1).and(&secret, true))];
    let logon = |start: Marked| {
        start.open(&ebcdic("LOGON ANN/")).and(&secret, true).and(&[0x61], true).and(&other, true)
    };
    Ok(match u.int_in_range(0..=8)? {
        // The input that is repeated was not seen.
        0 => vec![(Host, headline().open(&lead[..17]).and(&secret, !shows_unknown))],
        1 => [
            &typed[..],
            &[
                (Host, headline()),
                (Terminal, record(&[0x6C])),
                (Host, erase().open(&lead).and(&secret, true)),
            ],
        ]
        .concat(),
        2 => {
            let kept = u.int_in_range(1..=secret.len() - 1)?;
            [&typed[..], &[(Host, headline().open(&lead).and(&secret[..kept], true).open(&[0x40]))]]
                .concat()
        }
        // Without that message, only the whole password counts.
        3 => [
            &typed[..],
            &[(Host, erase().open(&lead).and(&secret, true).open(&[0x40]).open(&secret[..2]))],
        ]
        .concat(),
        4 => vec![
            (Host, erase()),
            (Terminal, logon(key())),
            (Host, erase().open(&[SF, 0x60]).and(&other, true).at(80).open(&[SF, 0x40])),
            (Terminal, key().at(81).and(&secret, true).open(&ebcdic(" AGAIN"))),
            (Host, record(&[0xF2])),
            (
                Terminal,
                key()
                    .open(&[SF, 0x60])
                    .and(&other, true)
                    .open(&vec![0; 79 - other.len()])
                    .open(&[SF, 0x40])
                    .and(&secret, true)
                    .open(&[0; 30])
                    .and(&secret, true),
            ),
        ],
        // A magnetic stripe.
        5 => vec![(Host, erase()), (Terminal, record(&[0xE6, 0x40, 0x40]).and(&secret, true))],
        // Bytes after a command that takes none.
        6 => vec![(Host, record(&[0x6F]).and(&secret, true))],
        // A partition's input, in a record that holds more.
        7 => vec![(
            Terminal,
            record(&[0x88, 0, 4, 0x81, 0x80, 0, secret.len() as u8 + 3, 0x80]).and(&secret, true),
        )],
        // The last field wraps round to the start of an answer to Read Buffer.
        _ => vec![
            (Host, record(&[0xF2])),
            (
                Terminal,
                key().and(&secret, true).open(&[SF, 0x40]).open(&ebcdic("ANN")).open(&[SF, 0x4C]),
            ),
        ],
    })
}

/// A session that starts with no erase. Only a field whose attribute was seen is known to display.
fn unknown_screen(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Scene> {
    let (text, is_masked) = (password(u)?, !shows_unknown);
    let output = write()
        .at(300)
        .and(&text, is_masked)
        .at(10)
        .open(&[SF, 0x40])
        .open(&text)
        .at(30)
        .open(&[SF, 0x4C])
        .at(50)
        .open(&[SF, 0x60]);
    let input = key()
        .at(11)
        .open(&ebcdic("ANN"))
        .at(31)
        .and(&text, true)
        .at(500)
        .and(&ebcdic("BOB"), is_masked);
    Ok(vec![(Host, output), (Terminal, input)])
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (show_hidden, show_unknown) = (u.ratio(1, 8)?, u.arbitrary()?);
    let choice = u.int_in_range(0..=20)?;
    let scene = match choice {
        0 => unknown_screen(u, show_unknown)?,
        1 => hidden_field(u)?,
        2 | 3 => echo(u, show_unknown)?,
        4 => abends::repeated(u, show_unknown)?,
        5 => losses::uncovered(u)?,
        6 | 7 => losses::unreadable(u, show_unknown)?,
        8 => losses::pasted(u, show_unknown)?,
        9 => command_lines::in_fields(u)?,
        10 => abends::unsure(u, show_unknown)?,
        11 | 12 => losses::marks(u, show_unknown)?,
        13 => command_lines::remembered(u)?,
        14 => losses::structured_tail(u)?,
        15 => losses::garbled(u, show_unknown)?,
        _ => command_lines::scene(u)?,
    };
    marked::check(
        &scene,
        &with!(Settings::default(), show_hidden = show_hidden, show_unknown = show_unknown),
        choice == 8,
    );
    Ok(())
}

/// Each byte of each record is masked or shown as the table in `mask` says.
pub fn secrets(bytes: &[u8]) {
    run_trials(
        bytes,
        6,
        &[
            check,
            check,
            check,
            check,
            check,
            super::several_mishaps::check,
            super::doubts::check,
            stand_ins::check,
        ],
    );
}
