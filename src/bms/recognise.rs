//! Finds the map that a screen was built from, by attribute positions and constant text.
//!
//! Two caches keep the cost of an input independent of the number of maps: from a screen's layout
//! to the maps whose attributes are all there, and from the text under those maps' constants to
//! the ones that still fit.

use foldhash::HashMap;

use super::choice::Others;
use super::evidence::Evidence;
use super::fit::Fit;
use super::footprint::Footprint;
use super::layout::Layout;
use super::{Choice, Map, MapId, MapLibrary, MapMatch, Targets};
use crate::datastream::{Address, ScreenSize};
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Sent};

const MOST_SIZES: usize = 16;
const CACHE_BYTES: usize = 8 << 20;

struct ForSize {
    size: ScreenSize,
    footprints: Vec<Footprint>,
    /// The maps that have a named field at each address.
    by_address: HashMap<Address, Vec<usize>>,
    layouts: HashMap<Vec<u64>, usize>,
    /// Each with what fits for the text under its probes.
    known: Vec<(Layout, HashMap<Vec<u8>, Fit>)>,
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
        let at = match self.sizes.iter().position(|sized| sized.size == size) {
            Some(at) => at,
            None if self.sizes.len() == MOST_SIZES => return choice,
            None => {
                self.sizes.push(ForSize::new(library.maps(), size));
                self.sizes.len() - 1
            }
        };
        let ForSize { footprints, by_address, layouts, known, .. } = &mut self.sizes[at];

        self.layout_key.clear();
        self.layout_key.extend(buffer.layout());
        let index = layouts.get(&self.layout_key).copied().unwrap_or_else(|| {
            let layout = Layout::new(library.maps(), footprints, buffer, &self.layout_key);
            self.cached_bytes += layout.bytes() + 8 * self.layout_key.len();
            known.push((layout, HashMap::default()));
            layouts.insert(self.layout_key.clone(), known.len() - 1);
            known.len() - 1
        });
        let (layout, fits) = &mut known[index];

        self.others.clear();
        let (mut best, mut nearest) = (None, None);
        let evidence =
            Evidence { maps: library.maps(), footprints, buffer, code_page, sent, cursor };
        if !layout.candidates.is_empty() || !layout.near.is_empty() {
            self.text_key.clear();
            self.text_key.extend(code_page.number().to_be_bytes());
            for probe in layout.probes.as_slice() {
                self.text_key.extend_from_slice(&buffer.cells()[probe.clone()]);
            }
            let fit = match fits.get(&self.text_key) {
                Some(fit) => fit,
                None => {
                    let fit = Fit::new(layout, footprints, buffer, code_page);
                    self.cached_bytes += 160 + self.text_key.len() + 16 * fit.placements.len();
                    fits.entry(self.text_key.clone()).or_insert(fit)
                }
            };
            (choice.how, best) = evidence.judge(fit, &mut self.others);
            nearest = fit.nearest.filter(|_| buffer.knowledge().has_fields());
        }
        if choice.how == MapMatch::Unmatched && !layout.supersets.is_empty() {
            (choice.how, best) =
                evidence.judge_part(&layout.supersets, by_address, &mut self.others);
        }
        Choice {
            map: best.map(|best| (&library.maps()[best.map], &footprints[best.map].targets)),
            id: best.map(|best| MapId(best.map)),
            rows_lower: best.map_or(0, |best| best.shift / usize::from(size.columns())),
            company: Some((&self.others, footprints)),
            nearest: nearest.filter(|_| choice.how == MapMatch::Unmatched).map(MapId),
            ..choice
        }
    }
}

impl ForSize {
    fn new(maps: &[Map], size: ScreenSize) -> Self {
        let (mut shapes, mut by_address) = (HashMap::default(), HashMap::<_, Vec<_>>::default());
        let footprint = |(index, map): (usize, &Map)| {
            for field in map.fields().iter().filter(|_| map.fits(size).0) {
                let takers = by_address.entry(map.address_of(field, size)).or_default();
                takers.extend((takers.last() != Some(&index)).then_some(index));
            }
            Footprint::new(map, size, *shapes.entry(map.shape(size)).or_insert(index))
        };
        let footprints = maps.iter().enumerate().map(footprint).collect();
        Self { size, footprints, by_address, layouts: HashMap::default(), known: Vec::new() }
    }
}
