//! What MSG describes: the segments of a MID, and the MID that a MOD names (MFS-06, MFS-13).

use std::sync::Arc;

use crate::base::{Error, limits, text};
use crate::ebcdic::{BLANK, CodePage};
use crate::source::{Operand, Operands, Statement};

/// A format is known by the first six characters of its name.
pub(super) fn format_name(name: &str) -> String {
    name.chars().take(6).collect()
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fill {
    With(Literal),
    /// Nothing pads the field, and what follows it moves left.
    Null,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MessageField {
    /// The DFLD that gives its data.
    pub name: Option<String>,
    /// All that it holds or, with a name, what it holds when there is no data.
    pub(crate) literal: Option<Literal>,
    pub length: usize,
    /// How many bytes of the data are passed over.
    pub(crate) skipped: usize,
    /// The bytes at its front that are kept for attributes.
    pub(crate) reserved: usize,
    pub(crate) is_right_justified: bool,
    pub fill: Fill,
    pub(crate) has_exit: bool,
}

impl MessageField {
    pub(super) fn parse(statement: &Statement<'_>) -> Result<Self, Error> {
        let operands = Operands::parse(statement)?;
        let (mut name, mut literal) = (None, None);
        for item in operands.positional(0).map(|operand| operand.list()).unwrap_or_default() {
            match Literal::parse(&item)? {
                Some(found) => literal = Some(found),
                None => name = name.or(Some(item.name())).filter(|name| !name.is_empty()),
            }
        }
        let (skipped, length) = match operands.get("LTH") {
            None => (0, literal.as_ref().map_or(1, Literal::len).min(limits::MFS_FIELD_LENGTH)),
            Some(operand) => match operand.numbers(1..=limits::MFS_FIELD_LENGTH)?[..] {
                [length] => (0, length),
                [first, length] => (first - 1, length),
                _ => return Err(operand.error("must be a length, or (first byte,length)")),
            },
        };
        let mut reserved = 0;
        for item in operands.get("ATTR").map(|operand| operand.list()).unwrap_or_default() {
            reserved += match &item.name()[..] {
                "" | "NO" => 0,
                "YES" => 2,
                _ => 2 * item.number(0..=16)?,
            };
        }
        let is_literal = name.is_none() && literal.is_some();
        if reserved > length && !is_literal {
            return Err(
                statement.error(format!("ATTR takes {reserved} bytes, and LTH must include them"))
            );
        }
        Ok(Self {
            name,
            literal,
            length,
            skipped,
            reserved: if is_literal { 0 } else { reserved },
            is_right_justified: operands
                .choice("JUST", &[("L", false), ("R", true)])?
                .unwrap_or_default(),
            fill: operands.get("FILL").map_or(Ok(Fill::With(Literal::Bytes(vec![BLANK]))), fill)?,
            has_exit: operands.get("EXIT").is_some(),
        })
    }
}

fn fill(operand: Operand<'_>) -> Result<Fill, Error> {
    match Literal::parse(&operand)? {
        None if operand.is("NULL") => Ok(Fill::Null),
        Some(Literal::Bytes(bytes)) if bytes == [0x3F] => Ok(Fill::Null),
        Some(literal) if literal.len() == 1 => Ok(Fill::With(literal)),
        _ => Err(operand.error("must be C'c', X'hh' or NULL")),
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Segment {
    pub fields: Vec<MessageField>,
    /// GRAPHIC=NO.
    pub(crate) keeps_case: bool,
    pub(crate) has_exit: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct LogicalPage {
    /// The DPAGEs that it is for. With none, it is for all.
    pub(crate) dpages: Vec<String>,
    pub(super) next: Option<String>,
    pub password: Vec<MessageField>,
    pub segments: Vec<Segment>,
}

/// A MID or a MOD. Nothing is kept of a MOD's fields.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    pub name: String,
    pub(crate) is_input: bool,
    pub format: String,
    pub option: u8,
    /// Of a MOD, the MID for the next input. Of a MID, the default MOD for the reply.
    pub(crate) next: Option<String>,
    /// PAGE=YES on a MOD.
    pub(crate) allows_paging: bool,
    pub(crate) pages: Vec<LogicalPage>,
    /// Why its layout may be wrong.
    pub(crate) doubt: Option<Arc<str>>,
}

impl Message {
    pub(super) fn parse(statement: &Statement<'_>) -> Result<Self, Error> {
        let operands = Operands::parse(statement)?;
        let source = operands.get("SOR").filter(|_| !statement.name.is_empty());
        let source = source.ok_or_else(|| {
            statement.error("a MSG needs a name, and SOR= with the name of its format")
        })?;
        Ok(Self {
            name: statement.name.clone(),
            is_input: operands
                .choice("TYPE", &[("INPUT", true), ("OUTPUT", false)])?
                .unwrap_or(true),
            format: format_name(&source.list()[0].name()),
            option: operands.get("OPT").map_or(Ok(1), |operand| operand.number(1..=3))? as u8,
            next: operands.get("NXT").map(|operand| operand.list()[0].name()),
            allows_paging: operands.get("PAGE").is_some_and(|operand| operand.is("YES")),
            pages: Vec::new(),
            doubt: None,
        })
    }

    /// What a MOD names as NXT, for each of its logical pages that serves a DPAGE.
    pub(super) fn next_mids<'a>(&'a self, dpage: &str) -> impl Iterator<Item = Option<&'a str>> {
        self.pages_for(dpage).map(|lpage| lpage.next.as_deref().or(self.next.as_deref()))
    }

    /// The logical pages that serve a DPAGE (MFS-15).
    pub fn pages_for<'a>(&'a self, dpage: &str) -> impl Iterator<Item = &'a LogicalPage> {
        self.pages.iter().filter(move |page| {
            page.dpages.is_empty() || page.dpages.iter().any(|name| name == dpage)
        })
    }
}

/// Text becomes bytes only in the code page of a session.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Literal {
    Text(String),
    Bytes(Vec<u8>),
}

impl Literal {
    /// `None` if the operand is not in quotes.
    pub(super) fn parse(operand: &Operand<'_>) -> Result<Option<Self>, Error> {
        let parts = operand.text().strip_suffix('\'').and_then(|rest| rest.split_once('\''));
        Ok(match parts {
            None => None,
            Some(("X" | "x", digits)) => Some(Self::Bytes(
                text::parse_hex(digits)
                    .ok_or_else(|| operand.error("must be pairs of hex digits"))?,
            )),
            Some(("" | "C" | "c" | "G" | "g", inner)) => Some(Self::Text(inner.replace("''", "'"))),
            Some(_) => return Err(operand.error("is no literal")),
        })
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Text(text) => text.chars().count(),
            Self::Bytes(bytes) => bytes.len(),
        }
    }

    /// Its bytes, with `None` for a character that the code page lacks.
    pub(crate) fn encode(&self, code_page: CodePage) -> Vec<Option<u8>> {
        match self {
            Self::Text(text) => {
                text.chars().map(|character| code_page.byte_for(character)).collect()
            }
            Self::Bytes(bytes) => bytes.iter().copied().map(Some).collect(),
        }
    }
}

impl std::fmt::Display for Literal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Text(text) => write!(f, "'{text}'"),
            Self::Bytes(bytes) => write!(
                f,
                "X'{}'",
                bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>()
            ),
        }
    }
}
