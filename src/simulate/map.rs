//! An arbitrary BMS map, as source and as a screen.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::elements::{Page, SBA, SF, coded, six_bits};
use crate::datastream::Address;

pub(super) const TITLE: &str =
    "IT'S A & B TEST MAP, WITH A TITLE THAT RUNS OVER TWO LINES OF SOURCE";

const ATTRIBUTES: [(&str, u8); 6] = [
    ("UNPROT", 0),
    ("(UNPROT,NUM)", 0x10),
    ("FSET", 0x01),
    ("(NORM,DRK)", 0x0C),
    ("(ASKIP,FSET)", 0x31),
    ("(PROT,BRT)", 0x28),
];
/// With whether it means right-justified, and whether zero-filled.
const JUSTIFICATIONS: [(&str, bool, bool); 6] = [
    ("LEFT", false, false),
    ("RIGHT", true, true),
    ("ZERO", true, true),
    ("BLANK", false, false),
    ("(RIGHT,BLANK)", true, false),
    ("(LEFT,ZERO)", false, true),
];

#[derive(Debug, Clone)]
struct Planned {
    /// Of its first attribute.
    address: usize,
    length: usize,
    occurs: usize,
    attribute: (&'static str, u8),
    justify: Option<(&'static str, bool, bool)>,
    /// An attribute after it keeps the operator from typing past its length.
    has_stopper: bool,
}

/// One named field, as the rules say that the program must see it.
pub struct Expected {
    pub name: String,
    pub address: Address,
    pub offset: usize,
    pub length: usize,
    pub right: bool,
    pub zero_fill: bool,
}

/// A 24x80 map called `TEST`.
#[derive(Debug, Clone)]
pub struct MapSource {
    fields: Vec<Planned>,
    has_prefix: bool,
    #[doc(hidden)]
    pub has_extatt: bool,
    #[doc(hidden)]
    pub cursor_location: bool,
    /// Operands run through column 71, and do not stop at a comma.
    runs_on: bool,
}

impl<'a> Arbitrary<'a> for MapSource {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let mut fields = Vec::new();
        let mut address = 80;
        for _ in 0..u.int_in_range(1..=6)? {
            let field = Planned {
                address: address + u.int_in_range(0..=150)?,
                length: u.int_in_range(1..=12)?,
                occurs: u.int_in_range(1..=3)?,
                attribute: *u.choose(&ATTRIBUTES)?,
                justify: JUSTIFICATIONS.get(u.int_in_range(0..=9)?).copied(),
                has_stopper: u.arbitrary()?,
            };
            address = field.end() + 2;
            fields.push(field);
        }
        let [has_prefix, has_extatt, cursor_location, runs_on] = u.arbitrary()?;
        Ok(Self { fields, has_prefix, has_extatt, cursor_location, runs_on })
    }
}

impl Planned {
    fn end(&self) -> usize {
        self.address + self.occurs * (self.length + 1)
    }
}

impl MapSource {
    /// The BMS source.
    pub fn text(&self) -> String {
        let yes = |is_set: bool| if is_set { "YES" } else { "NO" };
        let mut text = self.statement(
            "TESTSET",
            "DFHMSD",
            &format!(
                "TYPE=MAP,MODE=INOUT,TIOAPFX={},EXTATT={}",
                yes(self.has_prefix),
                yes(self.has_extatt)
            ),
        );
        text += &self.statement(
            "TEST",
            "DFHMDI",
            &format!("SIZE=(24,80),CURSLOC={}", yes(self.cursor_location)),
        );
        let title = TITLE.replace('\'', "''").replace('&', "&&");
        text += &Self { runs_on: true, ..self.clone() }.statement(
            "",
            "DFHMDF",
            &format!("POS=0,LENGTH=70,INITIAL='{title}'"),
        );
        for (number, field) in self.fields.iter().enumerate() {
            let position = if number % 2 == 0 {
                format!("({},{})", field.address / 80 + 1, field.address % 80 + 1)
            } else {
                field.address.to_string()
            };
            let occurs =
                if field.occurs > 1 { format!(",OCCURS={}", field.occurs) } else { String::new() };
            let justify =
                field.justify.map_or(String::new(), |(words, ..)| format!(",JUSTIFY={words}"));
            let operands = format!(
                "POS={position},COLOR=GREEN,LENGTH={},ATTRB={}{occurs}{justify}",
                field.length, field.attribute.0
            );
            text += &self.statement(&format!("F{number}"), "DFHMDF", &operands);
            if field.has_stopper {
                text += &self.statement("", "DFHMDF", &format!("POS={},LENGTH=1", field.end()));
            }
        }
        text + &self.statement("", "DFHMSD", "TYPE=FINAL")
    }

    fn statement(&self, name: &str, operation: &str, operands: &str) -> String {
        let parts: Vec<String> = if self.runs_on {
            operands
                .as_bytes()
                .chunks(56)
                .map(|part| String::from_utf8_lossy(part).into_owned())
                .collect()
        } else {
            operands.split_inclusive(',').map(|part| format!("{part} A REMARK")).collect()
        };
        let lines: Vec<_> = parts.iter().map(|part| format!("{part:56}")).collect();
        format!("{name:7} {operation} {}\n", lines.join(&format!("X\n{:15}", "")).trim_end())
    }

    /// The orders that draw it on an empty screen.
    pub(super) fn orders(&self, page: &Page) -> Vec<u8> {
        const SKIP: u8 = 0x30;
        let mut record = Vec::new();
        let mut start_field = |at: usize, bits: u8| {
            record.extend([&[SBA][..], &coded(at, true), &[SF, six_bits(bits)]].concat());
        };
        for field in &self.fields {
            (field.address..field.end())
                .step_by(field.length + 1)
                .for_each(|at| start_field(at, field.attribute.1));
            if field.has_stopper {
                start_field(field.end(), SKIP);
            }
        }
        start_field(0, SKIP);
        [record, page.bytes(TITLE)].concat()
    }

    /// The named fields, and the length of the input structure.
    #[doc(hidden)]
    pub fn layout(&self) -> (Vec<Expected>, usize) {
        let (mut layout, mut offset) = (Vec::new(), if self.has_prefix { 12 } else { 0 });
        for (number, field) in self.fields.iter().enumerate() {
            let is_numeric = field.attribute.0.contains("NUM");
            let (_, right, zero_fill) = field.justify.unwrap_or(("", is_numeric, is_numeric));
            for (round, at) in (1..).zip((field.address..field.end()).step_by(field.length + 1)) {
                layout.push(Expected {
                    name: if field.occurs > 1 {
                        format!("F{number}({round})")
                    } else {
                        format!("F{number}")
                    },
                    address: Address::from_index(at + 1),
                    offset,
                    length: field.length,
                    right,
                    zero_fill,
                });
                offset += 3 + if self.has_extatt { 4 } else { 0 } + field.length;
            }
        }
        (layout, offset)
    }
}
