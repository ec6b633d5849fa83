//! An arbitrary way for a conversation to end up in a capture file.

use std::net::SocketAddr;

use arbitrary::{Arbitrary, Result, Unstructured};

use super::file::Container;
use super::wrapping::{Packet, Wrapping};
use crate::base::Side;

/// How a conversation is cut into segments, reordered, repeated, wrapped and stored.
///
/// Nothing is lost, so no schedule may change what an analysis finds.
#[derive(Debug, Clone)]
pub struct Schedule {
    first_sequence: [u32; 2],
    wrapping: Wrapping,
    container: Container,
    /// Used in turn, over and over: a segment's length, and what befalls it.
    fates: Vec<(u8, Fate)>,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Fate {
    OnTime,
    Late(u8),
    Repeated(u8),
    /// It also holds this many bytes from before it.
    Overlapping(u8),
    AfterKeepAlive,
}

impl<'a> Arbitrary<'a> for Schedule {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let mut sequence = || {
            Ok(if u.arbitrary()? {
                u32::MAX - u32::from(u.arbitrary::<u8>()?)
            } else {
                u.arbitrary()?
            })
        };
        Ok(Self {
            first_sequence: [sequence()?, sequence()?],
            wrapping: u.arbitrary()?,
            container: u.arbitrary()?,
            fates: (0..u.int_in_range(1..=8)?).map(|_| u.arbitrary()).collect::<Result<_>>()?,
        })
    }
}

impl Schedule {
    /// The capture file of one connection that carries these bytes.
    pub fn capture(&self, conversation: &[(Side, Vec<u8>)]) -> Vec<u8> {
        self.file(&self.packets(conversation))
    }

    /// The same with one packet for each piece of a conversation, in order.
    #[doc(hidden)]
    pub fn plain(self) -> Self {
        Self { fates: vec![(u8::MAX, Fate::OnTime)], ..self }
    }

    #[doc(hidden)]
    pub fn uncompressed(self) -> Self {
        Self { container: self.container.uncompressed(), ..self }
    }

    /// The terminal's address and the host's.
    #[doc(hidden)]
    pub fn ends(&self) -> (SocketAddr, SocketAddr) {
        (self.wrapping.end(Side::Terminal), self.wrapping.end(Side::Host))
    }

    /// The number and the time of the frame that completes a packet, by the packet's index.
    #[doc(hidden)]
    pub fn place(&self, index: usize) -> (Option<u64>, Option<i64>) {
        let number = (index + 1) * self.wrapping.frames_per_packet();
        (Some(number as u64), self.container.time(number - 1))
    }

    #[doc(hidden)]
    pub fn file(&self, packets: &[Packet]) -> Vec<u8> {
        let frames: Vec<_> = packets
            .iter()
            .zip((0..=u16::MAX).cycle())
            .flat_map(|(packet, id)| self.wrapping.frames(packet, id))
            .collect();
        self.container.store(self.wrapping.link_type(), &frames)
    }

    #[doc(hidden)]
    pub fn packets(&self, conversation: &[(Side, Vec<u8>)]) -> Vec<Packet> {
        const SYN: u8 = 0x02;
        const FIN: u8 = 0x01;
        const ACK: u8 = 0x10;
        let packet = |from: Side, sent: [usize; 2], flags: u8, payload: &[u8]| {
            let number = |side: Side| {
                self.first_sequence[side as usize]
                    .wrapping_add(sent[side as usize] as u32)
                    .wrapping_add(1)
            };
            Packet {
                from,
                sequence: number(from).wrapping_sub((flags & SYN != 0).into()),
                acknowledged: number(from.other()),
                flags,
                payload: payload.to_vec(),
            }
        };
        // Each packet with its turn; sorting by that makes the late ones late.
        let mut packets = vec![
            (0, packet(Side::Terminal, [0; 2], SYN, &[])),
            (0, packet(Side::Host, [0; 2], SYN | ACK, &[])),
        ];
        let (mut sent, mut fates) = ([0_usize; 2], self.fates.iter().cycle());
        for (from, bytes) in conversation {
            let mut start = 0;
            while start < bytes.len()
                && let Some(&(length, fate)) = fates.next()
            {
                // A long conversation in tiny segments would only be slow.
                let (turn, least) = (packets.len(), if packets.len() < 48 { 1 } else { 64 });
                let end = bytes.len().min(start + least + usize::from(length));
                let rewound = |count: usize| {
                    Side::BOTH.map(|side| {
                        sent[side as usize].wrapping_sub(if side == *from { count } else { 0 })
                    })
                };
                let segment =
                    |back: usize| packet(*from, rewound(back), ACK, &bytes[start - back..end]);
                match fate {
                    Fate::OnTime => packets.push((turn, segment(0))),
                    Fate::Late(turns) => packets.push((turn + usize::from(turns), segment(0))),
                    Fate::Repeated(turns) => packets
                        .extend([(turn, segment(0)), (turn + usize::from(turns), segment(0))]),
                    Fate::Overlapping(count) => {
                        packets.push((turn, segment(start.min(count.into()))))
                    }
                    Fate::AfterKeepAlive => packets
                        .extend([(turn, packet(*from, rewound(1), ACK, &[])), (turn, segment(0))]),
                }
                sent[*from as usize] += end - start;
                start = end;
            }
        }
        packets.extend(Side::BOTH.map(|from| (packets.len(), packet(from, sent, FIN | ACK, &[]))));
        packets.sort_by_key(|(turn, _)| *turn);
        packets.into_iter().map(|(_, packet)| packet).collect()
    }
}
