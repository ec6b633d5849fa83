//! An arbitrary session: what the host sends, and what the operator does with it.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::terminal::{Position, Terminal};
use super::{MapSource, SECRET, host};
use crate::base::Side;
use crate::datastream::{Address, Aid, ScreenSize};
use crate::ebcdic::{CodePage, to_upper};
use crate::read::telnet::frame_record;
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
    pub(crate) cursor: Address,
    /// The last record sent the map.
    pub(crate) shows_map: bool,
}

/// A whole session in code page 037.
#[derive(Debug, Clone)]
pub struct Script {
    model: u8,
    is_extended: bool,
    map: MapSource,
    turns: Vec<Turn>,
    /// The host has uncovered what was in a non-display field, so it is no secret any more.
    pub(crate) shows_secret: bool,
}

impl<'a> Arbitrary<'a> for Script {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let mut script = Self {
            model: u.int_in_range(2..=5)?,
            is_extended: u.arbitrary()?,
            map: u.arbitrary()?,
            turns: Vec::new(),
            shows_secret: false,
        };
        let alternate = ScreenSize::of_model(script.model).unwrap_or_default();
        let mut terminal = Terminal::new(alternate);
        while script.turns.is_empty() || (!u.is_empty() && script.turns.len() < 8) {
            let (mut outputs, mut shows_map) = (Vec::new(), false);
            for _ in 0..u.int_in_range(1..=2)? {
                let is_first = script.turns.is_empty() && outputs.is_empty();
                let record;
                (record, shows_map) =
                    host::record(u, &mut terminal, alternate, &script.map, is_first)?;
                outputs.push(record);
                let mut shown = terminal
                    .positions
                    .iter()
                    .zip(terminal.governors())
                    .filter(|(_, field)| !field.is_some_and(|field| field.is_hidden()));
                script.shows_secret |=
                    shown.any(|(position, _)| to_upper(position.character) == to_upper(SECRET[0]));
            }
            script.turns.push(Turn { outputs, shows_map, ..operate(u, &mut terminal)? });
        }
        Ok(script)
    }
}

/// The operator always erases a field before typing in it. Otherwise the nulls that are never
/// sent would leave no one able to tell where the text stands.
fn operate(u: &mut Unstructured<'_>, terminal: &mut Terminal) -> Result<Turn> {
    const TYPED: &[u8] = b"\x81\x82\x91\xA2\xF1\xF2";
    let key = *u.choose(&[
        Aid::ENTER,
        Aid::ENTER,
        Aid::ENTER,
        Aid::new(0xF3),
        Aid::new(0x4C),
        Aid::PA1,
        Aid::CLEAR,
    ])?;
    let (mut keystrokes, mut fields) = (Vec::new(), Vec::new());
    let on_screen = if key.is_short_read() { Vec::new() } else { terminal.fields() };
    for (at, attribute) in on_screen {
        let (data, address) =
            (terminal.data(at), Address::from_index((at + 1) % terminal.positions.len()));
        let before = terminal.content(data.iter().copied());
        let typed = match if attribute.is_protected() || data.is_empty() {
            0
        } else {
            u.int_in_range(0..=3)?
        } {
            0 => None,
            1 => Some(Vec::new()),
            _ if attribute.is_hidden() && data.len() >= SECRET.len() => Some(SECRET.to_vec()),
            _ => Some(host::text(u, TYPED, data.len().min(16))?),
        };
        let Some(typed) = typed.filter(|typed| !(attribute.is_modified() && *typed == before))
        else {
            match (attribute.is_modified(), attribute.is_protected()) {
                (true, _) => fields.push((address, FieldState::Resent, before)),
                (false, false) => fields.push((address, FieldState::Untouched, Vec::new())),
                (false, true) => {}
            }
            continue;
        };
        for (index, &at) in data.iter().enumerate() {
            terminal.positions[at] = Position {
                character: typed.get(index).copied().unwrap_or(0),
                ..Position::default()
            };
        }
        terminal.set_mdt(at, true);
        keystrokes.extend([
            Keystroke::MoveTo(address),
            Keystroke::EraseEof,
            Keystroke::Type(CodePage::default().decode(&typed)),
        ]);
        fields.push((
            address,
            if typed.is_empty() { FieldState::Erased } else { FieldState::Entered },
            typed,
        ));
    }
    if !key.is_short_read() {
        let near = u.choose(&fields).map_or(0, |(address, ..)| address.index());
        terminal.cursor = (near + terminal.positions.len() - 2 + u.int_in_range(0..=16)?)
            % terminal.positions.len();
        keystrokes.push(Keystroke::MoveTo(Address::from_index(terminal.cursor)));
    }
    fields.sort_by_key(|(address, ..)| *address);
    let (input, cursor) = (terminal.read_modified(key), Address::from_index(terminal.cursor));
    if key == Aid::CLEAR {
        *terminal = Terminal::new(terminal.size);
    }
    Ok(Turn { outputs: Vec::new(), keystrokes, key, input, fields, cursor, shows_map: false })
}

impl Script {
    /// The 3278 model, from 2 to 5.
    pub fn model(&self) -> u8 {
        self.model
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
        let device = format!("IBM-3278-{}-E", self.model).into_bytes();
        let around = |start: &[u8], end: &[u8]| [start, &device, end].concat();
        let negotiation = if self.is_extended {
            vec![
                b"\xFF\xFD\x28".to_vec(),
                b"\xFF\xFB\x28".to_vec(),
                b"\xFF\xFA\x28\x08\x02\xFF\xF0".to_vec(),
                around(b"\xFF\xFA\x28\x02\x07", b"\xFF\xF0"),
                around(b"\xFF\xFA\x28\x02\x04", b"\x01LU1\xFF\xF0"),
            ]
        } else {
            vec![
                b"\xFF\xFD\x18".to_vec(),
                b"\xFF\xFB\x18".to_vec(),
                b"\xFF\xFA\x18\x01\xFF\xF0".to_vec(),
                around(b"\xFF\xFA\x18\x00", b"\xFF\xF0"),
                b"\xFF\xFD\x19\xFF\xFB\x19".to_vec(),
            ]
        };
        // The sequence numbers pass X'FF', which must be doubled.
        let header = |sequence: u8| {
            if self.is_extended {
                vec![0, 0, 0, 0, sequence.wrapping_add(0xFD)]
            } else {
                Vec::new()
            }
        };
        let records = self.turns.iter().flat_map(|turn| {
            turn.outputs
                .iter()
                .map(|output| (Side::Host, output))
                .chain([(Side::Terminal, &turn.input)])
        });
        let framed = records.zip(0..).map(|((from, record), sequence)| {
            (from, frame_record(&[&header(sequence)[..], record].concat()))
        });
        Side::BOTH.into_iter().cycle().zip(negotiation).chain(framed).collect()
    }
}
