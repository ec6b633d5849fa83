//! Finds the map that a screen was built from, by attribute positions and constant text.
//!
//! The [`Index`] finds the few maps that are worth comparing with a screen. Two caches spare even
//! that for a screen that comes again: by its layout, and then by the text under those maps' constants.

use foldhash::HashMap;

use super::choice::Others;
use super::evidence::Evidence;
use super::index::Index;
use super::layout::Layout;
use super::{Choice, MapId, MapLibrary, MapMatch, Targets};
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
            choice.nearest = layout.nearest(index, buffer, code_page).map(MapId);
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
