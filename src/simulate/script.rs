//! An arbitrary session: what the host sends, and what the operator does with it.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::MapSource;
use super::device::{Device, Source};
use super::elements::{
    EUA, GE, HIDDEN, IC, MDT, MF, PAGES, PT, RA, SA, SBA, SECRET, SF, SFE, capital, coded,
    is_short, keys, six_bits,
};
use super::map::TITLE;
use super::terminal::{Position, Terminal};
use crate::base::Side;
use crate::datastream::{Address, Aid};
use crate::screen::FieldState;

/// What an operator does before pressing a key.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keystroke {
    /// Moves the cursor.
    MoveTo(Address),
    /// Erases to the end of the field.
    EraseEof,
    /// Types letters and digits.
    Type(String),
}

/// Records from the host, and the input that answers them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Turn {
    /// The host's 3270 records.
    pub outputs: Vec<Vec<u8>>,
    /// What the operator does.
    pub keystrokes: Vec<Keystroke>,
    /// The key.
    pub key: Aid,
    /// The 3270 record that the terminal sends.
    pub input: Vec<u8>,
    /// The fields that an analysis must report, by address, with the data of each.
    pub fields: Vec<(Address, FieldState, Vec<u8>)>,
    /// As the operator left it.
    #[doc(hidden)]
    pub screen: Terminal,
    /// As the host left it.
    #[doc(hidden)]
    pub screen_before: Terminal,
    /// The last record sent the map.
    #[doc(hidden)]
    pub shows_map: bool,
}

/// A whole session in code page 037.
#[derive(Debug, Clone)]
pub struct Script {
    #[doc(hidden)]
    pub device: Device,
    map: MapSource,
    turns: Vec<Turn>,
    /// The host has uncovered what was in a non-display field, so it is no secret any more.
    #[doc(hidden)]
    pub shows_secret: bool,
}

/// What the operator may do.
struct Habits {
    keys: Vec<u8>,
    letters: &'static [u8],
    types_unformatted: bool,
}

impl<'a> Arbitrary<'a> for Script {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let keys = vec![0x7D, 0x7D, 0x7D, 0xF3, 0x4C, 0x6C, 0x6D];
        let habits =
            Habits { keys, letters: b"\x81\x82\x91\xA2\xF1\xF2", types_unformatted: false };
        Self::on(Device::usual(u)?, &habits, u)
    }
}

/// One operator's work on one screen.
pub fn turn(u: &mut Unstructured<'_>, terminal: &mut Terminal) -> Result<Turn> {
    operate(
        u,
        terminal,
        &Habits { keys: vec![0x7D, 0xF3], letters: b"\x81\xC2\xF1", types_unformatted: false },
    )
}

