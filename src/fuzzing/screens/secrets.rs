//! Passwords outside non-display fields. Exactly they are masked, and nothing else.

use arbitrary::{Result, Unstructured};

use crate::base::Side;
use crate::fuzzing::harness::{observe, readable, run_trials, send_records};
use crate::session::EventKind;
use crate::settings::Settings;
use crate::simulate::elements::{SBA, SF, coded};
use crate::simulate::host::text;
use crate::simulate::page::ebcdic;

/// What the screen shows, and a line on which `%` stands for a password and `~` for one with a blank in it.
const LINES: [(&str, &str); 30] = [
    ("", "CESN USERID=ANN,PS=%"),
    ("", "CESN PS=%,USERID=ANN,NEWPS=%  MORE"),
    ("", "CESL USERID=ANN,PS=~,LANGUAGE=E"),
    ("", "CECI SIGNON USERID(ANN) PASSWORD(%) NEWPASSWORD('%')"),
    ("", "CECI VERIFY PHRASE('~') USERID(ANN)"),
    ("", "CONNECT PASSWORD=%,USER=ANN"),
    ("", "/SIGN ON ANN % GROUP CLERKS NEWPW % VERIFY %"),
    ("", "/SIG ANN USERD DESK %"),
    ("", "/SIGN PASSPHRASE ANN '~' APPL IMSA"),
    ("", "/SIGN ANN(%)"),
    ("", "/SIGN ANN (%)"),
    ("", "/LOCK TRAN PART (%) LTERM A(%"),
    ("", "LOGON ANN/% ACCT(1) PROC(ISPF)"),
    ("", "LOGON ANN/'~' RECONNECT"),
    ("", "LOGON ANN PROC(ISPF) RECONNECT"),
    ("", "TSO ANN/%"),
    ("", "TSO LOGON ANN/%"),
    ("", "LOGON ANN % HERE"),
    ("", "#CP LOGIN ANN BY BOB %"),
    ("", "LOGON APPLID(TSO) DATA(ANN/%)"),
    ("", "LOGON APPLID(TSO),DATA('ANN/% ACCT(1)'),LOGMODE(A)"),
    ("", "LOGON APPLID=IMSA,DATA=ANN %"),
    ("", "LOGON APPLID(IMSA) DATA(ANN,%)"),
    ("", "LOGON APPLID(TSO) DATA(ANN)"),
    ("CP READ", "L ANN %"),
    ("ENTER USERID", "ANN/%"),
    ("", "L ABC DEF"),
    ("", "N/A 12/31/2025"),
    ("", "DSORG=PS,PS=1 DATA(A/B)"),
    ("", "IT'S (ALL) LOW / (X)"),
];

/// Bytes, each with whether it must be masked.
#[derive(Default, Clone)]
struct Marked(Vec<(u8, bool)>);

impl Marked {
    fn open(self, bytes: &[u8]) -> Self {
        self.and(bytes, false)
    }

    fn and(mut self, bytes: &[u8], is_masked: bool) -> Self {
        self.0.extend(bytes.iter().map(|&byte| (byte, is_masked)));
        self
    }

    fn at(self, address: usize) -> Self {
        self.open(&[SBA]).open(&coded(address, true))
    }
}

fn record(start: &[u8]) -> Marked {
    Marked::default().open(start)
}

/// No keyword or name on a line has these characters, and no such password lies inside another.
fn password(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    Ok([ebcdic("qZ7"), text(u, &ebcdic("Z7$@"), 6)?].concat())
}

