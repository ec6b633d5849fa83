//! An application of simple forms, and the many ways in which a host can draw one.

use arbitrary::{Result, Unstructured};
use dissect3270::Side;
use dissect3270::internal::simulate::{
    IC, MDT, MF, RA, SA, SBA, SF, SFE, coded, ebcdic, sba, six_bits,
};

pub(super) const PROTECTED: u8 = 0x20;
pub(super) const HIDDEN: u8 = 0x0C;
const STOPPER: u8 = 0x30;
const COLOUR: u8 = 0x42;
/// Of the data of every field, from 1.
pub(super) const COLUMN: usize = 12;

/// One row of a form: a label, a field and the attribute that ends it.
#[derive(Clone)]
pub(super) struct Line {
    pub(super) attribute: u8,
    /// 0 for the default.
    pub(super) colour: u8,
    pub(super) length: usize,
    pub(super) text: String,
}

/// A screen, and what the operator does with it.
#[derive(Clone)]
pub(super) struct Form {
    pub(super) lines: Vec<Line>,
    /// The line that has the cursor.
    pub(super) cursor: usize,
    /// Goes into the first line, which always takes input.
    pub(super) typed: Option<String>,
    pub(super) key: u8,
}

/// The first data position of a line's field.
fn start(line: usize) -> usize {
    80 * line + COLUMN - 1
}

/// Chooses among encodings that draw the same.
pub(super) struct Habits(pub(super) u64);

impl Habits {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % count
    }

    fn address(&mut self, order: u8, at: usize) -> Vec<u8> {
        [&[order][..], &coded(at, self.below(2) == 0)].concat()
    }
}

impl Line {
    fn any(u: &mut Unstructured<'_>, takes_input: bool) -> Result<Self> {
        let attribute = *u.choose(&[0, 0x08, 0x10, HIDDEN, PROTECTED, 0x28, 0x30])?;
        let attribute = if takes_input { attribute & 0x18 } else { attribute };
        let texts: &[_] = match attribute {
            HIDDEN => &["QZQZQ", "qzqzq"],
            _ => &["", "LEITH", "194.00", "A B", "=1+1", "<b>&\""],
        };
        Ok(Self {
            attribute: attribute | u8::from(u.arbitrary::<bool>()?),
            colour: *u.choose(&[0, 0, 0xF2, 0xF6])?,
            length: u.int_in_range(8..=20)?,
            text: (*u.choose(texts)?).to_owned(),
        })
    }

    fn orders(&self, line: usize, habits: &mut Habits) -> Vec<u8> {
        let (at, attribute, text) = (start(line), six_bits(self.attribute), ebcdic(&self.text));
        let label = [
            habits.address(SBA, 80 * line),
            vec![SF, six_bits(STOPPER)],
            ebcdic(&format!("Item {line}:")),
        ];
        let mut field = habits.address(SBA, at - 1);
        match habits.below(3) {
            0 if self.colour == 0 => field.extend([SF, attribute]),
            1 => {
                field.extend([SF, 0x40]);
                field.extend(sba(at - 1));
                field.extend([MF, 2, COLOUR, self.colour, 0xC0, attribute]);
            }
            _ => field.extend([SFE, 2, 0xC0, attribute, COLOUR, self.colour]),
        }
        // Blanks in a field that comes back would reach the program.
        let fill = if self.attribute & (PROTECTED | MDT) == PROTECTED { 0x40 } else { 0 };
        if habits.below(3) == 0 {
            field.extend([habits.address(RA, at + self.length), vec![fill], sba(at)].concat());
        }
        match habits.below(3) {
            0 => field.extend([&[SA, COLOUR, self.colour][..], &text, &[SA, 0, 0]].concat()),
            _ => field.extend(text),
        }
        let stopper = [habits.address(SBA, at + self.length), vec![SF, six_bits(STOPPER)]];
        [label.concat(), field, stopper.concat()].concat()
    }
}

impl Form {
    pub(super) fn any(u: &mut Unstructured<'_>) -> Result<Self> {
        let lines = (0..u.int_in_range(2..=5)?).map(|line| Line::any(u, line == 0));
        Ok(Self {
            lines: lines.collect::<Result<_>>()?,
            cursor: 0,
            typed: u.choose(&[None, Some("ONE"), Some("TWO")])?.map(str::to_owned),
            key: *u.choose(&[0x7D, 0x7D, 0xF3, 0xF8])?,
        })
    }

    /// One to three records, with the lines in any order.
    pub(super) fn drawn(&self, habits: &mut Habits) -> Vec<(Side, Vec<u8>)> {
        let mut parts: Vec<_> =
            self.lines.iter().zip(0..).map(|(line, at)| line.orders(at, habits)).collect();
        parts.push([sba(start(self.cursor)), vec![IC]].concat());
        for at in 1..parts.len() {
            parts.swap(at, habits.below(at + 1));
        }
        let writes: Vec<_> = parts.chunks(parts.len().div_ceil(1 + habits.below(3))).collect();
        let record = |(turn, parts): (usize, &&[Vec<u8>])| {
            let command = if turn == 0 { 0xF5 } else { 0xF1 };
            let wcc = if turn + 1 == writes.len() { 0xC2 } else { 0x40 };
            let orders = [vec![wcc], parts.concat()].concat();
            let head = match habits.below(3) {
                0 => vec![command & 0x0F],
                1 => [&[0xF3][..], &(orders.len() as u16 + 5).to_be_bytes(), &[0x40, 0, command]]
                    .concat(),
                _ => vec![command],
            };
            (Side::Host, [head, orders].concat())
        };
        writes.iter().enumerate().map(record).collect()
    }

    pub(super) fn sent(&self) -> (Side, Vec<u8>) {
        let mut record = vec![self.key, 0x40, 0x40];
        for (at, line) in self.lines.iter().enumerate() {
            let resent = Some(&line.text).filter(|_| line.attribute & MDT != 0);
            if let Some(text) = self.typed.as_ref().filter(|_| at == 0).or(resent) {
                record.extend([sba(start(at)), ebcdic(text)].concat());
            }
        }
        (Side::Terminal, record)
    }
}

/// Each form and its key, but for the last form, at which the session ends.
pub(super) fn records(forms: &[Form], habits: &mut Habits) -> Vec<(Side, Vec<u8>)> {
    let turns = forms.iter().map(|form| [form.drawn(habits), vec![form.sent()]].concat());
    let mut records: Vec<_> = turns.flatten().collect();
    records.pop();
    records
}
