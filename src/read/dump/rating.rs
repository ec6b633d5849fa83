//! How much some bytes look like traffic, which settles what the shape of a dump cannot.

use super::Area;
use crate::base::Side;
use crate::datastream::{AddressMode, Aid, Coherence, Inbound, code};
use crate::read::capture::{LinkType, holds_tcp};
use crate::read::telnet::{Frame, Framer, IAC, best_coherence};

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
