//! Builds maps from DFHMSD, DFHMDI and DFHMDF statements.

use std::sync::Arc;

use super::map::{Definition, Justify, Map, MapField, Mode, Position};
use crate::base::{Error, limits, text};
use crate::datastream::{Attribute, ScreenSize};
use crate::ebcdic::CodePage;
use crate::source::{Operands, Statement};

const PREFIX: usize = 12;
const EXTENDED_TYPES: [&str; 7] = ["COLOR", "PS", "HILIGHT", "VALIDN", "OUTLINE", "SOSI", "TRANSP"];

/// A map with the `file:line` of its DFHMDI.
pub(super) type Placed = (Map, String);

/// The operands that a map takes from its mapset unless it codes its own.
#[derive(Clone, Default)]
struct Inherited {
    mapset: String,
    mode: Mode,
    has_prefix: bool,
    cursor_location: bool,
    has_extatt: bool,
    dsatts: Vec<&'static str>,
}

impl Inherited {
    fn overridden(
        mut self,
        operands: &Operands<'_>,
        warnings: &mut Vec<Error>,
    ) -> Result<Self, Error> {
        self.has_prefix = operands.yes_or_no("TIOAPFX")?.unwrap_or(self.has_prefix);
        match operands.yes_or_no("CURSLOC") {
            Ok(given) => self.cursor_location = given.unwrap_or(self.cursor_location),
            Err(typo) => warnings.push(typo.passed_over()),
        }
        let extatt =
            operands.choice("EXTATT", &[("YES", true), ("NO", false), ("MAPONLY", false)])?;
        self.has_extatt = extatt.unwrap_or(self.has_extatt);
        if operands.get("DSATTS").is_some() {
            self.dsatts = operands.words("DSATTS", &EXTENDED_TYPES).collect::<Result<_, _>>()?;
        }
        Ok(self)
    }

    /// MAP-10: the bytes between F and I.
    fn extended_bytes(&self) -> usize {
        let is_used = |(at, name): &(usize, &&str)| {
            (self.has_extatt && *at < 4) || self.dsatts.contains(name)
        };
        EXTENDED_TYPES.iter().enumerate().filter(is_used).count()
    }
}

#[derive(Default)]
pub(super) struct Assembler {
    mapset: Option<Inherited>,
    pub(super) maps: Vec<Placed>,
    is_in_map: bool,
    extended_bytes: usize,
    /// The name of the open group, and the index of its first member.
    group: Option<(String, usize)>,
    field_count: usize,
    /// Why the maps from here on may be wrong.
    doubt: Option<Arc<str>>,
    pub(super) warnings: Vec<Error>,
}

impl Assembler {
    /// Takes a DFHMSD, DFHMDI or DFHMDF.
    pub(super) fn add(
        &mut self,
        statement: &Statement<'_>,
        file: &str,
        code_page: CodePage,
    ) -> Result<(), Error> {
        match &statement.operation[..] {
            "DFHMSD" => self.mapset(statement),
            "DFHMDI" => self.map(statement, file),
            _ => self.field(statement, code_page),
        }
    }

    pub(super) fn is_in_mapset(&self) -> bool {
        self.mapset.is_some()
    }

    /// Something that was not carried out may have put fields into the map in hand.
    pub(super) fn doubt_map(&mut self, cause: &str) {
        if let Some((map, _)) = self.maps.last_mut().filter(|_| self.is_in_map) {
            map.doubt.get_or_insert_with(|| cause.into());
        }
    }

    /// The same, and it may affect the rest of the assembly too.
    pub(super) fn doubt_all(&mut self, cause: &str) {
        self.doubt_map(cause);
        self.doubt = Some(cause.into());
    }

    pub(super) fn end(&mut self) {
        self.doubt = None;
    }

    fn mapset(&mut self, statement: &Statement<'_>) -> Result<(), Error> {
        let operands = Operands::parse(statement)?;
        (self.mapset, self.is_in_map) = (None, false);
        if operands.get("TYPE").is_some_and(|operand| operand.is("FINAL")) {
            return Ok(());
        }
        let mode = operands
            .choice("MODE", &[("IN", Mode::In), ("OUT", Mode::Out), ("INOUT", Mode::InOut)])?;
        let defaults = Inherited {
            mapset: statement.name.clone(),
            mode: mode.unwrap_or_default(),
            has_prefix: operands.get("STORAGE").is_some_and(|operand| operand.is("AUTO")),
            ..Inherited::default()
        };
        self.mapset = Some(defaults.overridden(&operands, &mut self.warnings)?);
        Ok(())
    }

    fn map(&mut self, statement: &Statement<'_>, file: &str) -> Result<(), Error> {
        let operands = Operands::parse(statement)?;
        let mapset = self.mapset.clone().ok_or_else(|| {
            statement.error("this DFHMDI is in no mapset: a DFHMSD must come first")
        })?;
        let inherited = mapset.overridden(&operands, &mut self.warnings)?;
        if statement.name.is_empty() && inherited.mapset.is_empty() {
            return Err(statement.error("a map needs a name"));
        }
        let side = 1..=usize::from(limits::SCREEN_SIDE);
        let size = match operands.get("SIZE") {
            None => None,
            Some(operand) => match operand.numbers(side.clone())?[..] {
                [rows, columns] => Some((rows as u16, columns as u16)),
                _ => return Err(operand.error("must be (lines,columns)")),
            },
        };
        let fixed = |keyword| {
            let operand =
                operands.get(keyword).filter(|operand| !operand.is("NEXT") && !operand.is("SAME"));
            operand
                .map(|operand| operand.number(side.clone()).map(|number| number as u16))
                .transpose()
        };
        let justify = operands.known_words(
            "JUSTIFY",
            &["LEFT", "RIGHT", "FIRST", "LAST", "BOTTOM"],
            &mut self.warnings,
        );
        let either = |first: &String, second: &String| {
            if first.is_empty() { second.clone() } else { first.clone() }
        };
        let map = Map {
            name: either(&statement.name, &inherited.mapset),
            mapset: either(&inherited.mapset, &statement.name),
            mode: inherited.mode,
            size,
            line: fixed("LINE")?,
            column: fixed("COLUMN")?,
            from_right: justify.contains(&"RIGHT"),
            at_bottom: justify.contains(&"BOTTOM"),
            is_last: justify.contains(&"LAST"),
            has_prefix: inherited.has_prefix,
            cursor_location: inherited.cursor_location,
            length: if inherited.has_prefix { PREFIX } else { 0 },
            doubt: self.doubt.clone(),
            ..Map::default()
        };
        self.maps.push((map, format!("{file}:{}", statement.line())));
        (self.is_in_map, self.extended_bytes, self.group) =
            (true, inherited.extended_bytes(), None);
        Ok(())
    }

