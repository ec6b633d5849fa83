//! Seeded libraries whose maps resemble each other, and screens that are made from them.

use crate::bms::{Map, MapLibrary, PageField};
use crate::datastream::{Address, AddressMode, Attribute, Inbound, Outbound, ScreenSize};
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Known, Sent, TerminalSizes, Write, WriteLog};

pub(super) const SIZE: ScreenSize = ScreenSize::MODEL_2;
const COLUMNS: [usize; 8] = [1, 1, 9, 20, 20, 40, 60, 74];
const WORDS: [&str; 8] =
    ["ORDER ENTRY", "Order list", "ORDER", "STOCK LEVEL", "STOCK [LIST]", "NAME", "N", "PF3=EXIT"];

pub(super) struct Scene {
    pub(super) buffer: Buffer,
    pub(super) sent: Vec<Sent>,
    pub(super) cursor: Option<Address>,
}

#[derive(Clone, Copy)]
struct Field {
    row: usize,
    column: usize,
    length: usize,
    text: Option<&'static str>,
    is_named: bool,
    is_numeric: bool,
    is_grouped: bool,
}

#[derive(Clone)]
struct Design {
    rows: usize,
    line: Option<usize>,
    /// It is laid out as MFS does it.
    is_page: bool,
    fields: Vec<Field>,
}

impl Design {
    fn add_to(&self, library: &mut MapLibrary) {
        let name = format!("M{}", library.maps().len());
        if self.is_page {
            let fields = self.fields.iter().map(|field| PageField {
                name: field.is_named.then_some("F"),
                start: (field.row as u16, field.column as u16 + 1),
                length: field.length,
                attribute: Attribute::new(if field.is_named { 0x40 } else { 0xF0 }),
                literal: field.text.filter(|_| !field.is_named),
            });
            return library.push(Map::of_page(&name, &name, None, fields), String::new());
        }
        let line = self.line.map_or("NEXT".to_owned(), |line| line.to_string());
        let mut source = format!("S DFHMSD MODE=INOUT\n{name} DFHMDI SIZE=({},80),", self.rows);
        source += &format!("LINE={line}\n");
        for (number, field) in self.fields.iter().enumerate() {
            let Field { row, column, length, .. } = field;
            let name = if field.is_named { format!("F{number}") } else { String::new() };
            source += &format!("{name} DFHMDF POS=({row},{column}),LENGTH={length}");
            source += match (field.is_named, field.is_grouped, field.is_numeric) {
                (false, ..) => "",
                (_, true, _) => ",GRPNAME=G",
                (.., true) => ",ATTRB=NUM",
                _ => ",ATTRB=UNPROT",
            };
            source.extend(field.text.map(|text| format!(",INITIAL='{text}'")));
            source += "\n";
        }
        library.add("maps", source.as_bytes(), CodePage::default()).unwrap();
    }
}

/// SplitMix64.
pub(super) struct Random(pub(super) u64);

