//! IND$FILE transfers in both modes and directions, with what is true of each.

use std::time::Duration;

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{SF, ebcdic, framed, sba};
use dissect3270::internal::{Format, Options};
use dissect3270::{EventKind, Settings, Side};

use super::read_back;
use crate::harness::{assert_no_secret, observe, report, run_trials};
use crate::reading::capture::read;
use crate::reading::timeline::{ACK, FIN, Timeline, pcap};

/// Each closing message, and whether it means that the file arrived.
const MESSAGES: [(&str, bool); 4] = [
    ("TRANS03 File transfer complete", true),
    ("TRANS04 File transfer complete, with records segmented", true),
    ("TRANS13 Error writing file to host", false),
    ("TRANS17 Missing or incorrect data set name", false),
];
/// The digits of a block's length in CUT mode.
const DIGITS: &str = "abcdefghijklmnopqrstuvwxyz&-.,:+ABCDEFGHIJKLMNOPQRSTUVWXYZ012345";

type Records = Vec<(Side, Vec<u8>)>;

struct Plan {
    is_upload: bool,
    /// The size of each block, and whether it is sent twice.
    blocks: Vec<(usize, bool)>,
    message: Option<(&'static str, bool)>,
}

/// The secret in ASCII or EBCDIC, over and over.
fn contents(is_ascii: bool, size: usize) -> Vec<u8> {
    let pair = if is_ascii { b"QZ".to_vec() } else { ebcdic("QZ") };
    pair.into_iter().cycle().take(size).collect()
}

fn length(count: usize) -> [u8; 2] {
    (count as u16).to_be_bytes()
}

impl Plan {
    fn in_dft(&self) -> Records {
        let field = |from, body: &[u8]| {
            let start = if from == Side::Host { 0xF3 } else { 0x88 };
            (from, [&[start][..], &length(body.len() + 3), &[0xD0], body].concat())
        };
        let open = |name: &[u8], filler: usize| {
            let request = field(Side::Host, &[&[0x00, 0x12][..], &vec![0; filler], name].concat());
            [request, field(Side::Terminal, &[0x00, 0x09])]
        };
        let data =
            |bytes: &[u8]| [&[0xC0, 0x80, 0x61][..], &length(bytes.len() + 5), bytes].concat();
        let insert = |bytes: &[u8]| field(Side::Host, &[vec![0x47, 0x04], data(bytes)].concat());
        let mut records = open(b"FT:DATA", 29).to_vec();
        for (number, &(size, is_repeated)) in (1..).zip(&self.blocks) {
            let (counter, bytes) = ([0x63, 0x06, 0, 0, 0, number], contents(true, size));
            if self.is_upload {
                let block = [&[0x46, 0x05][..], &counter, &data(&bytes)].concat();
                let block = field(Side::Terminal, &block);
                records.extend([field(Side::Host, &[0x46, 0x11]), block.clone()]);
                if is_repeated {
                    records.extend([field(Side::Host, &[0x46, 0x11]), block]);
                }
            } else {
                let receipt = field(Side::Terminal, &[&[0x47, 0x05][..], &counter].concat());
                records.extend([insert(&bytes), receipt]);
            }
        }
        if let Some((text, _)) = self.message {
            records.extend(open(b"FT:MSG ", 23));
            records.push(insert(format!("{text}$").as_bytes()));
        }
        records
    }

    fn in_cut(&self) -> Records {
        let frame = |body: &[u8]| {
            let start = [vec![0xF5, 0xC2], sba(1919), vec![SF, 0x7C], sba(0)].concat();
            (Side::Host, [&start, body].concat())
        };
        let answer =
            |at, data: &[u8]| (Side::Terminal, [&[0x7D, 0x40, 0x40], &sba(at)[..], data].concat());
        let exchange =
            |body: &[u8]| [frame(&[body, &sba(1914), &[SF, 0xC1]].concat()), answer(1915, &[])];
        let mut records = exchange(&[0xC3, 0x81, 0x81, 0x81]).to_vec();
        for (number, &(size, is_repeated)) in (0x82..).zip(&self.blocks) {
            // The first character only chooses a table.
            let digits = [(size + 1) / 64, (size + 1) % 64].map(|digit| ebcdic(DIGITS)[digit]);
            let block =
                [&[0xC1, number, 0x81][..], &digits, &[0x7E], &contents(false, size)].concat();
            for _ in 0..=u8::from(is_repeated) {
                records.extend(match self.is_upload {
                    true => [frame(&[0xC2, SF, 0x4C]), answer(2, &block)],
                    false => exchange(&block),
                });
            }
        }
        if let Some((text, is_complete)) = self.message {
            let kind = [0xC3, 0x81, 0x81, if is_complete { 0x89 } else { 0x94 }];
            records.push(frame(&[&kind[..], &ebcdic(text), &[0x5B]].concat()));
        }
        records
    }
}

/// A transfer is one event with its true figures, its blocks are no keys, and no report holds its contents.
/// Its clean capture has the same transfer.
pub fn transfers(bytes: &[u8]) {
    run_trials(bytes, 2, &[transfer]);
}

fn transfer(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_cut, is_upload, choice): (bool, bool, u8) = u.arbitrary()?;
    let message = u.ratio(3, 4)?.then_some(*u.choose(&MESSAGES)?);
    let mut blocks = Vec::new();
    for _ in 0..u.int_in_range(0..=4)? {
        blocks.push((*u.choose(&[1, 6, 62, 63, 64, 255, 1900])?, u.ratio(1, 4)?));
    }
    let plan = Plan { is_upload, blocks, message };

