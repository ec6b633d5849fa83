//! A capture that is rebuilt from the events: decrypted, in order, masked, and with comments.

mod tcp;
mod telnet;

use super::{Draft, Out, Report, Reported, Writer};
use crate::base::text::Printable;
use crate::base::{FindingCode, Place, Side, Timestamp};
use crate::datastream::{AddressMode, Aid};
use crate::mask::{StandInMaker, stand_in_spans, starred_characters};
use crate::read::capture::RELAYED_INTERFACE;
use crate::read::wire::StandIns;
use crate::session::{BySlot, Event, EventKind, Input, Session, WireEvent};
use crate::step::{Answer, Detail, Step, Verdict, describe};
use tcp::{Packets, Tcp};
use telnet::Telnet;

pub(crate) struct Pcapng {
    shows_hidden: bool,
    shows_unknown: bool,
    /// The traffic comes from the relay, and not from a capture.
    is_relayed: bool,
    /// When the capture ended, if a session was still waiting then.
    waited_until: Option<Timestamp>,
}

impl Pcapng {
    pub(crate) fn new(shows_hidden: bool, shows_unknown: bool) -> Self {
        Self { shows_hidden, shows_unknown, is_relayed: false, waited_until: None }
    }

    pub(crate) fn of_relay(shows_hidden: bool, shows_unknown: bool) -> Self {
        Self { is_relayed: true, ..Self::new(shows_hidden, shows_unknown) }
    }

    fn warning(&self) -> Option<&'static str> {
        match (self.shows_hidden, self.shows_unknown) {
            (true, _) => Some("This capture was made with --show-hidden, and may hold passwords."),
            (_, true) => Some(
                "This capture was made with --show-unknown, and may hold passwords from screens that are not known.",
            ),
            _ => None,
        }
    }
}

impl Report for Pcapng {
    type Writer = PacketWriter;

    fn writer(&self) -> PacketWriter {
        PacketWriter { is_relayed: self.is_relayed, ..PacketWriter::default() }
    }

    fn take(&mut self, time: Timestamp, _: Out<'_>) {
        self.waited_until = self.waited_until.max(Some(time));
    }

    fn preamble(&self) -> Vec<u8> {
        let masking = self.warning().unwrap_or(
            "Masked bytes are replaced by * or #, and a comment lists them. All other text on the screens is as it was.",
        );
        let (interface, how) = if self.is_relayed {
            (
                RELAYED_INTERFACE,
                "without their TLS. The data and times are real, and the TCP around them is made up",
            )
        } else {
            ("rebuilt by dissect3270", "decrypted, in order, and without retransmissions")
        };
        let comment = format!(
            "TN3270 sessions, {interface}: {how}. {masking} \
             Each key's packet has a comment. If the host's port is not 23, use Decode As, Telnet."
        );
        let kinds = if self.is_relayed { &[Tcp::OfFile][..] } else { &[Tcp::OfFile, Tcp::MadeUp] };
        tcp::start(&comment, interface, kinds)
    }

    /// A recording must be readable whenever it is killed.
    fn starts_at_once(&self) -> bool {
        self.is_relayed
    }

    fn finish(&mut self, reported: &Reported, out: Out<'_>) -> Vec<String> {
        if self.waited_until.is_some() {
            // An empty frame of an EtherType that is set aside for experiments.
            let mut frame = [0; 60];
            frame[..14].copy_from_slice(&[2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2, 0x88, 0xB5]);
            let mut block = Vec::new();
            tcp::packet(
                &frame,
                0,
                self.waited_until,
                Tcp::OfFile,
                ["The original capture ends here, with a session still waiting."],
                &mut block,
            );
            out(&block);
        }
        self.warning().map(str::to_owned).into_iter().chain(reported.masking_hint()).collect()
    }
}

struct Open {
    telnet: Telnet,
    stand_ins: StandInMaker,
    /// The latest exchange ended with no unlock.
    waited_in_vain: bool,
    /// It has a finding that may rest on how long the capture went on.
    has_stalled: bool,
}

#[derive(Default)]
pub(crate) struct PacketWriter {
    is_relayed: bool,
    open: BySlot<Option<Open>>,
    /// That of the latest event, until its wire event comes.
    record: Vec<u8>,
}

/// Puts back the AID and the cursor, if the record came without them.
fn with_header(input: &Input<'_>, mut record: Vec<u8>) -> Vec<u8> {
    if input.data_offset == 0 {
        let cursor = (!input.aid.is_short_read())
            .then(|| input.cursor.unwrap_or_default().encode(AddressMode::Standard));
        record.splice(..0, [input.aid.code()].into_iter().chain(cursor.into_iter().flatten()));
    }
    record
}

/// Puts the record of a partition back into its structured field.
fn in_partition(partition: u8, record: &[u8]) -> Vec<u8> {
    const INBOUND_3270DS: u8 = 0x80;
    // A length of 0 means "to the end of the record".
    let [high, low] = u16::try_from(record.len() + 4).unwrap_or(0).to_be_bytes();
    [&[Aid::STRUCTURED_FIELD.code(), high, low, INBOUND_3270DS, partition], record].concat()
}

impl PacketWriter {
    fn open(&mut self, session: &Session, out: &mut Vec<u8>) -> &mut Open {
        let kind = if self.is_relayed {
            Some(Tcp::OfFile)
        } else {
            session.client.is_none().then_some(Tcp::MadeUp)
        };
        self.open.of(session).get_or_insert_with(|| Open {
            telnet: Telnet::open(session, kind, &mut Packets { time: session.started, bytes: out }),
            stand_ins: StandInMaker::default(),
            waited_in_vain: false,
            has_stalled: false,
        })
    }
}