    fn field(&mut self, statement: &Statement<'_>, code_page: CodePage) -> Result<(), Error> {
        let Some((map, _)) = self.maps.last_mut().filter(|_| self.is_in_map) else {
            return Err(statement.error("this DFHMDF is in no map: a DFHMDI must come first"));
        };
        let width = map.size.map(|(_, columns)| columns);
        let field = FieldMacro::parse(statement, width, code_page, &mut self.warnings)?;
        let is_named = !statement.name.is_empty();
        let length = field.length.unwrap_or_else(|| {
            if is_named {
                self.warnings.push(
                    statement.error("this field has no LENGTH, picture or INITIAL; 1 is assumed"),
                );
            }
            is_named.into()
        });
        let count = field.occurs.unwrap_or(1);
        self.field_count += count;
        if map.definitions.len() + count > limits::FIELDS_PER_MAP
            || self.field_count > limits::FIELDS_PER_SOURCE
        {
            return Err(statement.error(format!(
                "a map may have at most {} fields, and a source {}",
                limits::FIELDS_PER_MAP,
                limits::FIELDS_PER_SOURCE
            )));
        }
        let first_member = self
            .group
            .as_ref()
            .filter(|(name, _)| Some(name) == field.group.as_ref())
            .map(|(_, first)| *first);
        self.group =
            field.group.clone().map(|name| (name, first_member.unwrap_or(map.fields.len())));

        let mut position = field.position.unwrap_or_else(|| match map.definitions.last() {
            Some(last) => {
                advance(last.position, last.length + usize::from(first_member.is_none()), width)
            }
            None => Position { row: 0, column: 0 },
        });
        let initial = field.initial.as_deref().map(Into::into);
        for occurrence in 1..=count {
            let attribute = first_member.is_none().then_some(field.attribute);
            map.definitions.push(Definition {
                position,
                length,
                attribute,
                initial: initial.clone(),
                is_named,
            });
            if is_named {
                let name = if field.occurs.is_some() {
                    format!("{}({occurrence})", statement.name)
                } else {
                    statement.name.clone()
                };
                lay_out(map, &field, name, first_member, self.extended_bytes);
            }
            position = advance(position, length + 1, width);
        }
        let covered = count * (length + 1);
        if map.length > limits::INPUT_STRUCTURE_BYTES || covered > usize::from(u16::MAX) {
            return Err(statement.error(format!(
                "the map is too large: its input structure may have {} bytes, and one DFHMDF may cover {} positions",
                limits::INPUT_STRUCTURE_BYTES,
                u16::MAX
            )));
        }
        Ok(())
    }
}

/// MAP-16: positions wrap at the width of the map.
fn advance(position: Position, count: usize, map_width: Option<u16>) -> Position {
    let column = position.column + count as i32;
    // No screen is larger than this, and the remainders keep address arithmetic in range.
    match map_width.map(i32::from) {
        Some(width) => {
            Position { row: (position.row + column / width) % 65_536, column: column % width }
        }
        None => Position { row: position.row, column: column % (1 << 24) },
    }
}

/// MAP-09 and MAP-14: gives the map's last definition its place in the input structure.
fn lay_out(
    map: &mut Map,
    field: &FieldMacro,
    name: String,
    first_member: Option<usize>,
    extended_bytes: usize,
) {
    let Definition { position, length: extent, .. } = map.definitions[map.definitions.len() - 1];
    let is_selection = map.mode == Mode::In && field.is_detectable && field.group.is_none();
    let length = if is_selection { 1 } else { extent };
    let mut laid_out = MapField {
        name,
        position,
        offset: map.length,
        data_offset: map.length + 3 + extended_bytes,
        length,
        attribute: field.attribute,
        justify: field.justify,
        has_numeric_picture: field.has_numeric_picture,
        is_selection,
        capacity: Some(length),
        extent,
    };
    let width = map.size.map_or(ScreenSize::MODEL_2.columns(), |(_, columns)| columns);
    if let Some(first) = first_member.map(|index| &mut map.fields[index]) {
        first.capacity = first.capacity.map(|capacity| capacity + length);
        // The members need not touch.
        let (rows, columns) =
            (position.row - first.position.row, position.column - first.position.column);
        let start = usize::try_from(rows * i32::from(width) + columns).unwrap_or_default();
        first.extent = first.extent.max(start) + length;
        (laid_out.offset, laid_out.data_offset) = (first.offset, map.length);
        (laid_out.attribute, laid_out.capacity) = (first.attribute, None);
    }
    map.length = laid_out.data_offset + length;
    map.fields.push(laid_out);
}

// The operands of one DFHMDF.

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
