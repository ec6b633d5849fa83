//! Maps that have the same attribute positions, and how their constant text tells them apart.

use std::cmp::Reverse;
use std::sync::OnceLock;

use foldhash::HashMap;

use super::choice::MOST_TIED;
use super::footprint::{Character, Footprint, Text};
use super::matrix::BitMatrix;
use super::trie::Trie;
use crate::base::Spans;
use crate::ebcdic::CodePage;
use crate::screen::Buffer;

/// So few maps are quicker to try one by one.
const FEW: usize = 4;

/// The parts are built on first use, since a capture shows only some of a library.
pub(super) struct Family {
    /// Ascending, and never empty.
    pub(super) maps: Vec<usize>,
    probes: OnceLock<Spans>,
    by_text: OnceLock<Trie<Character>>,
    spellings: OnceLock<Box<Spellings>>,
}

/// The characters in which the maps differ.
struct Spellings {
    /// Each map after its number of such characters, ascending. These are the matrix's sets.
    maps: Vec<(usize, usize)>,
    positions: Spans,
    matrix: BitMatrix<Character>,
}

impl Family {
    pub(super) fn new(maps: Vec<usize>) -> Self {
        let (probes, by_text, spellings) = Default::default();
        Self { maps, probes, by_text, spellings }
    }

    /// Where any of its maps has a constant.
    pub(super) fn probes(&self, footprints: &[Footprint]) -> &Spans {
        self.probes.get_or_init(|| {
            let mut probes = Spans::default();
            for text in self.maps.iter().flat_map(|&map| &footprints[map].constants) {
                probes.add(text.start..text.start + text.expected.len());
            }
            probes
        })
    }

    /// The maps all of whose constant characters pass a test, and perhaps a few more.
    pub(super) fn passing(
        &self,
        footprints: &[Footprint],
        passes: impl Fn(Character) -> bool,
    ) -> impl Iterator<Item = usize> {
        let build = || {
            let maps = self.without_spare_copies(footprints);
            let texts = differing_characters(&maps, footprints);
            Trie::new(texts.iter().map(Vec::as_slice).zip(maps).collect())
        };
        let (few, trie) = match self.maps.len() {
            ..=FEW => (&self.maps[..], None),
            _ => (&[][..], Some(self.by_text.get_or_init(build))),
        };
        few.iter().copied().chain(trie.map(|trie| trie.passing(passes)).into_iter().flatten())
    }

    /// Maps that leave the same footprint are judged alike, as when each mapset has its own copy of
    /// a header. A choice takes one of them, names at most [`MOST_TIED`], and goes by the last when
    /// several were typed in. The others cannot change it.
    fn without_spare_copies(&self, footprints: &[Footprint]) -> Vec<usize> {
        let mut copies = HashMap::<_, Vec<usize>>::default();
        for &map in &self.maps {
            let Footprint { shape, has_inputs, written, constants, defaults, .. } =
                &footprints[map];
            let kept = copies
                .entry((shape, has_inputs, written.as_slice(), constants, defaults))
                .or_default();
            kept.truncate(MOST_TIED + 1);
            kept.push(map);
        }
        copies.into_values().flatten().collect()
    }

    /// The first of the maps whose constants differ from a screen in the fewest characters.
    pub(super) fn nearest(
        &self,
        footprints: &[Footprint],
        buffer: &Buffer,
        code_page: CodePage,
    ) -> Option<usize> {
        match self.maps[..] {
            [only] => return Some(only),
            ref few if few.len() <= FEW => {
                let misses = |&map: &usize| footprints[map].misses(buffer, code_page);
                return few.iter().copied().min_by_key(misses);
            }
            _ => {}
        }
        let Spellings { maps, positions, matrix } =
            &**self.spellings.get_or_init(|| self.spellings(footprints, buffer.cells().len()));
        let positions = positions.as_slice().iter().cloned().flatten();
        let shown = positions.filter_map(|at| Character::shown(buffer, at, code_page));
        let score = |set: usize, matches: usize| {
            let (characters, map) = maps[set];
            (matches.cast_signed() - characters.cast_signed(), Reverse(map))
        };
        matrix.best(shown, (isize::MIN, Reverse(0)), score).first().map(|&set| maps[set].1)
    }

    fn spellings(&self, footprints: &[Footprint], screen_end: usize) -> Box<Spellings> {
        let mut texts: Vec<_> =
            differing_characters(&self.maps, footprints).into_iter().zip(&self.maps).collect();
        let mut positions = Spans::default();
        for (text, _) in &mut texts {
            text.retain(|character| character.at() < screen_end);
            for run in text.chunk_by(|one, next| one.at() + 1 == next.at()) {
                positions.add(run[0].at()..run[0].at() + run.len());
            }
        }
        texts.sort_by_key(|(text, _)| text.len());
        Box::new(Spellings {
            maps: texts.iter().map(|&(ref text, &map)| (text.len(), map)).collect(),
            positions,
            matrix: BitMatrix::new(texts.into_iter().map(|(text, _)| text)),
        })
    }
}

/// For each map, the characters of the constants that it does not share with all the others.
fn differing_characters(maps: &[usize], footprints: &[Footprint]) -> Vec<Vec<Character>> {
    let constants = |&map: &usize| &footprints[map].constants;
    let mut holders = HashMap::<&Text, usize>::default();
    for text in maps.iter().flat_map(constants) {
        *holders.entry(text).or_default() += 1;
    }
    let characters = |map| {
        let differing = constants(map).iter().filter(|text| holders[text] < maps.len());
        differing.flat_map(Text::characters).collect()
    };
    maps.iter().map(characters).collect()
}
