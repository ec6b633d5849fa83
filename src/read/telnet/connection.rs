//! Both directions of one Telnet connection, and whether the TN3270E header is in use.

use super::{DataType, Frame, Framer, Header, IAC, Negotiation, Verb, best_coherence, option};
use crate::base::text::counted;
use crate::base::{Finding, FindingCode, Side, limits};
use crate::datastream::{Aid, Coherence, ScreenSize, coherence};
use crate::read::wire::{
    Control, Gap, Integrity, Payload, SequenceNumber, SessionWire, TcpPosition,
};

/// The lowest of the commands that negotiate.
const SUBNEGOTIATION: u8 = 0xFA;

#[derive(Default)]
struct Direction {
    framer: Framer,
    /// `None` until negotiation or the records themselves say.
    has_header: Option<bool>,
    /// The next record may have lost its start.
    out_of_step: bool,
    /// The other side has since sent a record, as it does when this side's last one is complete.
    was_answered: bool,
    /// Where bytes were first dropped from the record in hand.
    dropped_at: Option<usize>,
    /// Outside record mode, the pending bytes are not lines of text. They may yet be a record.
    is_binary: bool,
    /// The pending bytes began in record mode, so they stay a record whatever is negotiated meanwhile.
    began_as_record: bool,
    /// What the sender had of the other stream when it began the record in hand.
    acknowledged: Option<SequenceNumber>,
}

#[derive(Default)]
pub struct Connection {
    directions: [Direction; 2],
    /// Records or their negotiation were seen, so data is not line-by-line text.
    record_mode: bool,
    /// END-OF-RECORD has been turned off, so BINARY alone does not bring records back.
    lacks_end_of_record: bool,
    trust: Trust,
}

impl Connection {
    /// For a session that was seen to start, but with no negotiation, as behind a gateway.
    pub(crate) fn unnegotiated() -> Self {
        Self { record_mode: true, ..Self::default() }
    }

    /// For a session whose start was not seen.
    pub fn joined_late() -> Self {
        let mut connection = Self::unnegotiated();
        connection.directions.iter_mut().for_each(|direction| direction.out_of_step = true);
        connection
    }

    pub fn pasted(trust: Trust) -> Self {
        Self { trust, ..Self::default() }
    }

