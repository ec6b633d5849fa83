//! Finds the map that a screen was built from, by attribute positions and constant text.
//!
//! Two caches keep the cost of an input independent of the number of maps: from a screen's layout
//! to the maps whose attributes are all there, and from the text under those maps' constants to
//! the ones that still fit.

use foldhash::HashMap;

use super::evidence::Evidence;
use super::fit::{Fit, Placement};
use super::footprint::Footprint;
use super::{Choice, Map, MapId, MapLibrary, MapMatch, Targets};
use crate::base::Spans;
use crate::datastream::{Address, ScreenSize};
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Sent};

const MOST_SIZES: usize = 16;
const CACHE_BYTES: usize = 8 << 20;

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
    forced: Option<(MapId, Option<ScreenSize>, Targets)>,
    sizes: Vec<ForSize>,
    cached_bytes: usize,
    layout_key: Vec<u64>,
    text_key: Vec<u8>,
    others: Vec<MapId>,
}

impl<'a> Recogniser<'a> {
    pub(crate) fn new(library: &'a MapLibrary, forced: Option<MapId>) -> Self {
        let forced = forced
            .filter(|id| id.0 < library.maps().len())
            .map(|id| (id, None, Targets::default()));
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

    /// Chooses by the present screen or, failing that, by the one from before a gap. `None` if no
    /// maps are loaded.
    #[inline]
    pub(crate) fn choose(
        &mut self,
        (present, before_gap): (&Buffer, Option<&Buffer>),
        code_page: CodePage,
        sent: &[Sent],
        cursor: Option<Address>,
    ) -> Option<Choice<'_>> {
        if self.library.maps().is_empty() {
            return None;
        }
        let mut gives_map =
            |buffer| self.choose_among_maps(buffer, code_page, sent, cursor).map.is_some();
        Some(match before_gap.filter(|earlier| !gives_map(present) && gives_map(earlier)) {
            Some(earlier) => Choice {
                how: MapMatch::Kept,
                ..self.choose_among_maps(earlier, code_page, sent, cursor)
            },
            None => self.choose_among_maps(present, code_page, sent, cursor),
        })
    }

    fn choose_among_maps(
        &mut self,
        buffer: &Buffer,
        code_page: CodePage,
        sent: &[Sent],
        cursor: Option<Address>,
    ) -> Choice<'_> {
        let (library, size) = (self.library, buffer.size());
        let mut choice = Choice {
            how: MapMatch::Unmatched,
            map: None,
            id: None,
            rows_lower: 0,
            others: &[],
            library,
        };
        if let Some((id, placed_for, targets)) = &mut self.forced {
            let map = &library.maps()[id.0];
            if placed_for.replace(size) != Some(size) {
                *targets = Targets::new(map, size);
            }
            return Choice {
                how: MapMatch::Forced,
                map: Some((map, targets)),
                id: Some(*id),
                ..choice
            };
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
            id: best.map(|best| MapId(best.map)),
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