fn command_line(u: &mut Unstructured<'_>) -> Result<Vec<(Side, Marked)>> {
    let (&(prompt, line), is_lower) = (u.choose(&LINES)?, u.arbitrary()?);
    let screen = record(&[0xF5, 0xC3, SF, 0x60]).open(&ebcdic(prompt)).at(80).open(&[SF, 0x40]);
    let is_formatted = !prompt.is_empty() || u.arbitrary()?;
    let (mut input, mut first) = (record(&[0x7D, 0xC3, 0xC1]), None);
    input = if is_formatted { input.at(81) } else { input };
    for character in if is_lower { line.to_lowercase() } else { line.to_owned() }.chars() {
        let secret = match character {
            '%' => password(u)?,
            '~' => [password(u)?, ebcdic(" "), password(u)?].concat(),
            _ => Vec::new(),
        };
        input = if secret.is_empty() {
            input.open(&ebcdic(&character.to_string()))
        } else {
            input.and(&secret, true)
        };
        first = first.or(Some(secret).filter(|secret| !secret.is_empty()));
    }
    // The host repeats it, alone and as a part of another word.
    let first = first.unwrap_or_default();
    let echo = record(&[0xF5, 0xC3])
        .open(&ebcdic("NOT "))
        .and(&first, true)
        .open(&ebcdic(" BUT X"))
        .open(&first);
    Ok(vec![
        (Side::Host, if is_formatted { screen } else { record(&[0xF5, 0xC3]) }),
        (Side::Terminal, input),
        (Side::Host, echo),
    ])
}

