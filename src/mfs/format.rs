//! What FMT describes: devices, their pages, and the fields on those (MFS-07 to MFS-10, MFS-27).

use std::sync::Arc;

use super::Literal;
use crate::base::{Error, limits};
use crate::bms::{Map, PageField};
use crate::datastream::{Address, Attribute, ScreenSize};
use crate::screen::Sent;
use crate::source::{Operand, Operands, Statement};

/// What a PF key or the selector pen stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum KeyEffect {
    Literal(Literal),
    /// Such as NEXTPP.
    Function(String),
}

impl KeyEffect {
    fn parse(operand: &Operand<'_>) -> Result<Self, Error> {
        Ok(Literal::parse(operand)?.map_or_else(|| Self::Function(operand.name()), Self::Literal))
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Device {
    /// As the source has it.
    pub(crate) kind: String,
    /// `None` where the site sets it.
    size: Option<(u16, u16)>,
    /// The field that takes the literal of a PF key, and the keys by number.
    pub(crate) key_field: Option<String>,
    pub(crate) keys: Vec<(u8, KeyEffect)>,
    pub(crate) pen_field: Option<String>,
    /// What takes the place of X'3F'.
    pub(crate) substitute: Option<Literal>,
}

impl Device {
    /// `None` for anything but a 3270 display.
    pub(super) fn parse(operands: &Operands<'_>) -> Result<Option<Self>, Error> {
        let kind = operands.get("TYPE").map(|operand| operand.name()).unwrap_or_default();
        let size = match &kind.replace(['(', ')'], "")[..] {
            "3270,1" => Some((12, 40)),
            "3270" | "3270,2" => Some((24, 80)),
            symbolic if symbolic.starts_with("3270-A") => None,
            _ => return Ok(None),
        };
        let list = operands.get("PFK").map(|operand| operand.list()).unwrap_or_default();
        let mut keys = Vec::new();
        for (place, item) in
            list.iter().enumerate().skip(1).filter(|(_, item)| !item.text().is_empty())
        {
            let (keyword, value) = item.keyed();
            let number = if keyword.is_empty() { Some(place) } else { keyword.parse().ok() };
            let number = number
                .filter(|number| (1..=36).contains(number))
                .ok_or_else(|| item.error("is not for one of PF1 to PF36"))?;
            keys.push((number as u8, KeyEffect::parse(&value)?));
        }
        Ok(Some(Self {
            kind,
            size,
            key_field: list.first().map(Operand::name),
            keys,
            pen_field: operands.get("PEN").map(|operand| operand.name()),
            substitute: operands
                .get("SUB")
                .map(|operand| Literal::parse(&operand))
                .transpose()?
                .flatten(),
        }))
    }

    /// How many columns DO may step across.
    pub(super) fn columns(&self) -> u16 {
        match self.size {
            Some((_, columns)) => columns,
            None if self.kind.ends_with("A7") || self.kind.ends_with("A07") => 132,
            None => 80,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DeviceField {
    pub name: Option<String>,
    /// The row and column of its first data position, from 1.
    pub(crate) start: (u16, u16),
    /// Its physical page, from 1.
    pub(super) page: usize,
    pub length: usize,
    attribute: Attribute,
    literal: Option<String>,
    /// Its first byte is a designator, which the program does not get.
    pub(crate) strips: bool,
    pub is_password: bool,
    pub(crate) pen: Option<KeyEffect>,
    pub(crate) has_operator_control: bool,
}

impl DeviceField {
    /// `None` for a field that has no place on a screen.
    pub(super) fn parse(
        statement: &Statement<'_>,
        warnings: &mut Vec<Error>,
    ) -> Result<Option<Self>, Error> {
        const WORDS: [&str; 17] = [
            "ALPHA",
            "NUM",
            "NOPROT",
            "PROT",
            "NODET",
            "DET",
            "IDET",
            "NORM",
            "NODISP",
            "HI",
            "NOMOD",
            "MOD",
            "STRIP",
            "NOSTRIP",
            "YES",
            "NO",
            "NODISPLAY",
        ];
        let operands = Operands::parse(statement)?;
        let first = operands.positional(0);
        let Some(position) = operands.get("POS") else {
            return if first.is_some_and(|operand| operand.is("SCA")) {
                Ok(None)
            } else {
                Err(statement.error("a DFLD needs POS=(row,column)"))
            };
        };
        let (row, column, page) = match position.numbers(1..=limits::SCREEN_SIDE.into())?[..] {
            [row, column] => (row, column, 1),
            [row, column, page] => (row, column, page),
            _ => return Err(position.error("must be (row,column) or (row,column,page)")),
        };
        let literal = first.map(|operand| Literal::parse(&operand)).transpose()?.flatten();
        let length = operands
            .get("LTH")
            .map(|operand| operand.number(1..=limits::MFS_FIELD_LENGTH))
            .transpose()?;
        let words = operands.known_words("ATTR", &WORDS, warnings);
        let has = |word| words.contains(&word);
        let is_detectable = has("DET") || has("IDET");
        let bits = [
            (has("PROT") || literal.is_some(), Attribute::PROTECTED),
            (has("NUM") || (literal.is_some() && !has("ALPHA")), Attribute::NUMERIC),
            (has("NODISP") || has("NODISPLAY"), Attribute::NON_DISPLAY),
            (has("HI"), Attribute::BRIGHT),
            (is_detectable && !has("HI"), Attribute::DETECTABLE),
            (has("MOD"), Attribute::MODIFIED),
        ];
        let is_password = first.is_some_and(|operand| operand.is("PASSWORD"));
        let unlabelled = is_password.then(|| "PASSWORD".to_owned());
        Ok(Some(Self {
            name: Some(statement.name.clone())
                .filter(|name| !name.is_empty() && literal.is_none())
                .or(unlabelled),
            start: (row as u16, column as u16),
            page,
            length: length
                .or(literal.as_ref().map(Literal::len))
                .unwrap_or(1)
                .min(limits::MFS_FIELD_LENGTH),
            attribute: Attribute::new(
                bits.iter().filter(|(is_set, _)| *is_set).fold(0, |all, (_, bit)| all | bit),
            ),
            literal: literal.map(|literal| {
                if let Literal::Text(text) = literal { text } else { String::new() }
            }),
            strips: is_detectable && !has("NOSTRIP"),
            is_password,
            pen: operands.get("PEN").map(|operand| KeyEffect::parse(&operand)).transpose()?,
            has_operator_control: operands.get("OPCTL").is_some(),
        }))
    }

    pub(super) fn moved(&self, name: Option<String>, start: (u16, u16)) -> Self {
        Self { name, start, ..self.clone() }
    }

    /// What an input sent of it, from the input's fields by ascending address.
    pub(crate) fn among<'a>(&self, sent: &'a [Sent], screen: ScreenSize) -> Option<&'a Sent> {
        sent.binary_search_by_key(&self.address(screen), |sent| sent.address)
            .ok()
            .map(|at| &sent[at])
    }

    pub fn address(&self, screen: ScreenSize) -> Address {
        let (row, column) = (usize::from(self.start.0 - 1), usize::from(self.start.1 - 1));
        Address::from_index((row * usize::from(screen.columns()) + column) % screen.positions())
    }
}

/// One physical page of a DPAGE: what is on the screen at one time.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Page {
    pub(crate) format: String,
    pub(crate) device: Arc<Device>,
    /// The label of its DPAGE, which may be empty.
    pub dpage: String,
    pub(crate) number: usize,
    /// The field that takes the cursor's row and column.
    pub(crate) cursor_field: Option<String>,
    /// MULT=YES: one message may be made of several physical pages.
    pub(crate) joins_pages: bool,
    pub fields: Vec<DeviceField>,
    /// Why its layout may be wrong.
    pub(crate) doubt: Option<Arc<str>>,
}

impl Page {
    pub(super) fn to_map(&self) -> Map {
        let fields = self.fields.iter().map(|field| PageField {
            name: field.name.as_deref(),
            start: field.start,
            length: field.length,
            attribute: field.attribute,
            literal: field.literal.as_deref(),
        });
        Map::of_page(&self.format, &self.dpage, self.device.size, fields)
    }
}