/// The operator always erases a field before typing in it. Otherwise the nulls that are never
/// sent would leave no one able to tell where the text stands.
fn operate(u: &mut Unstructured<'_>, terminal: &mut Terminal, habits: &Habits) -> Result<Turn> {
    let key = *u.choose(&habits.keys)?;
    let (mut keystrokes, mut fields, screen_before) = (Vec::new(), Vec::new(), terminal.clone());
    let mut entries = Vec::new();
    for (&at, &attribute) in terminal.attributes.iter().filter(|_| !is_short(key)) {
        let length = terminal.length(at);
        let before = terminal.content(terminal.after(at), length);
        let takes_input = !attribute.is_protected() && length > 0;
        let typed = match if takes_input { u.int_in_range(0..=3)? } else { 0 } {
            0 => None,
            1 => Some(Vec::new()),
            _ if attribute.is_hidden() => Some(SECRET[..length.min(SECRET.len())].to_vec()),
            // It may be taken for a password, and must be too short to be looked for elsewhere.
            _ if terminal.has_had_password(at) => Some(text(u, habits.letters, length.min(2))?),
            _ => Some(text(u, habits.letters, length.min(16))?),
        };
        let typed = typed.filter(|typed| !(attribute.is_modified() && *typed == before));
        entries.push((at, attribute, before, typed));
    }
    // What comes with no password beside it is masked, as it may be one. This operator makes no such slip.
    let mut dark =
        entries.iter().filter(|(_, field, ..)| field.is_hidden() && !field.is_protected());
    let lacks_password = dark.clone().next().is_some()
        && dark.all(|(.., typed)| typed.as_ref().is_none_or(Vec::is_empty));
    for (at, attribute, before, typed) in entries {
        let address = Address::from_index(terminal.after(at));
        let is_password =
            attribute.is_hidden() && typed.as_ref().is_some_and(|typed| !typed.is_empty());
        let may_repeat_it = !attribute.is_hidden() && before.contains(&capital(SECRET[0]));
        if is_password || may_repeat_it || terminal.has_had_password(at) {
            terminal.had_password.extend(terminal.positions(at));
        }
        let Some(typed) = typed.filter(|typed| typed.is_empty() || !lacks_password) else {
            match (attribute.is_modified(), attribute.is_protected()) {
                (true, _) => fields.push((address, FieldState::Resent, before)),
                (false, false) => fields.push((address, FieldState::Untouched, Vec::new())),
                (false, true) => {}
            }
            continue;
        };
        terminal.retype(at, &typed);
        keystrokes.extend([
            Keystroke::MoveTo(address),
            Keystroke::EraseEof,
            Keystroke::Type(PAGES[0].text(&typed)),
        ]);
        fields.push((
            address,
            if typed.is_empty() { FieldState::Erased } else { FieldState::Entered },
            typed,
        ));
    }
    let is_blank =
        terminal.attributes.is_empty() && terminal.characters.is_empty() && terminal.size() > 10;
    if habits.types_unformatted && is_blank && !is_short(key) {
        let start = u.int_in_range(0..=terminal.size() - 10)?;
        let typed = text(u, habits.letters, 9)?.into_iter();
        terminal.cursor = typed
            .fold(start, |at, byte| terminal.put(at, Position { byte, ..Position::default() }));
    } else if !is_short(key) {
        let near = u.choose(&fields).map_or(0, |(address, ..)| address.index());
        terminal.cursor =
            (near + 2 * terminal.size() - 2 + u.int_in_range(0..=16)?) % terminal.size();
        keystrokes.push(Keystroke::MoveTo(Address::from_index(terminal.cursor)));
    }
    fields.sort_by_key(|(address, ..)| *address);
    let (input, screen, key) = (terminal.read_modified(key), terminal.clone(), Aid::new(key));
    if key == Aid::CLEAR {
        *terminal = Terminal::new((terminal.rows, terminal.columns));
    }
    Ok(Turn {
        outputs: Vec::new(),
        keystrokes,
        key,
        input,
        fields,
        screen,
        screen_before,
        shows_map: false,
    })
}

impl Script {
    /// A session with any sizes, code page and keys.
    #[doc(hidden)]
    pub fn varied(u: &mut Unstructured<'_>) -> Result<Self> {
        // Each end of each run of small letters and its neighbour, national letters, and what JSON and CSV must escape.
        let letters = b"\x80\x81\x89\x8A\x90\x91\x99\x9A\xA1\xA2\xA9\xAA\xC1\xF0\xF1\x40\x6B\x4A\x5A\xC0\xE0\x7F\x60\xFF";
        let keys = [0x7D; 8].into_iter().chain(keys().map(|(_, code)| code)).collect();
        Self::on(Device::any(u)?, &Habits { keys, letters, types_unformatted: true }, u)
    }

