//! The clocks, frame numbers and damage of capture files, and frames that hold no session.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::internal::simulate::{framed, gzip};
use dissect3270::{EventKind, Settings, Side};

use super::timeline::{START, Timeline};
use crate::harness::observe;
use crate::story;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Format {
    /// Alexey Kuznetzov's, with eight more bytes before each packet.
    Modified,
    /// AIX's, with SNMP's interface types and nanoseconds.
    Aix { is_loopback: bool },
    /// Its clock has 3, 6 or 9 decimal places, and may count from the start of the timeline.
    Pcapng { places: u8, has_offset: bool, has_custom_blocks: bool, has_sections: bool },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Damage {
    None,
    /// This many bytes are left of the last packet's header.
    Cut(u8),
    Oversize,
    /// The file is compressed, and the archive has a wrong checksum.
    Archive,
    /// The last block's length is too small, or differs at its end.
    Length {
        is_small: bool,
    },
}

#[derive(Debug, Arbitrary)]
struct Plan {
    format: Format,
    damage: Damage,
    is_big_endian: bool,
    /// The network card was left to fill in the length of each IP packet.
    is_offloaded: bool,
}

/// Little-endian unless `is_big`.
pub(super) fn words(is_big: bool, words: &[u32]) -> Vec<u8> {
    words
        .iter()
        .flat_map(|word| if is_big { word.to_be_bytes() } else { word.to_le_bytes() })
        .collect()
}

pub(super) fn block(is_big: bool, kind: u32, start: &[u32], data: &[u8]) -> Vec<u8> {
    let mut body = [&words(is_big, start), data].concat();
    body.resize(body.len().next_multiple_of(4), 0);
    let length = body.len() as u32 + 12;
    [words(is_big, &[kind, length]), body, words(is_big, &[length])].concat()
}

/// The word that holds two halfwords in this order.
fn halves(is_big: bool, first: u32, second: u32) -> u32 {
    if is_big { first << 16 | second } else { second << 16 | first }
}

/// A section, and an interface of raw IP with some options.
pub(super) fn section(is_big: bool, options: &[u8]) -> Vec<u8> {
    let header = block(is_big, 0x0A0D_0D0A, &[0x1A2B_3C4D, halves(is_big, 1, 0), !0, !0], &[]);
    [header, block(is_big, 1, &[halves(is_big, 101, 0), 0], options)].concat()
}

impl Plan {
    /// What goes before a packet at a time in milliseconds, and then the packet.
    fn store(&self, is_first: bool, time: u64, packet: &[u8]) -> [Vec<u8>; 2] {
        let is_big = self.is_big_endian;
        let header = |magic, minor, link| match is_first {
            true => words(is_big, &[magic, halves(is_big, 2, minor), 0, 0, 65_535, link]),
            false => Vec::new(),
        };
        let classic = |per_millisecond: u32, more: &[u32], frame: &[u8]| {
            let (seconds, length) = (START + (time / 1000) as u32, frame.len() as u32);
            let start = [seconds, (time % 1000) as u32 * per_millisecond, length, length];
            [&words(is_big, &start), &words(is_big, more), frame].concat()
        };
        match self.format {
            Format::Modified => [header(0xA1B2_CD34, 4, 101), classic(1000, &[0, 0], packet)],
            Format::Aix { is_loopback } => {
                let (link, lead) = if is_loopback {
                    (24, vec![0, 0, 0, 2])
                } else {
                    (6, [&[2; 12][..], &[8, 0]].concat())
                };
                [header(0xA1B2_C3D4, 2, link), classic(1_000_000, &[], &[&lead, packet].concat())]
            }
            Format::Pcapng { places, has_offset, has_custom_blocks, has_sections } => {
                let places = 3 * (1 + places % 3);
                let mut options = Vec::new();
                if places != 6 {
                    options.extend(
                        [words(is_big, &[halves(is_big, 9, 1)]), vec![places, 0, 0, 0]].concat(),
                    );
                }
                if has_offset {
                    let seconds = if is_big { [0, START] } else { [START, 0] };
                    options.extend(words(is_big, &[halves(is_big, 14, 8), seconds[0], seconds[1]]));
                }
                let since = if has_offset { time } else { u64::from(START) * 1000 + time };
                let (ticks, length) =
                    (since * 10_u64.pow(u32::from(places) - 3), packet.len() as u32);
                let before = [
                    (is_first || has_sections).then(|| section(is_big, &options)),
                    // Wireshark numbers a custom block as a frame, and a name resolution block not.
                    has_custom_blocks.then(|| {
                        [block(is_big, 0xBAD, &[0], &[]), block(is_big, 4, &[0], &[])].concat()
                    }),
                ];
                let start = [0, (ticks >> 32) as u32, ticks as u32, length, length];
                [before.into_iter().flatten().flatten().collect(), block(is_big, 6, &start, packet)]
            }
        }
    }

    /// Damages the last packet, and returns the code and some words of the finding.
    fn spoil(&self, packet: &mut Vec<u8>) -> Option<(&'static str, &'static str)> {
        let is_pcapng = matches!(self.format, Format::Pcapng { .. });
        let mut set = |at: usize, word| {
            packet[at..at + 4].copy_from_slice(&words(self.is_big_endian, &[word]))
        };
        match self.damage {
            Damage::Cut(left) => {
                packet.truncate(1 + usize::from(left % 40));
                Some(("damaged-file", "ends in the middle"))
            }
            Damage::Oversize => {
                set(if is_pcapng { 4 } else { 8 }, 1 << 30);
                Some(("limit", "over the limit"))
            }
            Damage::Length { is_small } if is_pcapng => {
                set(4, if is_small { 8 } else { 32 });
                Some((
                    "damaged-file",
                    if is_small { "shorter than" } else { "lengths of a block differ" },
                ))
            }
            Damage::None | Damage::Archive | Damage::Length { .. } => None,
        }
    }
}

/// Each record and finding with its frame, and the words of the findings.
fn told(file: &[u8]) -> (Vec<String>, String) {
    let (settings, mut told, mut messages) = (Settings::default(), Vec::new(), String::new());
    observe(
        &settings,
        |wire| assert!(super::capture::read(&settings, file, wire)),
        |event| {
            let place = (event.place.frame(), event.place.time().map(|time| time.unix_nanos()));
            told.extend(story::of_record(event).map(|words| format!("{words} {place:?}")));
            if let EventKind::Finding(finding) = event.kind {
                messages += &finding.message;
            }
        },
    );
    (told, messages)
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (plan, records) = (Plan::arbitrary(u)?, story::turns(u, 3)?);
    let step = 1 + u64::from(matches!(plan.format, Format::Pcapng { has_custom_blocks: true, .. }));
    let (mut timeline, mut file, mut expected, mut words) =
        (Timeline::new([23, 50_000], 1), Vec::new(), Vec::new(), Vec::new());
    for (index, (from, record)) in (0..).zip(&records) {
        timeline.now += u64::from(u.arbitrary::<u8>()?) * 7;
        timeline.data(*from, &framed(record));
        let mut packet = timeline.frames.remove(0).bytes;
        if plan.is_offloaded {
            packet[2..4].fill(0);
        }
        let [before, mut packet] = plan.store(index == 0, timeline.now, &packet);
        let frame = (index + 1) * step;
        file.extend(before);
        match (index == 2).then(|| plan.spoil(&mut packet)).flatten() {
            Some((code, cause)) => {
                words = vec![
                    format!("at byte {}, after frame {}:", file.len(), frame - 1),
                    cause.to_owned(),
                ];
                expected.push(format!("{} {:?}", story::finding(code), (Some(frame), None::<i64>)));
            }
            None => {
                let nanos = (u64::from(START) * 1000 + timeline.now) * 1_000_000;
                expected.push(format!(
                    "{} {:?}",
                    story::record(*from, record),
                    (Some(frame), Some(nanos))
                ));
            }
        }
        file.extend(packet);
    }
    if plan.damage == Damage::Archive {
        file = gzip(&file);
        let sum = file.len() - 8;
        file[sum] ^= 1;
        expected.push(format!(
            "{} {:?}",
            story::finding("damaged-file"),
            (Some(3 * step + 1), None::<i64>)
        ));
    }
    let (found, messages) = told(&file);
    story::assert_same(&found, &expected, format_args!("{plan:?}"));
    assert!(words.iter().all(|word| messages.contains(word)), "{messages} lacks {words:?}");
    Ok(())
}

/// Framing that may hide a session is named, with its count, if no session is found.
pub(super) fn unread(u: &mut Unstructured<'_>) -> Result<()> {
    const FRAMES: [(&[u8], Option<&str>); 10] = [
        (b"\x88\xE5\0\0", Some("MACsec")),
        (b"\x80\xD5\0\0", Some("SNA")),
        (b"\x00\x20\x04\x04", Some("SNA")),
        (b"\x00\x20\xE0\xE0", Some("LLC to SAP 0xE0")),
        (b"\x81\x37\0\0", Some("EtherType 0x8137")),
        (b"\x08\x00\x45\0\0\x14\0\0\0\0\x40\x32\0\0\x0A\0\0\x01\x0A\0\0\x02", Some("IPsec ESP")),
        (b"\x08\x06\0\x01", None),
        (b"\x88\xCC\0\x01", None),
        (b"\x00\x26\x42\x42\x03", None),
        // TCP that is whole, and yet shorter than its header.
        (b"\x08\x00\x45\0\0\x16\0\0\0\0\x40\x06\0\0\x0A\0\0\x01\x0A\0\0\x02\0\x17", None),
    ];
    let link = if u.ratio(1, 8)? { 147 } else { 1 };
    let (mut file, mut named) =
        (words(false, &[0xA1B2_C3D4, 0x0004_0002, 0, 0, 65_535, link]), Vec::new());
    let mut add = |rest: &[u8]| {
        let length = 12 + rest.len() as u32;
        file.extend([&words(false, &[START, 0, length, length])[..], &[2; 12], rest].concat());
    };
    let first = u.choose_index(FRAMES.len())?;
    for (rest, name) in FRAMES.iter().cycle().skip(first).take(u.int_in_range(1..=4)?) {
        let count = u.int_in_range(1..=3)?;
        (0..count).for_each(|_| add(rest));
        named.extend(
            name.map(|name| format!("{count} frame{} of {name}", if count > 1 { "s" } else { "" })),
        );
    }
    let has_session = link == 1 && u.ratio(1, 4)?;
    if has_session {
        let mut timeline = Timeline::new([23, 50_000], 1);
        timeline.data(Side::Host, &framed(&story::screen(u)?));
        add(&[&[8, 0][..], &timeline.frames[0].bytes].concat());
    }
    let (found, messages) = told(&file);
    let expected = match link {
        147 => Some("link type 147".to_owned()),
        _ => (!has_session && !named.is_empty()).then(|| format!(": {}. ", named.join(", "))),
    };
    assert_eq!(found.len(), usize::from(has_session || expected.is_some()), "{found:?}");
    assert!(expected.map_or(messages.is_empty(), |words| messages.contains(&words)), "{messages}");
    Ok(())
}