impl Random {
    pub(super) fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % end as u64) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// Few places are used, so that maps often share them.
    fn field(&mut self, rows: usize) -> Field {
        let (is_named, word) = (self.one_in(2), *self.pick(&WORDS));
        let text = (is_named == self.one_in(6)).then_some(word);
        let row = if self.one_in(8) { rows } else { 1 + self.below(rows.min(7)) };
        Field {
            row,
            column: if self.one_in(8) { 1 + self.below(79) } else { *self.pick(&COLUMNS) },
            length: *self.pick(&[12, 12, 30]),
            text,
            is_named,
            is_numeric: self.one_in(4),
            is_grouped: self.one_in(8),
        }
    }

    fn design(&mut self, header: &[Field]) -> Design {
        // A screen of 24 rows has no room for the last.
        let rows = *self.pick(&[1, 2, 3, 24, 24, 24, 24, 24, 32]);
        let is_small = rows < 24;
        let line = (!self.one_in(3)).then(|| if is_small { 1 + self.below(6) } else { 1 });
        let mut fields = if is_small || self.one_in(4) { Vec::new() } else { header.to_vec() };
        fields.extend((0..=self.below(if is_small { 4 } else { 20 })).map(|_| self.field(rows)));
        Design { rows, line, is_page: self.one_in(8), fields }
    }

    /// The same with other text or another kind of field, and at times with a field moved or gone.
    fn variant(&mut self, design: &Design, moves: bool) -> Design {
        let mut variant = design.clone();
        for _ in 0..=self.below(4) {
            let field = &mut variant.fields[self.below(design.fields.len())];
            field.text = field.text.map(|_| *self.pick(&WORDS));
            field.is_numeric ^= self.one_in(3);
        }
        if moves {
            variant.fields.swap_remove(self.below(design.fields.len()));
            variant.fields.extend(self.one_in(2).then(|| self.field(design.rows)));
        }
        variant
    }

    pub(super) fn library(&mut self, count: usize) -> MapLibrary {
        let header: Vec<_> = (0..6).map(|_| self.field(2)).collect();
        let mut designs = Vec::new();
        for number in 0..count {
            let design = self.design(&header);
            let (variants, copies) = match self.below(count.max(10)) {
                _ if number == 600 => (600, 0),
                0 => (self.below(80), 0),
                1 => (self.below(4), 18 + self.below(60)),
                _ => (self.below(3), self.below(2)),
            };
            for _ in 0..variants {
                let moves = self.one_in(8);
                designs.push(self.variant(&design, moves));
            }
            designs.extend(vec![design; 1 + copies]);
        }
        let mut library = MapLibrary::default();
        while !designs.is_empty() {
            designs.swap_remove(self.below(designs.len())).add_to(&mut library);
        }
        library
    }

    /// The orders that send a map, perhaps lower down, DATAONLY or with a field left out.
    fn orders(&mut self, map: &Map) -> Vec<u8> {
        let shift = if self.one_in(2) { self.below(map.drift(SIZE).min(6) + 1) * 80 } else { 0 };
        let (is_data_only, has_slips) = (self.one_in(6), self.one_in(5));
        let mut orders = Vec::new();
        for definition in &map.definitions {
            if (is_data_only && !definition.is_named) || (has_slips && self.one_in(6)) {
                continue;
            }
            orders.extend(sba(map.locate(definition.position, SIZE) + shift));
            orders.extend(definition.attribute.map_or(vec![], |own| vec![0x1D, own.bits()]));
            orders.extend(ebcdic(definition.initial.as_deref().unwrap_or_default()));
        }
        orders
    }

    /// A screen of up to three maps, and then the same with some of its text changed, which the
    /// caches must notice.
    pub(super) fn scenes(&mut self, library: &MapLibrary) -> Vec<Scene> {
        let mut buffer = Buffer::empty(SIZE);
        let (is_unseen, maps) = (self.one_in(8), 1 + self.below(3));
        if is_unseen || self.one_in(8) {
            buffer.erase(Known::Part);
        }
        let maps: Vec<_> = (0..maps).map(|_| self.pick(library.maps())).collect();
        for map in maps.iter().filter(|_| !is_unseen) {
            write(&mut buffer, &self.orders(map));
        }
        let starts: Vec<_> = buffer.attribute_positions().map(|at| at + 1).collect();
        let fields = maps[0].fields().iter().map(|field| maps[0].address_of(field, SIZE).index());
        let places: Vec<_> = starts.iter().copied().chain(fields).chain([5]).collect();
        let mut scenes = Vec::new();
        for _ in 0..4 {
            let mut record = vec![0x7D, 0x40, 0x40];
            for _ in 0..self.below(3) {
                record.extend(sba(*self.pick(&places)));
                record.extend(vec![0xE7; *self.pick(&[0, 2, 20])]);
            }
            let (mut received, mut sent) = (buffer.clone(), Vec::new());
            received.receive(
                &Inbound::parse(&record, AddressMode::Standard).unwrap(),
                true,
                false,
                &mut sent,
            );
            let cursor = Some(Address::from_index(*self.pick(&places) % SIZE.positions()));
            scenes.push(Scene { buffer: buffer.clone(), sent, cursor });
            if !is_unseen && !self.one_in(3) {
                let text = ebcdic(&self.pick(&WORDS)[..]);
                write(&mut buffer, &[&sba(*self.pick(&places))[..], &text].concat());
            }
        }
        scenes
    }
}

fn sba(at: usize) -> [u8; 3] {
    let [first, second] = Address::from_index(at % SIZE.positions()).encode(AddressMode::Standard);
    [0x11, first, second]
}

fn ebcdic(text: &str) -> Vec<u8> {
    CodePage::default().encode(text).unwrap()
}

fn write(buffer: &mut Buffer, orders: &[u8]) {
    let record = [&[0xF1, 0xC2], orders].concat();
    let write = Write {
        outbound: Outbound::parse(&record).unwrap(),
        mode: AddressMode::Standard,
        is_mixed: false,
        sizes: TerminalSizes { default: SIZE, alternate: Some(SIZE) },
        highest: None,
        is_whole: true,
        garbled_from: None,
    };
    buffer.write(&write, &mut WriteLog::default(), |_| {});
}