impl Writer for PacketWriter {
    type Note = Timestamp;

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<Timestamp>) {
        let Some(session) = event.session else { return };
        if let EventKind::SessionEnd = event.kind {
            self.open.take(session);
            return;
        }
        let open = self.open(session, &mut out.text);
        add(event, &open.stand_ins, &mut open.telnet.tcp.comment);
        let (real, rebuilt) = match event.kind {
            EventKind::Output(output) => (
                output.bytes,
                open.stand_ins.output(output.bytes, output.log, output.address_mode, output.screen),
            ),
            EventKind::Input(input) if input.is_transfer => (
                input.bytes,
                open.stand_ins.cut_answer(input.bytes, input.sent, input.screen.buffer),
            ),
            EventKind::Input(input) => {
                let bytes =
                    open.stand_ins.input(input.bytes, input.sent, input.text, input.screen.buffer);
                if input.aid == Aid::CLEAR {
                    open.stand_ins.clear();
                }
                (input.bytes, with_header(input, bytes))
            }
            EventKind::Reply(reply) => {
                (reply.bytes, starred_characters(reply.bytes, Side::Terminal))
            }
            EventKind::Exchange(exchange) => {
                return open.waited_in_vain = exchange.waited.is_some();
            }
            EventKind::Finding(finding) => {
                return open.has_stalled |= matches!(
                    finding.code,
                    FindingCode::NoFirstScreen | FindingCode::ResponseMissing
                );
            }
            _ => return,
        };
        let (spans, are_for_data) = (stand_in_spans(real, &rebuilt), session.has_masked_data);
        open.telnet.stand_ins = StandIns { spans, are_for_data };
        self.record = match event.kind {
            EventKind::Input(&Input { partition: Some(id), .. }) => in_partition(id, &rebuilt),
            _ => rebuilt,
        };
    }

    fn wire_event(
        &mut self,
        session: &Session,
        place: Place,
        event: &WireEvent<'_>,
        out: &mut Draft<Timestamp>,
    ) {
        let record = std::mem::take(&mut self.record);
        let Open { telnet, waited_in_vain, has_stalled, .. } = self.open(session, &mut out.text);
        let packets = &mut Packets { time: place.time(), bytes: &mut out.text };
        match *event {
            WireEvent::Record(envelope) => telnet.send(session, *envelope, &record, packets),
            WireEvent::Other(envelope, bytes) => {
                telnet.send(session, *envelope, &bytes.shareable(), packets)
            }
            WireEvent::Gap(from, gap) => telnet.lose(from, gap, packets),
            WireEvent::End(ending) => {
                telnet.tcp.close(ending, &mut Packets { time: ending.time, bytes: packets.bytes });
                if let Some(time) =
                    ending.time.filter(|_| ending.by.is_none() && (*waited_in_vain || *has_stalled))
                {
                    out.note(time, 0);
                }
            }
        }
    }
}

/// `has_uncovered` says that the screen shows text which the packets lack, so none is quoted.
fn of_input(event: &Event<'_>, input: &Input<'_>, has_uncovered: bool) -> Vec<String> {
    let step = Step::of(input, Detail::Reasons);
    let origin = event
        .place
        .frame()
        .or(event.place.line())
        .map_or(String::new(), |_| format!(" ({} of the original)", event.place));
    let mut lines = vec![format!("#{} {}{origin}", input.record, step.heading)];
    // A verdict may name the transaction that the text starts with.
    let names_text = input.text.is_some() || !input.ims.is_empty();
    let verdicts = if has_uncovered && names_text { &[] } else { &step.verdicts[..] };
    for verdict in verdicts {
        let Verdict { subject, result, reason, .. } = verdict;
        lines.push(format!("{subject}: {result}. {reason} [{}]", verdict.grounds(true)));
    }
    lines.extend(
        step.quoted_text()
            .filter(|_| !has_uncovered)
            .map(|text| format!("unformatted text: {text}")),
    );
    for field in step.fields.iter().filter(|field| !field.is_idle()) {
        let (name, sent) = match has_uncovered {
            true => (field.name.as_deref().unwrap_or_default(), String::new()),
            false => (field.called(), field.sent_in_words()),
        };
        let line = format!(
            "{name} at row {}, column {}: {} {sent}",
            field.row,
            field.column,
            field.state.name()
        );
        lines.push(line.trim().to_owned());
    }
    lines.extend(step.doubt.map(str::to_owned));
    lines.extend(
        verdicts.iter().flat_map(|verdict| &verdict.notes).map(|note| format!("note: {note}")),
    );
    lines
}

/// Adds a line for each thing that an event has to say.
fn add(event: &Event<'_>, stand_ins: &StandInMaker, comment: &mut String) {
    let lines = match (event.kind, event.session) {
        (EventKind::Input(input), _) if !input.is_transfer => {
            of_input(event, input, stand_ins.is_uncovered_on(input.screen))
        }
        (EventKind::Transfer(transfer), _) => vec![describe::transfer(transfer)],
        (EventKind::Finding(finding), _) => {
            vec![format!("finding {}: {}", finding.code.name(), finding.message)]
        }
        (EventKind::System(evidence), Some(session)) => vec![describe::system(session, evidence)],
        (EventKind::Exchange(exchange), _) => {
            let about = |remark| format!("After #{} {}: {remark}", exchange.record, exchange.aid);
            Answer::of(exchange, false).remarks.into_iter().map(about).collect()
        }
        _ => return,
    };
    comment.extend(lines.iter().map(|line| format!("{}\n", Printable(line))));
}
