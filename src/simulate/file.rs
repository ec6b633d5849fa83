//! Capture files.

use std::io::Write;

use arbitrary::Arbitrary;

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Kind {
    Pcap,
    NanosecondPcap,
    /// With a clock of 2^-20 seconds.
    Pcapng,
    SimplePcapng,
    ObsoletePcapng,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Compression {
    None,
    /// In two members, each padded with zeros as on a tape.
    Gzip,
    /// In two frames.
    Zstd,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
pub(super) struct Container {
    kind: Kind,
    big_endian: bool,
    compression: Compression,
}

impl Container {
    fn words(self, words: &[u32]) -> Vec<u8> {
        words
            .iter()
            .flat_map(|word| if self.big_endian { word.to_be_bytes() } else { word.to_le_bytes() })
            .collect()
    }

    /// The word that holds two halfwords in this order.
    fn halves(self, first: u16, second: u16) -> u32 {
        let (high, low) = if self.big_endian { (first, second) } else { (second, first) };
        u32::from(high) << 16 | u32::from(low)
    }

    fn block(self, kind: u32, words: &[u32], data: &[u8]) -> Vec<u8> {
        let mut body = [&self.words(words), data].concat();
        body.resize(body.len().next_multiple_of(4), 0);
        let length = body.len() as u32 + 12;
        [self.words(&[kind, length]), body, self.words(&[length])].concat()
    }

    pub(super) fn uncompressed(self) -> Self {
        Self { compression: Compression::None, ..self }
    }

    /// The time of a frame in nanoseconds, by its index.
    pub(super) fn time(self, tick: usize) -> Option<i64> {
        let (start, tick) = (1_750_000_000_000_000_000, tick as i64);
        match self.kind {
            Kind::Pcap => Some(start + 1000 * tick),
            Kind::NanosecondPcap => Some(start + tick),
            Kind::Pcapng | Kind::ObsoletePcapng => {
                Some(400_000 * 4096 * 1_000_000_000 + tick * 1_000_000_000 / (1 << 20))
            }
            Kind::SimplePcapng => None,
        }
    }

    pub(super) fn store(self, link_type: u16, frames: &[Vec<u8>]) -> Vec<u8> {
        let pcap = |magic| self.words(&[magic, self.halves(2, 4), 0, 0, 65_535, link_type.into()]);
        let mut file = match self.kind {
            Kind::Pcap => pcap(0xA1B2_C3D4),
            Kind::NanosecondPcap => pcap(0xA1B2_3C4D),
            _ => {
                let section =
                    self.block(0x0A0D_0D0A, &[0x1A2B_3C4D, self.halves(1, 0), !0, !0], &[]);
                [
                    section,
                    self.block(
                        1,
                        &[self.halves(link_type, 0), 0, self.halves(9, 1)],
                        &[0x94, 0, 0, 0, 0, 0, 0, 0],
                    ),
                ]
                .concat()
            }
        };
        for (tick, frame) in (0..).zip(frames) {
            let length = frame.len() as u32;
            file.extend(match self.kind {
                Kind::Pcap | Kind::NanosecondPcap => {
                    [&self.words(&[1_750_000_000, tick, length, length])[..], frame].concat()
                }
                Kind::Pcapng => self.block(6, &[0, 400_000, tick, length, length], frame),
                Kind::ObsoletePcapng => {
                    self.block(2, &[self.halves(0, 3), 400_000, tick, length, length], frame)
                }
                Kind::SimplePcapng => self.block(3, &[length], frame),
            });
        }
        let halves = file.chunks(file.len().div_ceil(2));
        match self.compression {
            Compression::None => file,
            Compression::Gzip => {
                halves.flat_map(|half| [gzip(half), vec![0; half.len() % 3]].concat()).collect()
            }
            Compression::Zstd => halves
                .flat_map(|half| {
                    ruzstd::encoding::compress_to_vec(
                        half,
                        ruzstd::encoding::CompressionLevel::Uncompressed,
                    )
                })
                .collect(),
        }
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap_or_default()
}