    /// Decodes bytes from one side. It stops after START-TLS FOLLOWS, and returns what is left.
    pub(crate) fn feed<'a>(
        &mut self,
        from: Side,
        mut bytes: &'a [u8],
        out: &mut SessionWire<'_>,
    ) -> Option<&'a [u8]> {
        let may_end_line = !self.record_mode && bytes.contains(&b'\n');
        let tcp = out.tcp;
        while let Some(&first) = bytes.first() {
            let [host, terminal] = &mut self.directions;
            let (direction, other) =
                if from == Side::Host { (host, terminal) } else { (terminal, host) };
            let is_between_records = direction.framer.pending().is_empty();
            let has_text = !self.record_mode && (first != IAC || !is_between_records);
            if is_between_records {
                direction.acknowledged = tcp.acknowledged;
                direction.began_as_record = self.record_mode;
            }
            let Some(frame) = direction.framer.next(&mut bytes) else { break };
            out.tcp =
                TcpPosition { acknowledged: direction.acknowledged, ..tcp.short_of(bytes.len()) };
            let has_dropped = matches!(frame, Frame::StrayIac | Frame::BadSubnegotiation);
            match frame {
                Frame::Record(record) => {
                    other.was_answered |= other.out_of_step && other.framer.pending().is_empty();
                    let may_be_tail = direction.out_of_step && !direction.was_answered;
                    let dropped_at = direction.dropped_at.take();
                    (self.record_mode, direction.is_binary) = (true, false);
                    if direction.out_of_step {
                        direction.out_of_step = false;
                        if !starts_properly(record, from, direction.has_header) {
                            out.control(Control::Gap(from, Gap::Unframed(record.len())));
                            out.finding(Finding::new(
                                FindingCode::IncompleteRecord,
                                format!("{} bytes from the {} are the end of a record whose start is missing", record.len(), from.name()),
                            ));
                            continue;
                        }
                    }
                    let has_header = direction.has_header.unwrap_or_else(|| Header::seems_present(record));
                    // Pasted records need not agree with each other on the header.
                    if direction.has_header.is_none() && self.trust == Trust::Captured && best_coherence(record, from) == Coherence::Convincing {
                        direction.has_header = Some(has_header);
                    }
                    let arrival = Arrival {
                        has_header,
                        is_whole: true,
                        may_be_tail,
                        dropped_at,
                        trust: self.trust,
                    };
                    deliver(from, record, arrival, out);
                }
                Frame::Command(command) => {
                    let effect = Effect::of(&Negotiation::parse(command));
                    if has_text {
                        let command = command.to_vec();
                        self.flush_text(from, true, out);
                        if command[0] >= SUBNEGOTIATION {
                            self.flush_preamble(from, out);
                        }
                        out.payload(from, Payload::Command, &command);
                    } else {
                        out.payload(from, Payload::Command, command);
                    }
                    if self.apply(effect, from, out) {
                        out.tcp = tcp;
                        return Some(bytes);
                    }
                }
                Frame::StrayIac if direction.out_of_step => {}
                Frame::StrayIac => out.finding(Finding::new(
                    FindingCode::MalformedTelnet,
                    format!("the {} sent an X'FF' that is neither doubled nor a Telnet command; it and the next byte were dropped", from.name()),
                )),
                Frame::BadSubnegotiation => out.finding(Finding::new(
                    FindingCode::MalformedTelnet,
                    format!("a subnegotiation from the {} has no IAC SE within {} bytes", from.name(), limits::SUBNEGOTIATION_BYTES),
                )),
                Frame::OversizeRecord => {
                    out.control(Control::Gap(from, Gap::Oversize));
                    out.finding(Finding::new(FindingCode::Limit, format!("a record from the {} is longer than {} bytes and was dropped", from.name(), limits::RECORD_BYTES)));
                }
            }
            if has_dropped {
                let direction = &mut self.directions[from as usize];
                // A paste may start with a record, with no negotiation to say so.
                if self.record_mode || self.trust != Trust::Captured {
                    direction.dropped_at.get_or_insert(direction.framer.pending().len());
                }
            }
        }
        if may_end_line && !self.record_mode {
            self.flush_text(from, false, out);
        }
        None
    }

    /// Decodes bytes in which START-TLS changes nothing, because they are in the clear already.
    pub fn feed_all(&mut self, from: Side, mut bytes: &[u8], out: &mut SessionWire<'_>) {
        while let Some(rest) = self.feed(from, bytes, out) {
            bytes = rest;
        }
    }

    /// Decodes one command that has lost its IAC.
    pub(crate) fn feed_command(&mut self, from: Side, command: &[u8], out: &mut SessionWire<'_>) {
        out.payload(from, Payload::Command, command);
        self.apply(Effect::of(&Negotiation::parse(command)), from, out);
    }

    /// Bytes were dropped at an offset in the next record, whose side is not known yet.
    pub(crate) fn note_garbling(&mut self, at: usize) {
        self.directions.iter_mut().for_each(|direction| _ = direction.dropped_at.get_or_insert(at));
    }

    /// Decodes one record that has no Telnet framing.
    pub(crate) fn feed_record(&mut self, from: Side, record: &[u8], out: &mut SessionWire<'_>) {
        let has_header = self.directions[from as usize].has_header;
        let has_header = has_header.unwrap_or_else(|| Header::seems_present(record));
        let dropped_at =
            self.directions.iter_mut().filter_map(|direction| direction.dropped_at.take()).min();
        deliver(
            from,
            record,
            Arrival {
                has_header,
                is_whole: true,
                may_be_tail: false,
                dropped_at,
                trust: self.trust,
            },
            out,
        );
    }

    /// Returns whether TLS follows.
    fn apply(&mut self, effect: Effect, from: Side, out: &mut SessionWire<'_>) -> bool {
        let [host, terminal] = &mut self.directions;
        match effect {
            Effect::Nothing => {}
            Effect::TlsFollows => return true,
            Effect::HeaderOn => (host.has_header, terminal.has_header) = (Some(true), Some(true)),
            // The terminal may have a record on its way, so its side waits for its own answer.
            Effect::HeaderOff if from == Side::Host => {
                (host.has_header, terminal.has_header) = (Some(false), None)
            }
            Effect::HeaderOff => {
                (host.has_header, terminal.has_header) = (Some(false), Some(false))
            }
            Effect::RecordsOn => {
                self.lacks_end_of_record = false;
                for direction in [host, terminal] {
                    direction.has_header.get_or_insert(false);
                }
            }
            Effect::RecordsOff => self.lacks_end_of_record = true,
            Effect::BinaryOn | Effect::BinaryOff => {}
        }
        let is_classic = self.directions[Side::Host as usize].has_header == Some(false);
        let is_on = match effect {
            Effect::BinaryOn => is_classic && !self.lacks_end_of_record,
            _ => matches!(effect, Effect::HeaderOn | Effect::RecordsOn),
        };
        match effect {
            _ if is_on && !self.record_mode => {
                self.flush_text(from.other(), true, out);
                self.flush_preamble(from.other(), out);
                self.record_mode = true;
            }
            Effect::BinaryOff if is_classic => self.record_mode = false,
            Effect::HeaderOff | Effect::RecordsOff => self.record_mode = false,
            _ => {}
        }
        false
    }

    /// Passes on pending plain Telnet text, a line at a time. `all` includes an unfinished line.
    fn flush_text(&mut self, from: Side, all: bool, out: &mut SessionWire<'_>) {
        let Direction { framer, is_binary, dropped_at, .. } = &mut self.directions[from as usize];
        while !*is_binary {
            let pending = framer.pending();
            let line =
                memchr::memchr(b'\n', pending).map(|at| at + 1).or(all.then_some(pending.len()));
            let is_text = |line: &[u8]| {
                line.iter().all(|byte| matches!(byte, 0 | 7..=13 | 0x1B | 0x20..0x80))
            };
            match line {
                None | Some(0) => return,
                Some(length) if is_text(&pending[..length]) && !Header::seems_present(pending) => {
                    out.payload(from, Payload::PlainText, framer.take_pending(length));
                    *dropped_at = dropped_at.and_then(|at| at.checked_sub(length));
                }
                Some(_) => *is_binary = true,
            }
        }
    }

    /// Negotiation shows that what came before it was no record: a proxy's handshake, or a banner.
    fn flush_preamble(&mut self, from: Side, out: &mut SessionWire<'_>) {
        let Direction { framer, is_binary, began_as_record, dropped_at, .. } =
            &mut self.directions[from as usize];
        // Only its start is judged, so that many commands do not each pay for all of it.
        let start = &framer.pending()[..framer.pending().len().min(256)];
        // SOCKS and PROXY start with bytes that are also commands in the local coding.
        let may_be_record =
            Header::seems_present(start) && start[0] == 0 && start.len() > Header::LENGTH
                || start.first() >= Some(&0x60);
        let is_record = may_be_record && best_coherence(start, from) == Coherence::Convincing;
        if !start.is_empty() && !is_record && !*began_as_record {
            out.payload(from, Payload::PlainText, framer.take_pending(usize::MAX));
            (*is_binary, *dropped_at) = (false, None);
        }
    }

    /// Bytes from one side were lost. What came of the record in hand is still passed on.
    pub fn gap(&mut self, from: Side, gap: Gap, out: &mut SessionWire<'_>) {
        let end = if gap == Gap::SnapLength { RecordEnd::Cut } else { RecordEnd::Lost };
        self.flush_record(from, end, out);
        let direction = &mut self.directions[from as usize];
        (direction.is_binary, direction.dropped_at) = (false, None);
        (direction.framer, direction.out_of_step, direction.was_answered) =
            (Framer::default(), true, false);
        out.control(Control::Gap(from, gap));
    }

    /// The input has ended.
    pub fn finish(&mut self, out: &mut SessionWire<'_>) {
        for from in Side::BOTH {
            if !self.record_mode {
                self.flush_text(from, true, out);
            }
            let framer = &self.directions[from as usize].framer;
            let (length, in_command) = (framer.pending().len(), framer.is_in_command());
            // People often leave the last IAC EOR off what they paste.
            let whole = self.trust != Trust::Captured && !in_command;
            self.flush_record(from, if whole { RecordEnd::Implied } else { RecordEnd::Lost }, out);
            if !whole && (length > 0 || in_command) {
                out.finding(Finding::new(FindingCode::IncompleteRecord, format!("the data from the {} ends after {length} bytes of a record, with no IAC EOR", from.name())));
            }
        }
    }

    fn flush_record(&mut self, from: Side, end: RecordEnd, out: &mut SessionWire<'_>) {
        let whole = end == RecordEnd::Implied;
        let direction = &mut self.directions[from as usize];
        let record = direction.framer.take_pending(usize::MAX);
        if record.is_empty()
            || (direction.out_of_step && !starts_properly(record, from, direction.has_header))
        {
            return;
        }
        let has_header = direction.has_header.unwrap_or_else(|| Header::seems_present(record));
        if whole || !has_header || record.len() > Header::LENGTH {
            let may_be_tail = direction.out_of_step && !direction.was_answered;
            if end == RecordEnd::Lost {
                out.control(Control::WrongTime);
            }
            out.tcp = TcpPosition { end: None, acknowledged: direction.acknowledged };
            deliver(
                from,
                record,
                Arrival {
                    has_header,
                    is_whole: whole,
                    may_be_tail,
                    dropped_at: direction.dropped_at.take(),
                    trust: self.trust,
                },
                out,
            );
        }
    }

    pub(crate) fn footprint(&self) -> usize {
        self.directions.iter().map(|direction| direction.framer.footprint()).sum()
    }
}

