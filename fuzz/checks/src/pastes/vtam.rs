//! All that a VTAM buffer trace holds, for two terminals at once.

use arbitrary::{Result, Unstructured};
use dissect3270::Settings;
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::simulate::ebcdic;

use super::pasted::Pasted;
use super::shapes::{grouped, gutter, rows};
use crate::story;

/// The first byte of an RH, for data that is alone in its chain.
const ONLY: u8 = 0x03;

struct Entry<'a> {
    terminal: &'a str,
    host: &'a str,
    from: Side,
}

impl Entry<'_> {
    fn heading(&self, more: &str) -> String {
        let Self { terminal, host, .. } = self;
        let (to, from, way) = if self.from == Host {
            (terminal, host, "OUTBOUND")
        } else {
            (host, terminal, "INBOUND")
        };
        format!(" BUFF     NETA.{to} /NETA.{from}     LRC(000,000)     {way} {more}\n")
    }

    fn data(bytes: &[u8]) -> String {
        rows(bytes, 16, |_, row| {
            format!("         {:35}  *{:16}*", grouped(row, 4, " "), gutter(row, true))
        })
    }

    /// An RU of some length, of which the trace has `bytes`.
    fn part(&self, header: u8, length: usize, bytes: &[u8]) -> String {
        format!(
            "{} VTAM    TH=40000000 00000000 {:04X}  RH={header:02X}8000\n{}",
            self.heading(""),
            length + 3,
            Self::data(bytes)
        )
    }

    fn unit(&self, header: u8, bytes: &[u8]) -> String {
        self.part(header, bytes.len(), bytes)
    }

    fn user_copy(&self, bytes: &[u8]) -> String {
        format!("{} USER\n{}", self.heading(""), Self::data(bytes))
    }
}

/// Some entries, the words for them, and how many RUs are passed over.
fn step(u: &mut Unstructured<'_>, terminal: &str) -> Result<(String, Vec<String>, usize)> {
    let [out, back] = Side::BOTH.map(|from| Entry { terminal, host: "APPL", from });
    let logon = Entry { host: "VTAM", ..out };
    let screen = story::screen(u)?;
    let (whole, (head, tail)) =
        (vec![story::record(Host, &screen)], screen.split_at(story::SCREEN_TEXT + 1));
    let said = |kind, from, words| vec![story::message(kind, from, words)];
    let cut = vec![story::cut(Host, head), story::finding("incomplete-record")];
    Ok(match u.int_in_range(0..=12)? {
        0 => {
            let image =
                [&[0x31][..], &[0; 13], &[2], &[0; 9], &[2, 0, 0, 4], &ebcdic("APPL")].concat();
            (out.unit(0x6B, &image) + &back.unit(0xEB, &[0x31]), said("bind", Host, "APPL"), 1)
        }
        1 => (out.unit(0x6B, &[0x32, 1]), said("unbind", Host, "normal end"), 0),
        2 => {
            let mut told =
                said("response", Terminal, "negative, to sequence number 0: sense code 10050000");
            told.push(story::finding("negative-response"));
            (back.unit(0x87, &[0x10, 5, 0, 0, 0xF5]), told, 0)
        }
        // Start Data Traffic, a BID with its refusal, and flow control that starts as UNBIND does.
        3 => (
            [
                out.unit(0x6B, &[0xA0]),
                out.unit(0x4B, &[0xC8]),
                back.unit(0xCF, &[8, 0x13, 0, 0]),
                out.unit(0x4B, &[0x32]),
            ]
            .concat(),
            Vec::new(),
            4,
        ),
        4 => (
            logon.unit(0x0B, &[0x81, 0x06, 0x20]) + &logon.unit(ONLY, &ebcdic("WELCOME")),
            said("sscp-lu", Host, "WELCOME"),
            1,
        ),
        5 => (
            out.part(ONLY, 40, &[]) + "  CONFIDENTIAL AND SUPPRESSED\n",
            vec![story::finding("gap")],
            0,
        ),
        6 => (out.unit(0x01, tail), vec![story::finding("gap")], 0),
        7 => (out.part(ONLY, screen.len(), head), cut, 0),
        8 => (out.user_copy(&screen) + &out.part(ONLY, screen.len(), head), cut, 0),
        9 => {
            let key = story::key(u)?;
            let told = [whole.clone(), vec![story::record(Terminal, &key); 2]].concat();
            // The second key is there only as the application's copy.
            (
                [
                    out.unit(ONLY, &screen),
                    back.unit(ONLY, &key),
                    back.user_copy(&key),
                    back.user_copy(&key),
                ]
                .concat(),
                told,
                0,
            )
        }
        10 => (
            out.part(ONLY, screen.len(), head) + &out.heading("LAST SEGMENT") + &Entry::data(tail),
            whole,
            0,
        ),
        11 => {
            let note = [&[0xF1, 0xC2][..], &ebcdic(" SUPPRESSED ")].concat();
            (out.unit(ONLY, &note), vec![story::record(Host, &note)], 0)
        }
        _ => (
            [out.unit(0x02, head), out.unit(0x00, &tail[..2]), out.unit(0x01, &tail[2..])].concat(),
            whole,
            0,
        ),
    })
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut text, mut sessions, mut others) = (String::new(), Vec::new(), 0);
    for terminal in ["LU2", "LU1"] {
        // It differs from every other record, so that no USER copy can be taken for its own.
        let first = [0xF1, 0xC2, 0x13];
        text += &Entry { terminal, host: "APPL", from: Host }.unit(ONLY, &first);
        let (entries, told, passed_over) = step(u, terminal)?;
        text += &entries;
        sessions.push([vec![story::record(Host, &first)], told].concat());
        others += passed_over;
    }
    let pasted = Pasted::with(&text, &Settings::default(), story::of_any);
    pasted.assert_sessions(&sessions);
    pasted.assert_says(&format!("Passed over {others} RU"), others.min(1));
    Ok(())
}
