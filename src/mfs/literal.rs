//! Literals, in the forms `'text'`, `C'text'` and `X'hh'`.

use crate::assembler::Operand;
use crate::base::{Error, text};
use crate::ebcdic::CodePage;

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
