//! Where fields start, as bit sets, so that no order costs a search through the whole screen.

use std::ops::Range;

use crate::datastream::Attribute;

/// The attributes among 64 positions. The other bits mean nothing where `start` is 0.
#[derive(Clone, Copy, Default)]
struct Word {
    start: u64,
    unprotected: u64,
    modified: u64,
    hidden: u64,
}

#[derive(Clone, Default)]
pub(super) struct FieldIndex {
    words: Vec<Word>,
    /// A non-display attribute has been inserted since the last reset.
    may_have_hidden: bool,
}

/// The bits of word `word` that lie in `range`, which must overlap it.
#[inline]
fn bits_in(range: &Range<usize>, word: usize) -> u64 {
    let from = if range.start / 64 == word { !0 << (range.start % 64) } else { !0 };
    let last = range.end - 1;
    if last / 64 == word { from & !0 >> (63 - last % 64) } else { from }
}

impl FieldIndex {
    pub(super) fn reset(&mut self, positions: usize) {
        self.words.clear();
        self.may_have_hidden = false;
        self.words.resize(positions.div_ceil(64), Word::default());
    }

    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.words.clone_from(&other.words);
        self.may_have_hidden = other.may_have_hidden;
    }

    pub(super) fn grow(&mut self, positions: usize) {
        self.words.resize(positions.div_ceil(64), Word::default());
    }

    #[inline]
    pub(super) fn insert(&mut self, at: usize, attribute: Attribute) {
        /// For each attribute, a word that has it at every position.
        const EVERYWHERE: [Word; 64] = {
            const fn all(holds: bool) -> u64 {
                if holds { !0 } else { 0 }
            }
            let (mut table, mut bits) =
                ([Word { start: !0, unprotected: 0, modified: 0, hidden: 0 }; 64], 0);
            while bits < 64 {
                let word = &mut table[bits as usize];
                word.unprotected = all(bits & Attribute::PROTECTED == 0);
                word.modified = all(bits & Attribute::MODIFIED != 0);
                word.hidden = all(bits & Attribute::NON_DISPLAY == Attribute::NON_DISPLAY);
                bits += 1;
            }
            table
        };
        let (word, bit) = (&mut self.words[at / 64], 1 << (at % 64));
        let new = &EVERYWHERE[usize::from(attribute.bits() & 0x3F)];
        self.may_have_hidden |= attribute.is_hidden();
        let mix = |old: u64, new: u64| old ^ (old ^ new) & bit;
        *word = Word {
            start: mix(word.start, new.start),
            unprotected: mix(word.unprotected, new.unprotected),
            modified: mix(word.modified, new.modified),
            hidden: mix(word.hidden, new.hidden),
        };
    }

    #[inline]
    pub(super) fn may_have_hidden(&self) -> bool {
        self.may_have_hidden
    }

    pub(super) fn has_hidden(&self) -> bool {
        self.words.iter().any(|word| word.start & word.hidden != 0)
    }

    /// Removes the attributes in a range that is not empty.
    #[inline]
    pub(super) fn remove(&mut self, range: Range<usize>) {
        let (first, last) = (range.start / 64, (range.end - 1) / 64);
        let (from, to) = (!0 << (range.start % 64), !0 >> (63 - (range.end - 1) % 64));
        // Short text often straddles two words, so both ends are done without a branch.
        let one_word = u64::from(first == last).wrapping_neg();
        self.words[first].start &= !(from & (to | !one_word));
        self.words[last].start &= !(to & (from | !one_word));
        if last > first + 1 {
            self.words[first + 1..last].iter_mut().for_each(|word| word.start = 0);
        }
    }

    #[inline]
    pub(super) fn is_start(&self, at: usize) -> bool {
        self.words.get(at / 64).is_some_and(|word| word.start >> (at % 64) & 1 != 0)
    }

    #[inline]
    pub(super) fn is_modified(&self, at: usize) -> bool {
        self.words[at / 64].modified >> (at % 64) & 1 != 0
    }

    #[inline]
    pub(super) fn set_modified(&mut self, at: usize) {
        self.words[at / 64].modified |= 1 << (at % 64);
    }

    pub(super) fn reset_modified(&mut self) {
        self.words.iter_mut().for_each(|word| word.modified = 0);
    }

    pub(super) fn reset_modified_unprotected(&mut self) {
        self.words.iter_mut().for_each(|word| word.modified &= !word.unprotected);
    }

    #[inline]
    fn find(&self, from: usize, bits: impl Fn(usize, &Word) -> u64) -> Option<usize> {
        let mut index = from / 64;
        let mut found = bits(index, self.words.get(index)?) & !0 << (from % 64);
        while found == 0 {
            index += 1;
            found = bits(index, self.words.get(index)?);
        }
        Some(index * 64 + found.trailing_zeros() as usize)
    }

    /// The first attribute at or after `from`, without wrapping.
    #[inline]
    pub(super) fn next(&self, from: usize) -> Option<usize> {
        self.find(from, |_, word| word.start)
    }

    #[inline]
    pub(super) fn next_unprotected(&self, from: usize) -> Option<usize> {
        self.find(from, |_, word| word.start & word.unprotected)
    }

    /// The unprotected attributes, in order.
    #[inline]
    pub(super) fn unprotected(&self) -> impl Iterator<Item = usize> {
        let (mut words, mut base, mut bits) = (self.words.iter().enumerate(), 0, 0_u64);
        std::iter::from_fn(move || {
            while bits == 0 {
                let (index, word) = words.next()?;
                (base, bits) = (index * 64, word.start & word.unprotected);
            }
            let at = base + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some(at)
        })
    }

    /// Like `next_unprotected`, but passes over fields with no room for data.
    pub(super) fn next_tab_stop(&self, from: usize) -> Option<usize> {
        self.find(from, |index, word| {
            let following = self.words.get(index + 1).map_or(0, |next| next.start << 63);
            word.start & word.unprotected & !(word.start >> 1 | following)
        })
    }

    /// The attribute that governs `at`: the last one at or before it, wrapping.
    pub(super) fn governing(&self, at: usize) -> Option<usize> {
        let last_in = |index: usize, bits: u64| Some(index * 64 + bits.checked_ilog2()? as usize);
        let here = at / 64;
        last_in(here, self.words.get(here)?.start & !0 >> (63 - at % 64)).or_else(|| {
            let backwards = (0..here).rev().chain((here..self.words.len()).rev());
            backwards.into_iter().find_map(|index| last_in(index, self.words[index].start))
        })
    }

    /// For each word that a non-empty `range` overlaps, its first position and the bits that are
    /// data positions of unprotected fields. An unformatted screen is unprotected throughout.
    pub(super) fn unprotected_data(
        &self,
        range: Range<usize>,
    ) -> impl Iterator<Item = (usize, u64)> {
        let first = range.start / 64;
        let before = (first * 64).checked_sub(1).unwrap_or(self.words.len() * 64 - 1);
        let is_open = |at: usize| self.words[at / 64].unprotected >> (at % 64) & 1 != 0;
        let mut carry = u64::from(self.governing(before).is_none_or(is_open));
        (first..=(range.end - 1) / 64).map(move |index| {
            let word = self.words[index];
            let (data, opening) = (!word.start, word.start & word.unprotected);
            // Adding 1 at the foot of a run of data bits clears exactly that run.
            let open = data & !data.wrapping_add((opening << 1 | carry) & data);
            carry = (open | opening) >> 63;
            (index * 64, open & bits_in(&range, index))
        })
    }

    /// The attribute positions, 64 to a word.
    pub(super) fn layout(&self) -> impl Iterator<Item = u64> {
        self.words.iter().map(|word| word.start)
    }
}
