//! Holds the recogniser, with its index and caches, equal to a plain scan of every map.

use std::collections::BTreeMap;

use super::choice::Others;
use super::evidence::Evidence;
use super::fit::{Fit, MOST_POP_UPS, TELLING_TEXT};
use super::footprint::{Footprint, Placement};
use super::{Map, MapId, MapLibrary, MapMatch, PageField, Recogniser};
use crate::datastream::{Address, AddressMode, Attribute, Inbound, Outbound, ScreenSize};
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Known, Sent, TerminalSizes, Write, WriteLog};

/// All that a choice says.
#[derive(Debug, PartialEq)]
struct Outcome {
    how: MapMatch,
    best: Option<Placement>,
    others: Vec<MapId>,
    tied: usize,
    beside: Vec<Placement>,
    nearest: Option<MapId>,
}

fn indexed(recogniser: &mut Recogniser<'_>, scene: &Scene) -> Outcome {
    let Scene { buffer, sent, cursor } = scene;
    let choice = recogniser.choose(buffer, None, CodePage::default(), sent, *cursor).unwrap();
    let shift = choice.rows_lower * usize::from(buffer.size().columns());
    let (others, _) = choice.company.unwrap();
    Outcome {
        how: choice.how,
        best: choice.id.map(|MapId(map)| Placement { map, shift }),
        others: others.all.clone(),
        tied: others.tied,
        beside: others.beside.clone(),
        nearest: choice.nearest,
    }
}

#[test]
fn the_index_chooses_what_a_scan_of_every_map_does() {
    let mut seen = BTreeMap::<_, usize>::new();
    for seed in 0..60 {
        let mut random = Random(seed);
        // The first fills more than one block of a matrix.
        let designs = if seed == 0 { 700 } else { 2 + random.below(14) };
        let library = random.library(designs);
        let (mut recogniser, scan) = (Recogniser::new(&library, None), Scan::new(&library));
        for turn in 0..40 {
            for scene in random.scenes(&library) {
                let (expected, has_beneath) = scan.choose(&scene);
                assert_eq!(indexed(&mut recogniser, &scene), expected, "seed {seed}, turn {turn}");
                let kinds = [
                    (expected.how.name(), true),
                    ("nearest", expected.nearest.is_some()),
                    ("lower", expected.best.is_some_and(|best| best.shift > 0)),
                    ("beside", !expected.beside.is_empty()),
                    ("beneath", has_beneath),
                    ("a full list", expected.tied == super::choice::MOST_TIED),
                ];
                for (kind, is_so) in kinds {
                    *seen.entry(kind).or_default() += usize::from(is_so);
                }
            }
        }
    }
    // Five ways to match, and the five kinds above.
    assert_eq!(seen.values().filter(|&&count| count >= 50).count(), 10, "{seen:?}");
}

// Seeded libraries whose maps resemble each other, and screens that are made from them.

const SIZE: ScreenSize = ScreenSize::MODEL_2;
const COLUMNS: [usize; 8] = [1, 1, 9, 20, 20, 40, 60, 74];
const WORDS: [&str; 8] =
    ["ORDER ENTRY", "Order list", "ORDER", "STOCK LEVEL", "STOCK [LIST]", "NAME", "N", "PF3=EXIT"];

