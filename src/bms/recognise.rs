//! Finds the map that a screen was built from, by attribute positions and constant text.
//!
//! Two caches keep the cost of an input independent of the number of maps: from a screen's layout
//! to the maps whose attributes are all there, and from the text under those maps' constants to
//! the ones that still fit.

use foldhash::HashMap;

use super::evidence::Evidence;
use super::footprint::Footprint;
use super::{Map, MapField, MapId, MapLibrary, Targets};
use crate::datastream::{Address, ScreenSize};
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Sent};
use crate::spans::Spans;

const MOST_SIZES: usize = 16;
const CACHE_BYTES: usize = 8 << 20;

/// How the map for an input was chosen, or why there is none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MapMatch {
    /// The user named it.
    Forced,
    /// Its fields and constant text are all on the screen.
    Recognised,
    /// Only part of the screen was seen, or it was sent DATAONLY, and one map alone agrees.
    Partial,
    /// Several maps fit equally well.
    Ambiguous,
    /// No map fits.
    Unmatched,
}

impl MapMatch {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Forced => "forced",
            Self::Recognised => "recognised",
            Self::Partial => "partial",
            Self::Ambiguous => "ambiguous",
            Self::Unmatched => "none",
        }
    }
}

/// A map at a place, `shift` positions further on than it is put for input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Placement {
    pub(super) map: usize,
    pub(super) shift: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Choice<'a> {
    pub(crate) how: MapMatch,
    pub(crate) map: Option<(&'a Map, &'a Targets)>,
    /// The map is on the screen this many rows lower than BMS puts it for input.
    pub(crate) rows_lower: usize,
    /// The maps that fit equally, or that share the screen with the chosen one.
    pub(crate) others: &'a [MapId],
    pub(crate) library: &'a MapLibrary,
}

impl<'a> Choice<'a> {
    /// The named field of the chosen map that starts at an address.
    #[inline]
    pub(crate) fn field_at(&self, address: Address) -> Option<&'a MapField> {
        let (map, targets) = self.map?;
        Some(&map.fields()[targets.at(address).next()?])
    }

    #[inline]
    pub(crate) fn name_at(&self, address: Address) -> Option<&'a str> {
        self.field_at(address).map(MapField::name)
    }

    pub(crate) fn other_maps(&self) -> impl Iterator<Item = &'a Map> + use<'a> {
        let maps = self.library.maps();
        self.others.iter().map(|id| &maps[id.0])
    }
}

/// The maps that fit one screen.
pub(super) struct Fit {
    pub(super) placements: Vec<Placement>,
    /// Together they explain most of the screen's fields.
    pub(super) is_whole: bool,
}

/// What follows from where a screen's attributes are.
struct Layout {
    candidates: Vec<Placement>,
    /// Where the candidates have constants.
    probes: Spans,
    fits: HashMap<Vec<u8>, Fit>,
    /// The maps that have a field at every one of these attributes, and more.
    supersets: Vec<usize>,
}

struct ForSize {
    size: ScreenSize,
    footprints: Vec<Footprint>,
    layouts: HashMap<Vec<u64>, usize>,
    known: Vec<Layout>,
}

pub(crate) struct Recogniser<'a> {
    library: &'a MapLibrary,
    forced: Option<(&'a Map, Option<ScreenSize>, Targets)>,
    sizes: Vec<ForSize>,
    cached_bytes: usize,
    layout_key: Vec<u64>,
    text_key: Vec<u8>,
    others: Vec<MapId>,
}

impl<'a> Recogniser<'a> {
    pub(crate) fn new(library: &'a MapLibrary, forced: Option<MapId>) -> Self {
        let forced = forced
            .and_then(|id| library.maps().get(id.0))
            .map(|map| (map, None, Targets::default()));
        Self {
            library,
            forced,
            sizes: Vec::new(),
            cached_bytes: 0,
            layout_key: Vec::new(),
            text_key: Vec::new(),
            others: Vec::new(),
        }
    }

