//! An arbitrary session: what the host sends, and what the operator does with it.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::device::Device;
use super::elements::{is_short, keys};
use super::page::{PAGES, SECRET, capital};
use super::terminal::{Position, Terminal};
use super::{MapSource, host};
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
            _ if terminal.has_had_password(at) => {
                Some(host::text(u, habits.letters, length.min(2))?)
            }
            _ => Some(host::text(u, habits.letters, length.min(16))?),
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
        let typed = host::text(u, habits.letters, 9)?.into_iter();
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
                let record;
                (record, shows_map) =
                    host::record(u, &mut terminal, &script.device, &script.map, is_first)?;
                outputs.push(record);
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
