//! The operands of one DFHMDF.

use super::map::{Justify, Position};
use crate::assembler::{Operands, Statement};
use crate::base::{Error, limits, text};
use crate::datastream::Attribute;
use crate::ebcdic::CodePage;

pub(super) struct FieldMacro {
    /// `None` if the field follows the one before.
    pub(super) position: Option<Position>,
    pub(super) length: Option<usize>,
    pub(super) attribute: Attribute,
    pub(super) is_detectable: bool,
    pub(super) justify: Justify,
    pub(super) initial: Option<String>,
    pub(super) has_numeric_picture: bool,
    pub(super) occurs: Option<usize>,
    pub(super) group: Option<String>,
}

impl FieldMacro {
    pub(super) fn parse(
        statement: &Statement<'_>,
        map_width: Option<u16>,
        code_page: CodePage,
        warnings: &mut Vec<Error>,
    ) -> Result<Self, Error> {
        let operands = Operands::parse(statement)?;
        let number =
            |keyword, range| operands.get(keyword).map(|operand| operand.number(range)).transpose();
        let attrb = operands.known_words(
            "ATTRB",
            &["ASKIP", "PROT", "UNPROT", "NUM", "BRT", "NORM", "DRK", "DET", "IC", "FSET"],
            warnings,
        );
        let initial = match initial(&operands, code_page) {
            Err(typo) if operands.get("LENGTH").is_some() => {
                warnings.push(typo.passed_over());
                None
            }
            found => found?,
        };
        let picture =
            |keyword| operands.get(keyword).map(|operand| operand.string().to_ascii_uppercase());
        let implied =
            picture("PICIN").or(picture("PICOUT")).map(|picture| picture_length(&picture));
        let implied = implied.or(initial.as_ref().map(|text| text.chars().count()));
        let length = number("LENGTH", 0..=limits::FIELD_LENGTH)?.or(implied);
        if length > Some(limits::FIELD_LENGTH) {
            return Err(statement
                .error(format!("a field may be at most {} bytes long", limits::FIELD_LENGTH)));
        }
        let (occurs, group) = (
            number("OCCURS", 1..=limits::OCCURS)?,
            operands.get("GRPNAME").map(|operand| operand.name()),
        );
        if group.is_some() && (occurs.is_some() || statement.name.is_empty()) {
            return Err(
                statement.error("a member of a GRPNAME group needs a name, and cannot have OCCURS")
            );
        }
        Ok(Self {
            position: position(&operands, map_width)?,
            length,
            attribute: attribute(&attrb),
            is_detectable: attrb.contains(&"DET"),
            justify: justify(
                &operands.known_words("JUSTIFY", &["LEFT", "RIGHT", "BLANK", "ZERO"], warnings),
                attrb.contains(&"NUM"),
            ),
            initial: initial
                .filter(|_| operands.get("INITIAL").is_none_or(|operand| !operand.has_variable())),
            has_numeric_picture: picture("PICIN").is_some_and(|picture| is_numeric(&picture)),
            occurs,
            group,
        })
    }
}

/// MAP-02.
fn position(operands: &Operands<'_>, map_width: Option<u16>) -> Result<Option<Position>, Error> {
    let Some(operand) = operands.get("POS") else { return Ok(None) };
    let (row, column) = match (&operand.numbers(0..=65_535)?[..], map_width.map(usize::from)) {
        (&[offset], Some(width)) => ((offset / width) as i32, (offset % width) as i32),
        (&[offset], None) => (0, offset as i32),
        (&[line @ ..=255, column @ ..=255], _) => (line as i32 - 1, column as i32 - 1),
        _ => return Err(operand.error("must be a number, or (line,column) with each at most 255")),
    };
    Ok(Some(Position { row, column }))
}

/// MAP-01: any ATTRB at all makes the default UNPROT.
fn attribute(words: &[&str]) -> Attribute {
    let bit = |word: &&str| match *word {
        "ASKIP" => Attribute::PROTECTED | Attribute::NUMERIC,
        "PROT" => Attribute::PROTECTED,
        "NUM" => Attribute::NUMERIC,
        "BRT" => Attribute::BRIGHT,
        "DRK" => Attribute::NON_DISPLAY,
        "DET" if !words.contains(&"BRT") => Attribute::DETECTABLE,
        "FSET" => Attribute::MODIFIED,
        _ => 0,
    };
    Attribute::new(if words.is_empty() {
        bit(&"ASKIP")
    } else {
        words.iter().map(bit).fold(0, |all, bit| all | bit)
    })
}

/// BMS-31 and BMS-32: one word implies its partner, and none leaves both to NUM.
fn justify(words: &[&str], is_numeric: bool) -> Justify {
    let either =
        |yes, no| words.contains(&yes).then_some(true).or(words.contains(&no).then_some(false));
    let (right, zero_fill) = (either("RIGHT", "LEFT"), either("ZERO", "BLANK"));
    Justify {
        right: right.or(zero_fill).unwrap_or(is_numeric),
        zero_fill: zero_fill.or(right).unwrap_or(is_numeric),
        is_explicit: !words.is_empty(),
    }
}

fn initial(operands: &Operands<'_>, code_page: CodePage) -> Result<Option<String>, Error> {
    let Some(hex) = operands.get("XINIT") else {
        return Ok(operands.get("INITIAL").map(|operand| operand.string()));
    };
    let bytes =
        text::parse_hex(&hex.string()).ok_or_else(|| hex.error("must be pairs of hex digits"))?;
    Ok(Some(
        bytes.iter().map(|&byte| if byte == 0 { ' ' } else { code_page.character(byte) }).collect(),
    ))
}

/// The bytes that a COBOL or PL/I picture takes. `V`, `P` and an embedded sign take none.
fn picture_length(picture: &str) -> usize {
    let width = |symbol: char| usize::from(!matches!(symbol, 'V' | 'P' | 'S'));
    let (mut total, mut last, mut leading_count) = (0_usize, None, 1);
    let mut symbols = picture.chars();
    while let Some(symbol) = symbols.next() {
        if symbol != '(' {
            total = total.saturating_add(width(symbol) * std::mem::replace(&mut leading_count, 1));
            last = Some(symbol);
            continue;
        }
        let count: String = symbols.by_ref().take_while(|&symbol| symbol != ')').collect();
        let count: usize = count.parse().unwrap_or(1);
        // COBOL puts the count after its symbol, and PL/I before it.
        match last.filter(|_| !picture.starts_with('(')) {
            Some(symbol) => total = total.saturating_add(width(symbol) * count.saturating_sub(1)),
            None => leading_count = count,
        }
    }
    total
}

fn is_numeric(picture: &str) -> bool {
    picture.contains('9')
        && picture.chars().all(|symbol| symbol.is_ascii_digit() || "SVP()".contains(symbol))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn map_17_pictures_give_a_length() {
        let pictures = ["9(5)", "S9(5)V99", "ZZ,ZZ9.99CR", "X(19)", "(4)9V(2)9"];
        assert_eq!(pictures.map(picture_length), [5, 7, 11, 19, 6]);
        assert_eq!(pictures.map(is_numeric), [true, true, false, false, true]);
    }
}