    /// `None` if no maps are loaded.
    #[inline]
    pub(crate) fn choose(
        &mut self,
        buffer: &Buffer,
        code_page: CodePage,
        sent: &[Sent],
        cursor: Option<Address>,
    ) -> Option<Choice<'_>> {
        (!self.library.maps().is_empty())
            .then(|| self.choose_among_maps(buffer, code_page, sent, cursor))
    }

    fn choose_among_maps(
        &mut self,
        buffer: &Buffer,
        code_page: CodePage,
        sent: &[Sent],
        cursor: Option<Address>,
    ) -> Choice<'_> {
        let (library, size) = (self.library, buffer.size());
        let mut choice =
            Choice { how: MapMatch::Unmatched, map: None, rows_lower: 0, others: &[], library };
        if let Some((map, placed_for, targets)) = &mut self.forced {
            if placed_for.replace(size) != Some(size) {
                *targets = Targets::new(map, size);
            }
            return Choice { how: MapMatch::Forced, map: Some((map, targets)), ..choice };
        }
        if self.cached_bytes > CACHE_BYTES {
            self.cached_bytes = 0;
            self.sizes
                .iter_mut()
                .for_each(|sized| (sized.layouts, sized.known) = Default::default());
        }
        let at = match self.sizes.iter().position(|sized| sized.size == size) {
            Some(at) => at,
            None if self.sizes.len() == MOST_SIZES => return choice,
            None => {
                let footprints =
                    library.maps().iter().map(|map| Footprint::new(map, size)).collect();
                self.sizes.push(ForSize {
                    size,
                    footprints,
                    layouts: HashMap::default(),
                    known: Vec::new(),
                });
                self.sizes.len() - 1
            }
        };
        let ForSize { footprints, layouts, known, .. } = &mut self.sizes[at];

        self.layout_key.clear();
        self.layout_key.extend(buffer.layout());
        let index = layouts.get(&self.layout_key).copied().unwrap_or_else(|| {
            let layout = Layout::new(library.maps(), footprints, buffer);
            self.cached_bytes += 256
                + 8 * (self.layout_key.len()
                    + 2 * layout.candidates.len()
                    + layout.supersets.len());
            known.push(layout);
            layouts.insert(self.layout_key.clone(), known.len() - 1);
            known.len() - 1
        });
        let layout = &mut known[index];

        self.others.clear();
        let mut best = None;
        if !layout.candidates.is_empty() {
            self.text_key.clear();
            self.text_key.extend(code_page.number().to_be_bytes());
            layout
                .probes
                .as_slice()
                .iter()
                .for_each(|probe| self.text_key.extend_from_slice(&buffer.cells()[probe.clone()]));
            if !layout.fits.contains_key(&self.text_key) {
                let fit = Fit::new(&layout.candidates, footprints, buffer, code_page);
                self.cached_bytes += 128 + self.text_key.len() + 16 * fit.placements.len();
                layout.fits.insert(self.text_key.clone(), fit);
            }
            let evidence =
                Evidence { maps: library.maps(), footprints, buffer, code_page, sent, cursor };
            (choice.how, best) = evidence.judge(&layout.fits[&self.text_key], &mut self.others);
        }
        if choice.how == MapMatch::Unmatched && !layout.supersets.is_empty() {
            let evidence =
                Evidence { maps: library.maps(), footprints, buffer, code_page, sent, cursor };
            (choice.how, best) = evidence.judge_part(&layout.supersets, &mut self.others);
        }
        Choice {
            map: best.map(|best| (&library.maps()[best.map], &footprints[best.map].targets)),
            rows_lower: best.map_or(0, |best| best.shift / usize::from(size.columns())),
            others: &self.others,
            ..choice
        }
    }
}

impl Layout {
    fn new(maps: &[Map], footprints: &[Footprint], buffer: &Buffer) -> Self {
        let (size, positions) = (buffer.size(), buffer.size().positions());
        let mut layout = Self {
            candidates: Vec::new(),
            probes: Spans::default(),
            fits: HashMap::default(),
            supersets: Vec::new(),
        };
        for (map, footprint) in
            footprints.iter().enumerate().filter(|(map, _)| maps[*map].fits(size).0)
        {
            let shifts = (0..=footprint.drift).map(|rows| rows * usize::from(size.columns()));
            for shift in shifts.filter(|_| !footprint.required.is_empty()) {
                if footprint.required.iter().all(|at| buffer.is_attribute(at + shift)) {
                    layout.candidates.push(Placement { map, shift });
                    for text in &footprint.constants {
                        layout.probes.add(
                            text.start + shift
                                ..positions.min(text.start + shift + text.expected.len()),
                        );
                    }
                }
            }
            if buffer.attribute_positions().all(|at| footprint.has_attribute(at)) {
                layout.supersets.push(map);
            }
        }
        layout
    }
}

impl Fit {
    fn new(
        candidates: &[Placement],
        footprints: &[Footprint],
        buffer: &Buffer,
        code_page: CodePage,
    ) -> Self {
        let has_its_text = |placement: &&Placement| {
            footprints[placement.map]
                .constants
                .iter()
                .all(|text| text.is_on(buffer, placement.shift, code_page))
        };
        let fitting: Vec<Placement> = candidates.iter().filter(has_its_text).copied().collect();
        let covers = |placement: &Placement, at: usize| {
            at.checked_sub(placement.shift)
                .is_some_and(|at| footprints[placement.map].has_attribute(at))
        };
        // A map that is wholly part of another, or the same with less text, explains less.
        let substance = |placement: &Placement| {
            let footprint = &footprints[placement.map];
            (
                footprint.attributes.len(),
                footprint.constants.iter().map(|text| text.weight()).sum::<usize>(),
            )
        };
        let substances: Vec<_> = fitting.iter().map(substance).collect();
        let is_outdone = |at: usize| {
            let Placement { map, shift } = fitting[at];
            let holds_all = |other: &Placement| {
                footprints[map].required.iter().all(|own| covers(other, own + shift))
            };
            fitting
                .iter()
                .zip(&substances)
                .any(|(other, substance)| *substance > substances[at] && holds_all(other))
        };
        let placements: Vec<_> =
            (0..fitting.len()).filter(|&at| !is_outdone(at)).map(|at| fitting[at]).collect();
        let explained = buffer
            .attribute_positions()
            .filter(|&at| placements.iter().any(|placement| covers(placement, at)))
            .count();
        Self { is_whole: 4 * explained >= 3 * buffer.attribute_positions().count(), placements }
    }
}