struct Scene {
    buffer: Buffer,
    sent: Vec<Sent>,
    cursor: Option<Address>,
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
struct Random(u64);

impl Random {
    fn below(&mut self, end: usize) -> usize {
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

    fn library(&mut self, count: usize) -> MapLibrary {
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
    fn scenes(&mut self, library: &MapLibrary) -> Vec<Scene> {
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

// Recognition with no index and no cache: each map is tried in turn.

struct Scan<'a> {
    maps: &'a [Map],
    footprints: Vec<Footprint>,
}

impl<'a> Scan<'a> {
    fn new(library: &'a MapLibrary) -> Self {
        Self { maps: library.maps(), footprints: Footprint::of_all(library.maps(), SIZE) }
    }

    /// Also says whether a map was found under another.
    fn choose(&self, Scene { buffer, sent, cursor }: &Scene) -> (Outcome, bool) {
        let (Self { maps, footprints }, code_page) = (self, CodePage::default());
        let evidence = Evidence { maps, footprints, buffer, code_page, sent, cursor: *cursor };
        let (fit, mut others) = (self.fit(buffer), Others::default());
        let (mut how, mut best) = evidence.judge(&fit, &mut others);
        if let Some(part) = evidence.part().filter(|_| how == MapMatch::Unmatched) {
            let takers = self.usable().filter(|(_, footprint)| {
                buffer.attribute_positions().all(|at| footprint.has_attribute(at))
                    && part.starts.iter().all(|&at| footprint.takes(Address::from_index(at), 0))
            });
            (how, best) = evidence.judge_part(&part, takers.map(|(map, _)| map), &mut others);
        }
        let wants_hint = how == MapMatch::Unmatched && buffer.knowledge().has_fields();
        let nearest = wants_hint.then(|| self.nearest(buffer)).flatten();
        let Others { all, tied, beside } = others;
        let outcome = Outcome { how, best, others: all, tied, beside, nearest };
        (outcome, fit.placements.len() > fit.intact)
    }

    fn usable(&self) -> impl Iterator<Item = (usize, &Footprint)> {
        self.footprints.iter().enumerate().filter(|(map, _)| self.maps[*map].fits(SIZE).0)
    }

    fn nearest(&self, buffer: &Buffer) -> Option<MapId> {
        let count = buffer.attribute_positions().count();
        let percent = |Footprint { attributes, .. }: &Footprint| {
            let shared = attributes.iter().filter(|&&at| buffer.is_attribute(at)).count();
            100 * shared / (attributes.len() + count - shared).max(1)
        };
        let most = self.usable().map(|(_, footprint)| percent(footprint)).max()?;
        self.usable()
            .filter(|(_, footprint)| most >= 50 && percent(footprint) == most)
            .min_by_key(|(_, footprint)| footprint.misses(buffer, CodePage::default(), usize::MAX))
            .map(|(map, _)| MapId(map))
    }

    fn is_written(&self, placements: &[Placement], at: usize) -> bool {
        placements.iter().any(|over| {
            let written = &self.footprints[over.map].written;
            at.checked_sub(over.shift).is_some_and(|at| written.contains(at))
        })
    }

    /// The maps whose attributes are all there, and those that lack some only under a smaller one.
    fn by_attributes(&self, buffer: &Buffer) -> (Vec<Placement>, Vec<Placement>) {
        let (mut candidates, mut covered) = (Vec::new(), Vec::new());
        for (map, Footprint { required, drift, .. }) in self.usable() {
            for shift in (0..=*drift).map(|rows| rows * usize::from(SIZE.columns())) {
                if !required.is_empty() && required.iter().all(|at| buffer.is_attribute(at + shift))
                {
                    candidates.push(Placement { map, shift });
                }
            }
        }
        let count = buffer.attribute_positions().count();
        let is_small = |at: &Placement| self.footprints[at.map].attributes.len() < count;
        let pop_ups: Vec<_> =
            candidates.iter().copied().filter(is_small).take(MOST_POP_UPS).collect();
        for (map, footprint) in self.usable() {
            let mut missing =
                footprint.required.iter().filter(|&&at| !buffer.is_attribute(at)).peekable();
            if missing.peek().is_some() && missing.all(|&at| self.is_written(&pop_ups, at)) {
                covered.push(Placement { map, shift: 0 });
            }
        }
        (candidates, covered)
    }

    fn fit(&self, buffer: &Buffer) -> Fit {
        let (footprints, code_page) = (&self.footprints, CodePage::default());
        let (candidates, covered) = self.by_attributes(buffer);
        let has_its_text = |at: &Placement| {
            footprints[at.map].constants.iter().all(|text| text.is_on(buffer, at.shift, code_page))
        };
        let fitting: Vec<_> = candidates.iter().copied().filter(has_its_text).collect();
        let covers = |placement: &Placement, at: usize| {
            at.checked_sub(placement.shift)
                .is_some_and(|at| footprints[placement.map].has_attribute(at))
        };
        let substance = |at: &Placement| {
            (footprints[at.map].attributes.len(), footprints[at.map].text_weight())
        };
        let substances: Vec<_> = fitting.iter().map(substance).collect();
        let is_outdone = |own: &Placement| {
            let (required, own_substance) = (&footprints[own.map].required, substance(own));
            fitting.iter().zip(&substances).any(|(other, substance)| {
                *substance > own_substance
                    && required.iter().all(|at| covers(other, at + own.shift))
            })
        };
        let mut placements: Vec<_> = fitting.iter().copied().filter(|at| !is_outdone(at)).collect();
        let unexplained = |placements: &[Placement]| -> Vec<usize> {
            let is_explained = |at| placements.iter().any(|placement| covers(placement, at));
            buffer.attribute_positions().filter(|&at| !is_explained(at)).collect()
        };
        let (intact, left_over) = (placements.len(), unexplained(&placements));
        let share =
            |placement: &Placement| left_over.iter().filter(|&&at| covers(placement, at)).count();
        let is_beneath = |placement: &Placement| {
            let (Footprint { required, constants, .. }, shift) =
                (&footprints[placement.map], placement.shift);
            let is_covered = |at: usize| self.is_written(&placements, at);
            let mut misses =
                constants.iter().flat_map(|text| text.misses(buffer, shift, code_page));
            let in_view = constants.iter().filter(|text| !is_covered(text.start + shift));
            share(placement) >= 2
                && required
                    .iter()
                    .all(|at| buffer.is_attribute(at + shift) || is_covered(at + shift))
                && misses.all(is_covered)
                && in_view.map(|text| text.weight()).sum::<usize>() >= TELLING_TEXT
                && !fitting.contains(placement)
        };
        let others = candidates.into_iter().chain(covered).filter(|_| intact > 0);
        let mut beneath: Vec<_> = others.filter(is_beneath).collect();
        let most = beneath.iter().map(share).max();
        beneath.retain(|placement| Some(share(placement)) == most);
        placements.append(&mut beneath);
        let is_whole = 4 * unexplained(&placements).len() <= buffer.attribute_positions().count();
        Fit { placements, intact, is_whole }
    }
}