    fn on(device: Device, habits: &Habits, u: &mut Unstructured<'_>) -> Result<Self> {
        let mut terminal = Terminal::new(device.alternate);
        let mut script =
            Self { device, map: u.arbitrary()?, turns: Vec::new(), shows_secret: false };
        while script.turns.is_empty() || (!u.is_empty() && script.turns.len() < 8) {
            let (mut outputs, mut shows_map, mut prompts) = (Vec::new(), false, Vec::new());
            for _ in 0..u.int_in_range(1..=2)? {
                let is_first = script.turns.is_empty() && outputs.is_empty();
                if !outputs.is_empty() {
                    prompts.extend(terminal.dark_prompts());
                }
                let output;
                (output, shows_map) =
                    record(u, &mut terminal, &script.device, &script.map, is_first)?;
                outputs.push(output);
                let mut secrets = terminal.characters.iter().filter(|(_, position)| {
                    [SECRET[0], capital(SECRET[0])].contains(&position.byte)
                });
                script.shows_secret |= secrets.any(|(&at, _)| {
                    terminal.field_of(at).is_none_or(|(_, field)| !field.is_hidden())
                });
            }
            terminal.had_password.extend(prompts);
            script.turns.push(Turn { outputs, shows_map, ..operate(u, &mut terminal, habits)? });
        }
        Ok(script)
    }

    /// The 3278 model, from 2 to 5.
    pub fn model(&self) -> u8 {
        self.device.model
    }

    /// The map that some of the screens are sent from.
    pub fn map(&self) -> &MapSource {
        &self.map
    }

    /// The turns, of which there is at least one.
    pub fn turns(&self) -> &[Turn] {
        &self.turns
    }

    /// The Telnet streams from the negotiation on, in the order of sending.
    pub fn conversation(&self) -> Vec<(Side, Vec<u8>)> {
        let records = self.turns.iter().flat_map(|turn| {
            turn.outputs
                .iter()
                .map(|output| (Side::Host, output))
                .chain([(Side::Terminal, &turn.input)])
        });
        let framed = records
            .zip(0..)
            .map(|((from, record), sequence)| (from, self.device.frame(0, sequence, record)));
        self.device.opening().into_iter().chain(framed).collect()
    }
}

/// Up to `longest` characters from an alphabet.
pub fn text(u: &mut Unstructured<'_>, alphabet: &[u8], longest: usize) -> Result<Vec<u8>> {
    (0..u.int_in_range(1..=longest)?).map(|_| u.choose(alphabet).copied()).collect()
}

fn some_field(u: &mut Unstructured<'_>, terminal: &Terminal) -> Option<usize> {
    terminal.attributes.keys().nth(u.choose_index(terminal.attributes.len()).ok()?).copied()
}

/// Faults gather at the edges of the screen and of the model's 64-bit words, and beside fields.
fn address(u: &mut Unstructured<'_>, terminal: &Terminal, last: usize) -> Result<usize> {
    let positions = terminal.size();
    let near = match u.int_in_range(0..=4)? {
        0 => return u.int_in_range(0..=positions - 1),
        1 => 0,
        2 => 64 * u.int_in_range(0..=positions / 64)?,
        3 => some_field(u, terminal).unwrap_or(0),
        _ => last + u.int_in_range(0..=24)?,
    };
    Ok((near + 2 * positions + u.int_in_range(0..=4)? - 2) % positions)
}

fn attribute(u: &mut Unstructured<'_>) -> Result<u8> {
    Ok(u.arbitrary::<u8>()? & 0x3D)
}

/// Orders for the screen as it is.
pub fn orders(u: &mut Unstructured<'_>, terminal: &Terminal) -> Result<Vec<u8>> {
    const CAPITALS: &[u8] = b"\xC1\xC2\xC3\xC4\xD1\xD2\xE2\xF0\xF7\x40\x4B\x00";
    let (mut record, mut last) = (Vec::new(), 0);
    for _ in 0..u.int_in_range(0..=12)? {
        let is_short = u.arbitrary::<bool>()? && terminal.size() <= 16_384;
        let order = |code: u8, at: usize| [&[code][..], &coded(at, is_short && at < 4096)].concat();
        let (bits, target) = (attribute(u)?, address(u, terminal, last)?);
        let style = *u.choose(&[[0x42, 0xF1 + bits % 7], [0x41, 0xF2], [0x41, 0xF4]])?;
        last = target;
        record.extend(match u.int_in_range(0..=13)? {
            0..=3 => [order(SBA, target), vec![SF, six_bits(bits)]].concat(),
            4 => vec![SFE, 2, style[0], style[1], 0xC0, six_bits(bits)],
            5 => order(SBA, target),
            6 | 7 => text(u, CAPITALS, 12)?,
            8 => match *u.choose(CAPITALS)? {
                0 => [order(RA, target), vec![0]].concat(),
                // A long run of characters would slow every check down.
                character => [
                    order(SBA, target),
                    order(RA, (target + u.int_in_range(1..=70)?) % terminal.size()),
                    vec![character],
                ]
                .concat(),
            },
            // After any other order, s3270 goes by the protection of the field that it was last in.
            9 => [order(SBA, address(u, terminal, target)?), order(EUA, target)].concat(),
            10 => vec![PT],
            11 => vec![IC],
            12 if u.arbitrary()? => vec![GE, 0xC5],
            12 => vec![SA, style[0], style[1]],
            // One letter longer, so that it is no repeat of the operator's password.
            _ => [&[SF, six_bits(bits | HIDDEN)][..], &SECRET.map(capital), &[capital(SECRET[1])]]
                .concat(),
        });
    }
    if may_pass_for_frame(&record, terminal) {
        // No frame has this order, and at the end it changes nothing.
        record.extend([SA, 0, 0]);
    }
    Ok(record)
}

