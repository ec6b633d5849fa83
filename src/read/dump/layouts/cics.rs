//! What CICS prints: whole screens of CEDF and CECI, and formatted trace entries.

use super::Reading;
use crate::base::text::{counted, parse_hex};
use crate::base::{Error, Side};
use crate::datastream::{Address, Aid, Coherence, coherence};
use crate::ebcdic::CodePage;
use crate::read::dump::Area;
use crate::read::dump::block::{Block, BlockKind, Blocks, Transcript};
use crate::read::dump::line::{Line, Lines};
use crate::read::dump::offsets::is_repeat;
use crate::read::dump::rating::{area_of, rate};
use crate::read::dump::scan::scan;

/// The text of one screen in upper case, with no blanks, since arguments wrap anywhere.
struct Panel(String);

impl Panel {
    fn new(lines: Lines<'_>) -> Self {
        Self(lines.iter().flat_map(|line| line.words()).collect::<String>().to_ascii_uppercase())
    }

    /// The bytes in `X'..'` after a name, and whether dots say that there are more.
    fn hex(&self, name: &str) -> Option<(Vec<u8>, bool)> {
        let rest = self.0.split_once(&format!("{name}X'"))?.1;
        let digits = rest.bytes().take_while(u8::is_ascii_hexdigit).count();
        Some((
            parse_hex(&rest[..digits & !1])?,
            rest[digits..].trim_start_matches('\'').starts_with(".."),
        ))
    }

    fn number(&self, name: &str) -> Option<usize> {
        let in_hex = self.hex(name).map(|(bytes, _)| {
            bytes.iter().fold(0, |value: usize, &byte| value << 8 | usize::from(byte))
        });
        in_hex.or_else(|| {
            self.0
                .split_once(name)?
                .1
                .trim_start_matches('+')
                .split(|c: char| !c.is_ascii_digit())
                .next()?
                .parse()
                .ok()
        })
    }
}

/// The data of a RECEIVE or a SEND, if the screen shows one of those in hex.
fn argument(screen: Lines<'_>, eib: &Panel, remarks: &mut Vec<String>) -> Vec<Block> {
    let (panel, line) = (Panel::new(screen), screen.first().map_or(0, |line| line.number));
    let has = |word: &str| panel.0.contains(word);
    let is_receive = has("CICSRECEIVE");
    // Before a RECEIVE is carried out, its area holds whatever was there.
    let found = if is_receive {
        panel.hex("INTO(").filter(|_| !has("ABOUTTOEXECUTE"))
    } else {
        panel.hex("FROM(").filter(|_| has("CICSSENDFROM"))
    };
    let Some((mut bytes, has_more)) = found else { return Vec::new() };
    let length = panel.number("LENGTH(").filter(|_| !has("MAP("));
    let is_whole = length.map_or(!has_more, |length| length <= bytes.len());
    bytes.truncate(length.unwrap_or(usize::MAX));
    if !is_receive {
        let wcc =
            panel.hex("CTLCHAR(").and_then(|(bytes, _)| bytes.first().copied()).unwrap_or(0xC3);
        let lead: &[u8] =
            if has("STRFIELD") { &[0xF3] } else { &[if has("ERASE") { 0xF5 } else { 0xF1 }, wcc] };
        remarks.push(format!(
            "The command and WCC of the SEND at line {line} are worked out from its options."
        ));
        return vec![Block::of(
            Some(Side::Host),
            BlockKind::Record { is_whole },
            &[lead, &bytes].concat(),
            line,
        )];
    }
    let aid = eib.hex("EIBAID=").and_then(|(bytes, _)| bytes.first().copied()).map(Aid::new);
    let cursor = eib.number("EIBCPOSN=").and_then(|at| u16::try_from(at).ok()).map(Address::new);
    let content = if has("MAP(") {
        BlockKind::SymbolicMap
    } else {
        BlockKind::Received(Area { aid: aid.unwrap_or(Aid::ENTER), cursor, has_prefix: false })
    };
    if aid.is_none() && !has("MAP(") {
        remarks.push(
            "A RECEIVE does not show the key. ENTER is assumed; --aid and --cursor set them."
                .to_owned(),
        );
    }
    let mut blocks = vec![Block::of(Some(Side::Terminal), content, &bytes, line)];
    if !is_whole && !has("MAP(") {
        let why = "the screen shows only the start of the data; press PF5 for working storage to see all of it";
        blocks.push(Block::of(Some(Side::Terminal), BlockKind::Lost(why), &[], line));
    }
    blocks
}

