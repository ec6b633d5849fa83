//! Finds the map that a screen was built from, by attribute positions and constant text.
//!
//! The [`Index`] finds the few maps that are worth comparing with a screen. Two caches spare even
//! that for a screen that comes again: by its layout, and then by the text under those maps' constants.

use foldhash::HashMap;

use super::choice::Others;
use super::evidence::Evidence;
use super::fit::Fit;
use super::index::{Candidate, Index};
use super::{Choice, MapId, MapLibrary, MapMatch, Targets};
use crate::base::Spans;
use crate::datastream::{Address, ScreenSize};
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Sent};

const MOST_SIZES: usize = 16;
/// Room for about 10,000 different screens.
const CACHE_BYTES: usize = 16 << 20;

struct ForSize {
    index: Index,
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
    others: Others,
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
            others: Others::default(),
        }
    }

    /// Chooses by the present screen or, failing that, by the one from before a gap. `None` if no
    /// maps are loaded.
    #[inline]
    pub(crate) fn choose(
        &mut self,
        present: &Buffer,
        before_gap: Option<&Buffer>,
        code_page: CodePage,
        sent: &[Sent],
        cursor: Option<Address>,
    ) -> Option<Choice<'_>> {
        if self.library.maps().is_empty() {
            return None;
        }
        let mut gives_map = |buffer| {
            let choice = self.choose_among_maps(buffer, code_page, sent, cursor);
            choice.map.is_some() && choice.how != MapMatch::Addresses
        };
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
            company: None,
            nearest: None,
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
        let at = match self.sizes.iter().position(|sized| sized.index.size == size) {
            Some(at) => at,
            None if self.sizes.len() == MOST_SIZES => return choice,
            None => {
                let (layouts, known) = Default::default();
                self.sizes.push(ForSize {
                    index: Index::new(library.maps(), size),
                    layouts,
                    known,
                });
                self.sizes.len() - 1
            }
        };
        let ForSize { index, layouts, known } = &mut self.sizes[at];
        let footprints = &index.footprints;

        self.layout_key.clear();
        self.layout_key.extend(buffer.layout());
        let at = layouts.get(&self.layout_key).copied().unwrap_or_else(|| {
            let layout = Layout::new(index, buffer);
            self.cached_bytes += layout.bytes() + 8 * self.layout_key.len();
            known.push(layout);
            layouts.insert(self.layout_key.clone(), known.len() - 1);
            known.len() - 1
        });
        let layout = &mut known[at];

        self.others.clear();
        let mut best = None;
        let evidence =
            Evidence { maps: library.maps(), footprints, buffer, code_page, sent, cursor };
        if let Some(fit) =
            layout.fit(index, buffer, code_page, &mut self.text_key, &mut self.cached_bytes)
        {
            (choice.how, best) = evidence.judge(fit, &mut self.others);
        }
        if choice.how == MapMatch::Unmatched
            && let Some(part) = evidence.part()
        {
            (choice.how, best) =
                evidence.judge_part(&part, index.taking_all(&part.starts), &mut self.others);
        }
        if choice.how == MapMatch::Unmatched && buffer.knowledge().has_fields() {
            choice.nearest = layout
                .nearest(index, buffer, code_page, &mut self.text_key, &mut self.cached_bytes)
                .map(MapId);
        }
        Choice {
            map: best.map(|best| (&library.maps()[best.map], &footprints[best.map].targets)),
            id: best.map(|best| MapId(best.map)),
            rows_lower: best.map_or(0, |best| best.shift / usize::from(size.columns())),
            company: Some((&self.others, footprints)),
            ..choice
        }
    }
}

// What has been worked out for the screens that have their attributes in the same places.

pub(super) struct Layout {
    candidates: Vec<Candidate>,
    /// The families that are most like it and where they have constants, if a screen has needed them.
    near: Option<(Vec<usize>, Spans)>,
    /// The nearest map, by the text under their constants.
    nearest: HashMap<Vec<u8>, Option<usize>>,
    /// Where the maps that have been tried on it have constants. No other text bears on a fit.
    probes: Spans,
    /// By the code page and the text under the probes.
    fits: HashMap<Vec<u8>, usize>,
    known: Vec<Fit>,
}

impl Layout {
    pub(super) fn new(index: &Index, buffer: &Buffer) -> Self {
        let (near, nearest, probes, fits, known) = Default::default();
        Self { candidates: index.candidates(buffer), near, nearest, probes, fits, known }
    }

    pub(super) fn bytes(&self) -> usize {
        256 + size_of_val(&self.candidates[..])
    }

    /// The maps that fit a screen of this layout. `key` is only a buffer, and `cached_bytes` grows
    /// by what is kept.
    pub(super) fn fit(
        &mut self,
        index: &Index,
        buffer: &Buffer,
        code_page: CodePage,
        key: &mut Vec<u8>,
        cached_bytes: &mut usize,
    ) -> Option<&Fit> {
        if self.candidates.is_empty() {
            return None;
        }
        read_probes(&self.probes, buffer, code_page, key);
        if let Some(&at) = self.fits.get(key) {
            return Some(&self.known[at]);
        }
        let mut tried = self.candidates.clone();
        let fit = Fit::new(index, &mut tried, buffer, code_page);
        let length = key.len();
        for Candidate { family, shift } in tried {
            for probe in index.families[family].probes(&index.footprints).as_slice() {
                self.probes.add(probe.start + shift..buffer.cells().len().min(probe.end + shift));
            }
        }
        read_probes(&self.probes, buffer, code_page, key);
        if key.len() != length {
            // The earlier keys were read under fewer probes.
            self.fits.clear();
            self.known.clear();
        }
        *cached_bytes += 160 + key.len() + size_of_val(&fit.placements[..]);
        self.fits.insert(key.clone(), self.known.len());
        self.known.push(fit);
        self.known.last()
    }

    /// The map that differs least from a screen of this layout: in its attribute positions, and
    /// then in its text.
    fn nearest(
        &mut self,
        index: &Index,
        buffer: &Buffer,
        code_page: CodePage,
        key: &mut Vec<u8>,
        cached_bytes: &mut usize,
    ) -> Option<usize> {
        let (near, probes) = self.near.get_or_insert_with(|| {
            let (near, mut probes) = (index.near(buffer), Spans::default());
            for probe in near
                .iter()
                .flat_map(|&family| index.families[family].probes(&index.footprints).as_slice())
            {
                probes.add(probe.start..buffer.cells().len().min(probe.end));
            }
            (near, probes)
        });
        read_probes(probes, buffer, code_page, key);
        *self.nearest.entry(key.clone()).or_insert_with(|| {
            *cached_bytes += 64 + key.len();
            let maps = near.iter().flat_map(|&family| &index.families[family].maps);
            let nearest = maps.fold((usize::MAX - 1, None), |least, &map| {
                least.min((index.footprints[map].misses(buffer, code_page, least.0 + 1), Some(map)))
            });
            nearest.1
        })
    }
}

fn read_probes(probes: &Spans, buffer: &Buffer, code_page: CodePage, key: &mut Vec<u8>) {
    key.clear();
    key.extend(code_page.number().to_be_bytes());
    for probe in probes.as_slice() {
        buffer.push_text(probe.clone(), key);
    }
}
