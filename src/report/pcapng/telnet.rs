//! Puts the messages of a session back into Telnet, in a way that reads as the real stream did.

use super::tcp::{Connection, Packets, Tcp};
use crate::base::{Side, limits};
use crate::ebcdic::CodePage;
use crate::read::telnet::{END_OF_RECORD, Header, IAC, Negotiation, frame_record};
use crate::read::wire::{Envelope, Gap, Integrity, Payload, StandIns, TcpPosition};
use crate::session::Session;

const SUBNEGOTIATION: u8 = 0xFA;
const SUBNEGOTIATION_END: [u8; 2] = [IAC, 0xF0];

/// The bytes with each IAC doubled.
fn escaped(bytes: &[u8]) -> Vec<u8> {
    let mut framed = frame_record(bytes);
    framed.truncate(framed.len() - END_OF_RECORD.len());
    framed
}

pub(super) struct Telnet {
    pub(super) tcp: Connection,
    /// Of the next record.
    pub(super) stand_ins: StandIns,
    has_begun: bool,
    has_had_record: bool,
    /// The negotiation is made up, and promises a TN3270E header on every record.
    adds_headers: bool,
    /// By side: a reader would doubt that the next bytes start a record.
    is_out_of_step: [bool; 2],
    /// By side: the other has sent a record since, which lifts that doubt.
    was_answered: [bool; 2],
}

impl Telnet {
    pub(super) fn open(session: &Session, kind: Option<Tcp>, out: &mut Packets<'_>) -> Self {
        let mut tcp = Connection::new(session, kind);
        if !session.joined_late {
            tcp.shake_hands(out);
        }
        Self {
            tcp,
            stand_ins: StandIns::default(),
            has_begun: false,
            has_had_record: false,
            adds_headers: false,
            is_out_of_step: [session.joined_late; 2],
            was_answered: [false; 2],
        }
    }

    pub(super) fn send(
        &mut self,
        session: &Session,
        envelope: Envelope,
        bytes: &[u8],
        out: &mut Packets<'_>,
    ) {
        let Envelope { from, payload, tcp, .. } = envelope;
        self.tcp.kind.get_or_insert(if tcp == TcpPosition::default() {
            Tcp::MadeUp
        } else {
            Tcp::OfFile
        });
        let framed = match payload {
            Payload::Transport(_) => return self.tcp.acknowledge(from, tcp, out),
            // What follows is no longer encrypted.
            Payload::Command if Negotiation::parse(bytes) == Negotiation::TlsFollows => return,
            Payload::Command if bytes.first() == Some(&SUBNEGOTIATION) => {
                [&[IAC][..], &escaped(bytes), &SUBNEGOTIATION_END].concat()
            }
            Payload::Command => [&[IAC], bytes].concat(),
            Payload::PlainText => escaped(bytes),
            Payload::Data3270(_) | Payload::Headless { .. } | Payload::Other(_) => {
                if session.client.is_none() && !std::mem::replace(&mut self.has_had_record, true) {
                    self.make_up_negotiation(session.code_page, out);
                }
                self.tcp.stand_ins = std::mem::take(&mut self.stand_ins);
                self.record(envelope, bytes)
            }
        };
        self.has_begun = true;
        self.tcp.send(from, &framed, tcp, out);
    }

    fn record(&mut self, envelope: Envelope, data: &[u8]) -> Vec<u8> {
        /// A reader drops an IAC that starts no command, and doubts the record that it was in.
        const STRAY: [u8; 2] = [IAC, 0];
        let side = envelope.from as usize;
        let integrity @ Integrity { is_whole, is_doubtful, .. } =
            if let Payload::Data3270(integrity) = envelope.payload {
                integrity
            } else {
                Integrity::SOUND
            };
        let header = envelope
            .header
            .map(Header::to_bytes)
            .or(self.adds_headers.then_some([0; Header::LENGTH]));
        let (sound, garbled) =
            data.split_at(integrity.garbled_from().map_or(data.len(), |at| at.min(data.len())));
        let mut framed = escaped(&[header.as_slice().as_flattened(), sound].concat());
        let seems_doubtful =
            std::mem::take(&mut self.is_out_of_step[side]) && !self.was_answered[side];
        self.was_answered[envelope.from.other() as usize] = true;
        if (is_doubtful && !seems_doubtful) || !garbled.is_empty() {
            framed.extend(STRAY);
        }
        framed.extend(escaped(garbled));
        framed.extend(if is_whole { &END_OF_RECORD[..] } else { &[] });
        framed
    }

    /// Makes the same kind of gap, so that a reader has the same finding.
    pub(super) fn lose(&mut self, from: Side, gap: Gap, out: &mut Packets<'_>) {
        /// For a gap whose length is not known. A hole of one byte could be a FIN.
        const SOME_BYTES: u64 = 2;
        self.tcp.comment += "Bytes were lost here, and this packet stands for them.\n";
        let (side, is_in_stream) =
            (from as usize, !matches!(gap, Gap::Unframed(_) | Gap::Oversize));
        self.is_out_of_step[side] = is_in_stream;
        self.was_answered[side] &= !is_in_stream;
        let mut send_stars = |count| {
            self.tcp.send(from, &frame_record(&vec![0x5C; count]), TcpPosition::default(), out)
        };
        match gap {
            Gap::Unframed(length) => send_stars(length),
            Gap::Oversize => send_stars(limits::RECORD_BYTES + 1),
            Gap::SnapLength => self.tcp.cut(from, out),
            Gap::Missing(count) => self.tcp.skip(from, count, out),
            Gap::Unread => self.tcp.skip(from, SOME_BYTES, out),
        }
    }

    /// A trace or dump may lack what Wireshark needs to see 3270, and what says its code page.
    fn make_up_negotiation(&mut self, code_page: CodePage, out: &mut Packets<'_>) {
        let mut lines: Vec<(Side, Vec<u8>)> = Vec::new();
        let subnegotiation =
            |body: &[u8]| [&[IAC, SUBNEGOTIATION], body, &SUBNEGOTIATION_END].concat();
        if !self.has_begun {
            self.adds_headers = true;
            lines.extend([
                (Side::Host, b"\xFF\xFD\x28".to_vec()),
                (Side::Terminal, b"\xFF\xFB\x28".to_vec()),
            ]);
            // No device type: a terminal that gives one has just connected, and so has an empty screen.
            lines.push((Side::Terminal, subnegotiation(b"\x28\x03\x07")));
            lines.push((Side::Host, subnegotiation(b"\x28\x03\x04")));
        }
        if code_page != CodePage::default() {
            lines.push((
                Side::Terminal,
                subnegotiation(
                    format!("\x27\x00\x03CODEPAGE\x01{}", code_page.number()).as_bytes(),
                ),
            ));
        }
        let comment = std::mem::take(&mut self.tcp.comment);
        for (from, bytes) in lines {
            self.tcp.comment += "This negotiation is made up, so that what follows can be read.";
            self.tcp.send(from, &bytes, TcpPosition::default(), out);
        }
        self.tcp.comment = comment;
    }
}