pub(super) fn read_screen(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["TRANSACTION:", "STATUS:"])?;
    let shows_command = |line: &Line<'_>| line.has_word("EXEC") && line.has_word("CICS");
    let is_heading = |line: &Line<'_>| {
        line.source_trimmed().starts_with("TRANSACTION:") && line.has_word("DISPLAY")
    };
    let has_status = lines.iter().any(|line| line.source_trimmed().starts_with("STATUS:"));
    let is_own = lines.iter().any(|line| is_heading(&line))
        || (has_status && lines.iter().any(|line| shows_command(&line)));
    if !is_own {
        return None;
    }
    let starts_screen =
        |line: &Line<'_>| line.source_trimmed().starts_with("STATUS:") || is_heading(line);
    let (eib, mut transcript) = (Panel::new(lines), Transcript::default());
    let screens = lines.sections(starts_screen);
    let receives = screens
        .clone()
        .filter(|screen| screen.iter().any(|line| shows_command(&line) && line.has_word("RECEIVE")))
        .filter(|screen| screen.first().is_some_and(|line| !line.has_word("ABOUT")))
        .count();
    // One EIB among several inputs could belong to any of them.
    let eib = if receives == 1 { eib } else { Panel(String::new()) };
    for screen in screens {
        let blocks = argument(screen, &eib, &mut transcript.remarks);
        // A command is shown before and after it is carried out.
        let is_again = blocks
            .first()
            .zip(transcript.blocks.last_mut())
            .is_some_and(|(new, last)| new.from == Some(Side::Host) && new.bytes == last.bytes);
        transcript.blocks.extend(blocks.into_iter().filter(|_| !is_again));
    }
    transcript.remarks.dedup();
    if !transcript.blocks.is_empty() {
        return Some(Ok(transcript));
    }
    let is_storage = |line: &Line<'_>| {
        line.words()
            .take(3)
            .filter(|word| word.len() >= 5 && word.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .count()
            >= 2
    };
    let rows = lines.only(is_storage);
    if rows.first().is_none() {
        return Some(Err(Error::new(
            "no data of a finished RECEIVE or a SEND is shown in hex; PF2 switches to hex, and PF5 shows working storage",
        )));
    }
    Some(scan(rows, rate).map(|found| {
        found
            .blocks
            .iter()
            .map(|block| Block { content: BlockKind::Storage, ..block })
            .collect::<Blocks>()
            .into()
    }))
}

// Formatted CICS trace entries, whose data items are numbered: `2-0000`.

fn starts_item(line: &Line<'_>) -> bool {
    line.words()
        .next()
        .is_some_and(|word| matches!(word.as_bytes(), [b'1'..=b'7', b'-', b'0', b'0', b'0', b'0']))
}

/// Most items are names and control blocks, and a name starts with what is also an AID.
fn is_3270(item: &Block) -> bool {
    let rating = Side::BOTH.map(|side| coherence(&item.bytes, side)).into_iter().max();
    let starts_as_text = item
        .bytes
        .first()
        .is_some_and(|&byte| CodePage::default().character(byte).is_ascii_alphanumeric());
    let is_short_write = matches!(item.bytes[..], [0xF1 | 0xF5, 0xC2 | 0xC3]);
    area_of(&item.bytes).is_some()
        || rating == Some(Coherence::Convincing)
        || (rating == Some(Coherence::Plain)
            && item.bytes[0] >= 0x40
            && (!starts_as_text || is_short_write))
}

fn is_row(line: &Line<'_>) -> bool {
    let is_offset = |word: &str| {
        word.len() == 4 && word.ends_with('0') && word.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    starts_item(line) || line.words().next().is_some_and(is_offset) || is_repeat(line)
}

pub(super) fn read_trace(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["-0000"])?;
    Some(read_items(lines.starting_at(starts_item)?.only(is_row)))
}

fn read_items(rows: Lines<'_>) -> Result<Transcript, Error> {
    let (count, mut kept, mut blocks) = (rows.sections(starts_item).count(), 0, Blocks::default());
    for item in rows.sections(starts_item) {
        let found = scan(item, rate)?.blocks;
        blocks
            .extend(found.iter().filter(|item| count == 1 || is_3270(item)).inspect(|_| kept += 1));
    }
    if blocks.is_empty() {
        return Err(Error::new(format!(
            "none of its {count} data items reads as 3270 data; give one item alone to have it decoded"
        )));
    }
    let others = count.saturating_sub(kept);
    let remark = (others > 0)
        .then(|| format!("Passed over {} with no 3270 data.", counted(others, "data item")));
    Ok(Transcript { remarks: remark.into_iter().collect(), ..blocks.into() })
}