/// Whether orders may make of an empty screen, by chance, a frame of IND$FILE in CUT mode: with a
/// type from A to C, an attribute or the address 1,919, and no field but the protocol's.
fn may_pass_for_frame(orders: &[u8], terminal: &Terminal) -> bool {
    const MARKER: usize = 1919;
    let is_marker = |pair: &[u8]| [true, false].iter().any(|&short| pair == coded(MARKER, short));
    let is_empty = terminal.attributes.is_empty() && terminal.characters.is_empty();
    if !is_empty || !orders.iter().any(|byte| (0xC1..=0xC3).contains(byte)) {
        return false;
    }
    let mut drawn = terminal.clone();
    drawn.write(orders);
    (orders.contains(&SF) || orders.windows(2).any(is_marker))
        && drawn.attributes.keys().all(|at| [1, 1914, MARKER].contains(at))
}

/// Makes a record, and carries it out on the terminal. Also says whether it sent the map.
pub(super) fn record(
    u: &mut Unstructured<'_>,
    terminal: &mut Terminal,
    device: &Device,
    map: &MapSource,
    must_erase: bool,
) -> Result<(Vec<u8>, bool)> {
    const UNLOCK: u8 = 0xC2;
    let kind = u.int_in_range(0..=if must_erase { 2 } else { 7 })?;
    let wcc = UNLOCK | u8::from(u.arbitrary::<bool>()?);
    let command = match kind {
        0..=2 => {
            *terminal = Terminal::new(if kind == 2 { device.alternate } else { device.default });
            if kind == 2 { 0x7E } else { 0xF5 }
        }
        3 => {
            terminal.erase_all_unprotected();
            return Ok((vec![0x6F], false));
        }
        _ => 0xF1,
    };
    if wcc & MDT != 0 {
        terminal.reset_mdts();
    }
    let sends_map = kind == 0
        && terminal.rows >= 24
        && terminal.columns == 80
        && terminal.size() <= 4096
        && !device.page.bytes(TITLE).contains(&0);
    let orders = match kind {
        _ if sends_map => map.orders(device.page),
        4 => match some_field(u, terminal) {
            Some(at) => [
                &[SBA][..],
                &coded(at, terminal.size() <= 4096),
                &[MF, 1, 0xC0, six_bits(attribute(u)?)],
            ]
            .concat(),
            None => Vec::new(),
        },
        _ => orders(u, terminal)?,
    };
    // A terminal that is known only by its type may be larger, so more is masked after a wrap.
    let mut trial = Terminal { has_wrapped: false, ..terminal.clone() };
    trial.write(&orders);
    let is_doubtful = matches!(device.source, Source::Model | Source::Bind(3))
        && trial.has_wrapped
        && (terminal.rows, terminal.columns) == device.alternate;
    let orders = if is_doubtful && !sends_map { Vec::new() } else { orders };
    terminal.write(&orders);
    Ok(([vec![command, wcc], orders].concat(), sends_map))
}