/// Why a record is handed on without its IAC EOR.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RecordEnd {
    /// A paste ends there.
    Implied,
    /// A snap length took the rest of the packet in hand.
    Cut,
    /// The rest never came, which shows only later.
    Lost,
}

/// What a command changes in the framing.
#[derive(Clone, Copy)]
enum Effect {
    Nothing,
    HeaderOn,
    HeaderOff,
    RecordsOn,
    RecordsOff,
    BinaryOn,
    BinaryOff,
    TlsFollows,
}

impl Effect {
    fn of(negotiation: &Negotiation<'_>) -> Self {
        match negotiation {
            Negotiation::DeviceRequest(_)
            | Negotiation::DeviceIs(_)
            | Negotiation::Functions { .. } => Self::HeaderOn,
            Negotiation::Option(Verb::Wont | Verb::Dont, option::TN3270E) => Self::HeaderOff,
            Negotiation::Option(Verb::Will | Verb::Do, option::END_OF_RECORD) => Self::RecordsOn,
            Negotiation::Option(Verb::Wont | Verb::Dont, option::END_OF_RECORD) => Self::RecordsOff,
            Negotiation::Option(Verb::Will | Verb::Do, option::BINARY) => Self::BinaryOn,
            Negotiation::Option(Verb::Wont | Verb::Dont, option::BINARY) => Self::BinaryOff,
            Negotiation::TlsFollows => Self::TlsFollows,
            _ => Self::Nothing,
        }
    }
}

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