/// Non-display data in a write, an input, an answer to Read Buffer, and IMS's abend message.
fn hidden_field(u: &mut Unstructured<'_>) -> Result<Vec<(Side, Marked)>> {
    let (old, new, name) = (password(u)?, password(u)?, ebcdic("PART"));
    let fields = |start: &[u8], secret: &[u8]| {
        record(start).open(&[SF, 0x40]).open(&name).open(&[SF, 0x4C]).and(secret, true)
    };
    let input = record(&[0x7D, 0x40, 0x40]).at(1).open(&name).at(6).and(&new, true);
    let mut records = vec![
        (Side::Host, fields(&[0xF5, 0xC3], &old).at(30).open(&[SF, 0x60])),
        (Side::Terminal, input),
    ];
    records.extend(match u.int_in_range(0..=3)? {
        0 => vec![
            (Side::Host, record(&[0xF2])),
            (
                Side::Terminal,
                fields(&[0x7D, 0x40, 0x40], &new)
                    .and(&vec![0; 24 - new.len()], true)
                    .open(&[SF, 0x60, 0xC1]),
            ),
        ],
        1 => {
            let message = ebcdic("DFS555I TRAN PART ABEND S0C7,U0000 ; MSG IN PROCESS: PART ");
            vec![(
                Side::Host,
                record(&[0xF5, 0xC3]).open(&message).and(&new, true).open(&ebcdic(" 2025/166")),
            )]
        }
        // Text may come before the attribute that hides it, or land in a field that is there.
        2 => vec![(
            Side::Host,
            record(&[0xF1, 0xC2])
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
        _ => vec![(Side::Host, record(&[0xF1, 0xC2, SBA, 0x80, 0x40]).and(&old, true))],
    });
    Ok(records)
}

/// Secrets that come back in other ways, or that no field holds.
fn echo(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Vec<(Side, Marked)>> {
    let (secret, other) = (password(u)?, [ebcdic("W"), password(u)?].concat());
    let (erase, key) = (|| record(&[0xF5, 0xC3]), || record(&[0x7D, 0x40, 0x40]));
    let headline = || erase().open(&ebcdic("DFS555I TRAN PART ABEND S0C7,U0000 ;"));
    let lead = ebcdic(" MSG IN PROCESS: PART ");
    let typed =
        [(Side::Host, erase().open(&[SF, 0x4C])), (Side::Terminal, key().at(1).and(&secret, true))];
    let logon = |start: Marked| {
        start.open(&ebcdic("LOGON ANN/")).and(&secret, true).and(&[0x61], true).and(&other, true)
    };
    Ok(match u.int_in_range(0..=8)? {
        // The input that is repeated was not seen.
        0 => vec![(Side::Host, headline().open(&lead[..17]).and(&secret, !shows_unknown))],
        1 => [
            &typed[..],
            &[
                (Side::Host, headline()),
                (Side::Terminal, record(&[0x6C])),
                (Side::Host, erase().open(&lead).and(&secret, true)),
            ],
        ]
        .concat(),
        2 => {
            let kept = u.int_in_range(1..=secret.len() - 1)?;
            [
                &typed[..],
                &[(Side::Host, headline().open(&lead).and(&secret[..kept], true).open(&[0x40]))],
            ]
            .concat()
        }
        // Without that message, the same text is something else.
        3 => [&typed[..], &[(Side::Host, erase().open(&lead).open(&secret))]].concat(),
        4 => vec![
            (Side::Host, erase()),
            (Side::Terminal, logon(key())),
            (Side::Host, erase().open(&[SF, 0x60]).and(&other, true).at(80).open(&[SF, 0x40])),
            (Side::Terminal, key().at(81).and(&secret, true).open(&ebcdic(" AGAIN"))),
            (Side::Host, record(&[0xF2])),
            (
                Side::Terminal,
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
        5 => vec![
            (Side::Host, erase()),
            (Side::Terminal, record(&[0xE6, 0x40, 0x40]).and(&secret, true)),
        ],
        // Bytes after a command that takes none.
        6 => vec![(Side::Host, record(&[0x6F]).and(&secret, true))],
        // A partition's input, in a record that holds more.
        7 => vec![(
            Side::Terminal,
            record(&[0x88, 0, 4, 0x81, 0x80, 0, secret.len() as u8 + 3, 0x80]).and(&secret, true),
        )],
        // The last field wraps round to the start of an answer to Read Buffer.
        _ => vec![
            (Side::Host, record(&[0xF2])),
            (
                Side::Terminal,
                key().and(&secret, true).open(&[SF, 0x40]).open(&ebcdic("ANN")).open(&[SF, 0x4C]),
            ),
        ],
    })
}

/// A session that starts with no erase. Only a field whose attribute was seen is known to display.
fn unknown_screen(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Vec<(Side, Marked)>> {
    let (text, is_masked) = (password(u)?, !shows_unknown);
    let write = record(&[0xF1, 0xC2])
        .at(300)
        .and(&text, is_masked)
        .at(10)
        .open(&[SF, 0x40])
        .open(&text)
        .at(30)
        .open(&[SF, 0x4C])
        .at(50)
        .open(&[SF, 0x60]);
    let input = record(&[0x7D, 0x40, 0x40])
        .at(11)
        .open(&ebcdic("ANN"))
        .at(31)
        .and(&text, true)
        .at(500)
        .and(&text, is_masked);
    Ok(vec![(Side::Host, write), (Side::Terminal, input)])
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let settings = Settings {
        show_hidden: u.ratio(1, 8)?,
        show_unknown: u.arbitrary()?,
        ..Settings::default()
    };
    let marked = match u.int_in_range(0..=7)? {
        3 | 4 => echo(u, settings.show_unknown)?,
        0 => unknown_screen(u, settings.show_unknown)?,
        1 | 2 => hidden_field(u)?,
        _ => command_line(u)?,
    };
    let records: Vec<(Side, Vec<u8>)> = marked
        .iter()
        .map(|(from, bytes)| (*from, bytes.0.iter().map(|&(byte, _)| byte).collect()))
        .collect();
    let mut expected = marked.iter().map(|(_, bytes)| {
        bytes
            .0
            .iter()
            .map(|&(byte, is_masked)| (!is_masked || settings.show_hidden).then_some(byte))
            .collect()
    });
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| {
            let (bytes, screen) = match event.kind {
                EventKind::Output(output) => (output.bytes, output.screen),
                EventKind::Input(input) => (input.bytes, Some(input.screen)),
                EventKind::Reply(reply) => (reply.bytes, None),
                _ => return,
            };
            let found = readable(bytes);
            assert_eq!(
                Some(&found),
                expected.next().as_ref(),
                "{}",
                bytes.redacted(Default::default())
            );
            let is_in_record = found.windows(3).any(|three| three == [0x98, 0xE9, 0xF7].map(Some));
            let is_on_screen = screen.is_some_and(|screen| {
                screen.is_known() && screen.rows().iter().any(|row| row.contains("qZ7"))
            });
            assert!(
                settings.show_hidden || is_in_record || !is_on_screen,
                "the screen shows a password"
            );
        },
    );
    assert!(expected.next().is_none(), "a record is missing");
    Ok(())
}

/// Each byte of each record is masked or shown as the table in `secret` says.
pub fn secrets(bytes: &[u8]) {
    run_trials(bytes, 4, &[check, check, super::doubts::check]);
}
