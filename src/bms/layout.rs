//! What has been worked out for the screens that have their attributes in the same places.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::fit::Fit;
use super::index::{Candidate, Index};
use crate::base::Spans;
use crate::ebcdic::CodePage;
use crate::screen::Buffer;

pub(super) struct Layout {
    candidates: Vec<Candidate>,
    /// The families that are most like it, if a screen has needed them.
    near: OnceCell<Vec<usize>>,
    /// Where the maps that have been tried on it have constants. No other text bears on a fit.
    probes: Spans,
    /// By the code page and the text under the probes.
    fits: HashMap<Vec<u8>, usize>,
    known: Vec<Fit>,
}

impl Layout {
    pub(super) fn new(index: &Index, buffer: &Buffer) -> Self {
        let (near, probes, fits, known) = Default::default();
        Self { candidates: index.candidates(buffer), near, probes, fits, known }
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
        self.read_probes(buffer, code_page, key);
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
        self.read_probes(buffer, code_page, key);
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

    fn read_probes(&self, buffer: &Buffer, code_page: CodePage, key: &mut Vec<u8>) {
        key.clear();
        key.extend(code_page.number().to_be_bytes());
        for probe in self.probes.as_slice() {
            buffer.push_text(probe.clone(), key);
        }
    }

    /// The map that differs least from a screen of this layout: in its attribute positions, and
    /// then in its text.
    pub(super) fn nearest(
        &self,
        index: &Index,
        buffer: &Buffer,
        code_page: CodePage,
    ) -> Option<usize> {
        let near = self.near.get_or_init(|| index.near(buffer));
        let maps = near.iter().flat_map(|&family| &index.families[family].maps);
        let nearest = maps.fold((usize::MAX - 1, None), |least, &map| {
            least.min((index.footprints[map].misses(buffer, code_page, least.0 + 1), Some(map)))
        });
        nearest.1
    }
}