    let mut timeline = Timeline::new([23, 50_000], u.arbitrary()?);
    timeline.connect();
    timeline.data(Side::Host, b"\xFF\xFD\x18");
    timeline.data(Side::Terminal, b"\xFF\xFA\x18\x00IBM-3278-2\xFF\xF0");
    timeline.data(Side::Host, b"\xFF\xFD\x19\xF5\xC3\x1D\x40\xFF\xEF");
    let command = ebcdic(if is_upload { "ind$file put a" } else { "IND$FILE GET A" });
    timeline.data(Side::Terminal, &framed(&[vec![0x7D, 0x40, 0x40], sba(1), command].concat()));
    let mut times = Vec::new();
    for (from, record) in if is_cut { plan.in_cut() } else { plan.in_dft() } {
        timeline.now += u.choose(&[1, 20, 7_000])?;
        timeline.data(from, &framed(&record));
        // The terminal's last answer holds nothing of the file, unless it is a DFT block.
        if from == Side::Host || record.get(4..6) == Some(&[0x46, 0x05]) {
            times.push(timeline.now);
        }
    }
    timeline.now += 50;
    timeline.signal(Side::Terminal, ACK | FIN);
    let (file, settings) = (pcap(&timeline.frames), Settings::default());

    let (mut found, mut findings, mut keys) = (Vec::new(), Vec::new(), 0);
    observe(
        &settings,
        |wire| assert!(read(&settings, &file[..], wire)),
        |event| match event.kind {
            EventKind::Transfer(transfer) => found.push(transfer.clone()),
            EventKind::Finding(finding) => findings.push((finding.code.name(), finding.record)),
            EventKind::Exchange(_) => keys += 1,
            _ => {}
        },
    );
    let [found] = &found[..] else { panic!("one transfer came as {found:?}") };
    let result = match message {
        Some((_, true)) => "complete",
        Some((_, false)) => "failed",
        None => "unfinished",
    };
    assert_eq!(
        (found.mode.name(), found.direction.map(|way| way.name()), found.result.name()),
        (
            ["dft", "cut"][usize::from(is_cut)],
            Some(["download", "upload"][usize::from(is_upload)]),
            result
        )
    );
    assert_eq!(found.bytes, plan.blocks.iter().map(|&(size, _)| size as u64).sum::<u64>());
    assert_eq!(found.duration, Some(Duration::from_millis(times[times.len() - 1] - times[0])));
    assert_eq!(
        (found.message.as_deref(), found.message_id()),
        message.map(|(text, _)| (text, &text[..7])).unzip()
    );
    assert_eq!((found.record, found.is_partial, keys), (Some(2), false, 1));
    assert_eq!(
        findings,
        Vec::from_iter((result != "complete").then_some(("transfer-failed", Some(2))))
    );

    let text = read_back::check(&settings, choice, &|wire| _ = read(&settings, &file[..], wire));
    assert_no_secret(&text);
    assert!(!text.contains("515A515A"), "the file shows in hex");
    let options = Options { format: Format::Pcapng, ..Options::default() };
    let (clean, _) = report(&settings, options, |wire| _ = read(&settings, &file[..], wire));
    for is_ascii in [false, true] {
        assert_eq!(memchr::memmem::find(&clean, &contents(is_ascii, 6)), None);
    }
    let mut again = Vec::new();
    observe(
        &settings,
        |wire| assert!(read(&settings, &clean[..], wire)),
        |event| {
            if let EventKind::Transfer(transfer) = event.kind {
                again.push(transfer.clone());
            }
        },
    );
    assert_eq!(format!("{again:?}"), format!("{:?}", [found]), "the clean capture differs");
    Ok(())
}
