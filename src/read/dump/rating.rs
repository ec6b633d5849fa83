//! What settles the reading of a dump where its shape cannot: the user's word, and how much the bytes look like traffic.

use crate::base::Side;
use crate::datastream::{Address, AddressMode, Aid, Coherence, Command, Inbound, code};
use crate::ebcdic::{BLANK, CodePage};
use crate::read::capture::{KeyLog, LinkType, holds_tcp};
use crate::read::telnet::{Frame, Framer, Header, IAC, best_coherence};

/// The bytes before the data of a TIOA.
pub(super) const PREFIX: usize = 12;

pub(super) fn link_of(bytes: &[u8]) -> Option<LinkType> {
    let links = [
        LinkType::RAW,
        LinkType::ETHERNET,
        LinkType::LINUX_SLL,
        LinkType::LINUX_SLL2,
        LinkType::NULL,
        LinkType::RADIOTAP,
    ];
    links.into_iter().find(|&link| holds_tcp(link, bytes))
}

pub(super) fn rate(bytes: &[u8]) -> Coherence {
    let (mut framer, mut rest) = (Framer::default(), bytes);
    let either_side = |record: &[u8]| {
        best_coherence(record, Side::Host).max(best_coherence(record, Side::Terminal))
    };
    match framer.next(&mut rest) {
        _ if link_of(bytes).is_some() => Coherence::Convincing,
        Some(Frame::Record(record)) => either_side(record),
        Some(Frame::Command(_)) if bytes[0] == IAC => Coherence::Convincing,
        // The first line of several may end inside an order.
        _ => (0..bytes.len().min(3))
            .map(|cut| either_side(&bytes[..bytes.len() - cut]))
            .take(if bytes.len() > 6 { 3 } else { 1 })
            .max()
            .unwrap_or(Coherence::None),
    }
}

/// Recognises data that starts with an SBA, or with a null prefix and an SBA, as no record does.
pub(super) fn area_of(bytes: &[u8]) -> Option<Area> {
    let has_prefix = bytes.get(..PREFIX).is_some_and(|prefix| prefix.iter().all(|&byte| byte == 0));
    let data = &bytes[if has_prefix { PREFIX } else { 0 }..];
    let fields = || Inbound::without_header(data, Aid::ENTER, None, AddressMode::Standard).fields();
    let is_area = data.first() == Some(&code::SBA)
        && best_coherence(data, Side::Host) <= Coherence::Faulty
        && fields().all(|field| field.is_ok_and(|field| !field.has_orders));
    is_area.then_some(Area { has_prefix, ..Area::default() })
}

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

/// What the user says of a dump that its text does not.
#[derive(Clone, Copy)]
pub(crate) struct Hints<'a> {
    pub(crate) key_log: &'a KeyLog,
    /// Who sent what has no direction mark.
    pub(crate) sender: Option<Side>,
    pub(crate) area: Option<Area>,
}

/// Input data as a CICS program holds it, with no AID or cursor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Area {
    /// Whether the 12-byte prefix of a RECEIVE MAP FROM area comes first.
    pub has_prefix: bool,
    /// EIBAID. The default is ENTER.
    pub aid: Aid,
    /// EIBCPOSN, if it is known.
    pub cursor: Option<Address>,
}

impl Default for Area {
    fn default() -> Self {
        Self { has_prefix: false, aid: Aid::ENTER, cursor: None }
    }
}
