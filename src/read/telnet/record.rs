//! Judges one framed record, takes its header off, and hands it on.

use super::{DataType, Header, best_coherence};
use crate::base::text::counted;
use crate::base::{Finding, FindingCode, Side};
use crate::datastream::{Aid, Coherence, ScreenSize, coherence};
use crate::read::wire::{Control, Gap, Integrity, Payload, SessionWire};

/// Whether bytes that follow a gap are the start of a record, and not the tail of one.
pub(super) fn starts_properly(record: &[u8], from: Side, has_header: Option<bool>) -> bool {
    let seems_headed = Header::seems_present(record);
    if has_header.is_some_and(|expected| expected != seems_headed) {
        return false;
    }
    // A record that is itself cut may end inside an order, so shorter readings count too.
    let rating = (0..record.len().min(8))
        .map(|cut| best_coherence(&record[..record.len() - cut], from))
        .take(if record.len() > 16 { 8 } else { 1 })
        .max()
        .unwrap_or(Coherence::None);
    match rating {
        // A header that has lost its start takes the AID and cursor with it, and the rest is a tail.
        _ if seems_headed
            && from == Side::Terminal
            && record[0] == 0
            && !is_true_header(record) =>
        {
            starts_properly(&record[Header::LENGTH..], from, Some(false))
        }
        _ if seems_headed => rating >= Coherence::Faulty,
        // The AID of an answer to a read is also a common byte of an address, or a character.
        _ if from == Side::Terminal
            && matches!(record, [0x60 | 0x61 | 0xE8, ..])
            && record.len() <= ScreenSize::MODEL_2.positions() =>
        {
            false
        }
        Coherence::Convincing => true,
        // Capitals and digits are also AIDs and commands, so the tail of some text proves nothing.
        Coherence::Plain => record.len() <= 3 || record[0] < 0xC1,
        _ => false,
    }
}

/// How a record came out of its stream.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub(super) has_header: bool,
    pub(super) is_whole: bool,
    /// It is the first after a gap, so any start that it seems to have may be chance.
    pub(super) may_be_tail: bool,
    /// Where bytes were first dropped from it.
    pub(super) dropped_at: Option<usize>,
    pub(super) trust: Trust,
}

/// How sure it is that some bytes are records, and from the side that they are given to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Trust {
    #[default]
    Captured,
    /// A known layout says so, in text that someone has cut out.
    Pasted,
    /// Only a mark, the user or a guess says so.
    Guessed,
}

/// Why a record cannot be from the side that it was given to, and what to try.
#[cold]
fn objection(from: Side, data: &[u8]) -> Option<String> {
    let [own, other] = [from, from.other()].map(|side| coherence(data, side));
    let (&first, count) = (data.first()?, counted(data.len(), "byte"));
    let (side, other_side, mark) =
        (from.name(), from.other().name(), if from == Side::Host { '>' } else { '<' });
    let advice = format!("give --from {other_side} or mark them with {mark}");
    match (own, other) {
        (Coherence::Convincing, _) => None,
        (_, Coherence::Convincing) => Some(format!(
            "{count} are given to the {side}, but read much better as a record from the {other_side}; {advice}"
        )),
        (Coherence::None, Coherence::Plain) => Some(format!(
            "{count} cannot be from the {side}, but could be from the {other_side}; {advice}"
        )),
        (Coherence::None, _) => Some(format!(
            "{count} that start with X'{first:02X}' are no 3270 record from the {side}; take off any offset or header that comes before the record, or give --area if it has lost its AID"
        )),
        _ => None,
    }
}

/// A terminal sends no nulls, so the middle of an input cannot pass for a header. A header that
/// has lost a byte or two can, and then the AID stands where the sequence number should be.
fn is_true_header(record: &[u8]) -> bool {
    record.iter().take(Header::LENGTH).skip(3).all(|&byte| !Aid::new(byte).is_defined())
}

#[inline(always)]
pub(super) fn deliver(from: Side, record: &[u8], arrival: Arrival, out: &mut SessionWire<'_>) {
    let Arrival { has_header, is_whole, may_be_tail, dropped_at, trust } = arrival;
    if trust == Trust::Guessed
        && let Some(data) = if has_header { Header::data_3270(record) } else { Some(record) }
        && let Some(objection) = objection(from, data)
    {
        // It may have been a screen, or an input, whichever side it was given to.
        Side::BOTH.into_iter().for_each(|side| out.control(Control::Gap(side, Gap::Unread)));
        return out.finding(Finding::new(FindingCode::DoubtfulDump, objection));
    }
    let may_be_tail =
        may_be_tail && !(has_header && from == Side::Terminal && is_true_header(record));
    let is_convincing = |side| best_coherence(record, side) == Coherence::Convincing;
    let is_doubtful = may_be_tail
        || dropped_at.is_some()
        || (trust == Trust::Pasted && is_convincing(from.other()) && !is_convincing(from));
    let dropped_at = dropped_at.map(|at| {
        let in_data = at.saturating_sub(if has_header { Header::LENGTH } else { 0 });
        u16::try_from(in_data).unwrap_or(u16::MAX)
    });
    let payload = Payload::Data3270(Integrity { is_whole, is_doubtful, dropped_at });
    if !has_header {
        return out.payload(from, payload, record);
    }
    match Header::split(record) {
        Some((header @ Header { data_type: DataType::Data3270, .. }, data)) => {
            out.headed(from, header, payload, data);
        }
        Some((header, data)) => out.headed(from, header, Payload::Other(header), data),
        None if record.is_empty() => {}
        None => {
            out.control(Control::Gap(from, Gap::Unframed(record.len())));
            out.finding(Finding::new(
                FindingCode::MalformedTelnet,
                format!(
                    "a record of {} bytes from the {} has no valid TN3270E header",
                    record.len(),
                    from.name()
                ),
            ));
        }
    }
}
