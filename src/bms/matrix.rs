//! Which of many sets hold each key, as a row of bits, so that 512 sets are compared at once.

use std::array;
use std::hash::Hash;

use foldhash::HashMap;

/// One cache line, which the compiler handles with vector instructions.
type Block = [u64; WORDS];
const WORDS: usize = 8;
const SETS_PER_BLOCK: usize = 64 * WORDS;
/// A set has fewer keys than a screen has positions, and those are under 65,536.
const DIGITS: usize = u16::BITS as usize;

pub(super) struct BitMatrix<K> {
    rows: HashMap<K, Box<[Block]>>,
    sets: usize,
}

impl<K: Hash + Eq> BitMatrix<K> {
    /// The sets are numbered in the order given.
    pub(super) fn new(sets: impl ExactSizeIterator<Item: IntoIterator<Item = K>>) -> Self {
        let mut matrix = Self { rows: HashMap::default(), sets: sets.len() };
        let empty_row = || vec![[0; WORDS]; matrix.sets.div_ceil(SETS_PER_BLOCK)].into();
        for (set, keys) in sets.enumerate() {
            for key in keys {
                let row = matrix.rows.entry(key).or_insert_with(empty_row);
                row.as_flattened_mut()[set / 64] |= 1 << (set % 64);
            }
        }
        matrix
    }

    /// The sets that hold all of some keys, ascending. With no key there is none.
    pub(super) fn holding_all(&self, keys: impl Iterator<Item = K>) -> impl Iterator<Item = usize> {
        let rows: Option<Vec<_>> = keys.map(|key| self.rows.get(&key)).collect();
        let rows = rows.unwrap_or_default();
        let blocks = rows.first().map_or(0, |row| row.len());
        (0..blocks).flat_map(move |block| {
            let all = rows.iter().fold([!0; WORDS], |all: Block, row| {
                array::from_fn(|word| all[word] & row[block][word])
            });
            (0..WORDS).flat_map(move |word| members(block * WORDS + word, all[word]))
        })
    }

    /// The sets with the highest score, unless that is under `least`. `score` takes a set and how
    /// many of the keys it holds. It must not fall as that count rises, nor rise from one set to
    /// the next, so that the first set of a word can rule out the rest.
    pub(super) fn best<S: Ord>(
        &self,
        keys: impl Iterator<Item = K>,
        mut least: S,
        score: impl Fn(usize, usize) -> S,
    ) -> Vec<usize> {
        let rows: Vec<&[Block]> = keys.filter_map(|key| Some(&self.rows.get(&key)?[..])).collect();
        let used = (usize::BITS - rows.len().leading_zeros()) as usize;
        let (mut best, mut digits) = (Vec::new(), [[0; WORDS]; DIGITS]);
        for word in 0..self.sets.div_ceil(64) {
            if word % WORDS == 0 {
                count(&rows, word / WORDS, &mut digits[..used]);
            }
            let mut left = !0 >> (64 * (word + 1)).saturating_sub(self.sets);
            while let Some(first) = members(word, left).next() {
                let (held, top) = highest(&digits[..used], word % WORDS, left);
                if score(first, held) < least {
                    break;
                }
                for set in members(word, top) {
                    let score = score(set, held);
                    if score < least {
                        break;
                    } else if score > least {
                        best.clear();
                    }
                    least = score;
                    best.push(set);
                }
                left &= !top;
            }
        }
        best
    }
}

/// The sets whose bits are on in one word.
fn members(word: usize, bits: u64) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)))
        .take_while(|&bits| bits != 0)
        .map(move |bits| 64 * word + bits.trailing_zeros() as usize)
}

/// Counts, for each set of a block, the rows that have it. The counts are in binary, with one
/// block for each digit and the lowest first.
fn count(rows: &[&[Block]], block: usize, digits: &mut [Block]) {
    digits.fill([0; WORDS]);
    let (fours, rest) = rows.as_chunks::<4>();
    // Four rows are added to the two lowest digits first, so that only one carry runs further.
    for four in fours {
        let (one, other) = (
            add(&mut digits[0], &four[0][block], &four[1][block]),
            add(&mut digits[0], &four[2][block], &four[3][block]),
        );
        let carry = add(&mut digits[1], &one, &other);
        add_carry(&mut digits[2..], carry);
    }
    rest.iter().for_each(|row| add_carry(digits, row[block]));
}

/// Adds two bits to each bit of a digit, and returns the carries.
#[inline]
fn add(digit: &mut Block, one: &Block, other: &Block) -> Block {
    array::from_fn(|word| {
        let (before, odd) = (digit[word], one[word] ^ other[word]);
        digit[word] ^= odd;
        one[word] & other[word] | before & odd
    })
}

#[inline]
fn add_carry(digits: &mut [Block], carry: Block) {
    digits.iter_mut().fold(carry, |carry, digit| add(digit, &carry, &[0; WORDS]));
}

/// The highest count among some sets of a word, and the sets that have it.
fn highest(digits: &[Block], word: usize, among: u64) -> (usize, u64) {
    digits.iter().rev().fold((0, among), |(count, top), digit| {
        let with_one = top & digit[word];
        (2 * count + usize::from(with_one != 0), if with_one == 0 { top } else { with_one })
    })
}
