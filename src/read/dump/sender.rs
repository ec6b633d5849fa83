//! Who sent a record that has no direction mark.

use crate::base::Side;
use crate::datastream::{Aid, Coherence, Command};
use crate::ebcdic::{BLANK, CodePage};
use crate::read::telnet::{Header, best_coherence};

/// The likelier sender, and an explanation if the first byte is both a command and an AID.
pub(super) fn infer(record: &[u8], previous: Option<Side>) -> (Side, Option<String>) {
    let [host, terminal] = Side::BOTH.map(|side| best_coherence(record, side));
    let side = match host.cmp(&terminal) {
        std::cmp::Ordering::Greater => Side::Host,
        std::cmp::Ordering::Less => Side::Terminal,
        std::cmp::Ordering::Equal => previous.map_or(Side::Terminal, Side::other),
    };
    let data = match Header::split(record).filter(|_| Header::seems_present(record)) {
        Some((_, data)) if record[0] == 0 => data,
        Some(_) => &[],
        None => record,
    };
    let explain = |&first: &u8| {
        let key = format!("the {} key from the terminal", Aid::new(first).dfhaid()?);
        let command = format!("the {} command from the host", Command::from_code(first)?.name());
        let (chosen, other) = if side == Side::Host { (command, key) } else { (key, command) };
        let otherwise = side.other().name();
        Some(match (host.min(terminal) >= Coherence::Plain, host == terminal) {
            (true, true) => format!(
                "X'{first:02X}' is ambiguous: both {chosen} and {other} are coherent. The first is shown; `--from {otherwise}` gives the other."
            ),
            (true, false) => format!(
                "X'{first:02X}' is ambiguous: both {chosen} and {other} are coherent. The first is more usual and is shown; `--from {otherwise}` gives the other."
            ),
            (false, true) => format!(
                "X'{first:02X}' is read as {chosen}, though that fits no better than {other}; `--from` decides."
            ),
            (false, false) => format!(
                "X'{first:02X}' is read as {chosen}, because the bytes after it do not suit {other}; `--from` decides."
            ),
        })
    };
    (side, data.first().and_then(explain))
}

/// Whether bytes are a name or some words. Letters and digits are also AIDs and commands.
pub(super) fn is_mere_text(bytes: &[u8]) -> bool {
    let is_text =
        |&byte: &u8| byte == BLANK || CodePage::default().character(byte).is_ascii_alphanumeric();
    // A blank in second place is how a cursor address in the top row starts.
    bytes.len() >= 6 && bytes[1] != BLANK && bytes.iter().all(is_text)
}
