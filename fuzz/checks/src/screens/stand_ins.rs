//! The very bytes that stand in for masked ones in a clean capture, as `docs/sharing.md` gives them.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::simulate::{GE, RA, SA, SF, coded, sba};

use crate::sessions::rebuilt::assert_becomes;

const STAR: u8 = 0x5C;
const HASH: u8 = 0x7B;
const KEY: [u8; 3] = [0x7D, 0x40, 0x40];

/// Each record as it is sent, and as the clean capture must have it.
#[derive(Default)]
struct Pairs {
    sent: Vec<(Side, Vec<u8>)>,
    clean: Vec<Vec<u8>>,
}

impl Pairs {
    fn add(&mut self, from: Side, start: &[u8], [sent, clean]: [&[u8]; 2], end: &[u8]) {
        self.sent.push((from, [start, sent, end].concat()));
        self.clean.push([start, clean, end].concat());
    }
}

/// Orders that write three characters from `first` on, and the data that those are sent back as.
fn content(form: u8, first: usize, letter: u8) -> [Vec<u8>; 2] {
    match form {
        0 => [vec![letter; 3], vec![letter; 3]],
        1 => [vec![GE, letter, letter, GE, letter], vec![GE, letter, letter, GE, letter]],
        _ => [[&[RA][..], &coded((first + 3) % 1920, true), &[letter]].concat(), vec![letter; 3]],
    }
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (at, form) = (*u.choose(&[0, 70, 1917, 1919])?, u.int_in_range(0..=2)?);
    let first = (at + 1) % 1920;
    let ([written, sent], [starred, stars]) =
        (content(form, first, 0xC1), content(form, first, STAR));
    let (mut pairs, key) = (Pairs::default(), [&KEY[..], &sba(first)].concat());
    let start = [&[0xF5, 0xC2][..], &sba(at), &[SF, 0x4D]].concat();
    pairs.add(Host, &start, [&written, &starred], &[SF, 0x60]);
    match u.int_in_range(0..=3)? {
        // The host uncovers the field. What comes back is what the clean screen has.
        0 => {
            pairs.add(Host, &[&[0xF1, 0xC2][..], &sba(at)].concat(), [&[SF, 0x41]; 2], &[]);
            pairs.add(Terminal, &key, [&sent, &stars], &[]);
            pairs.add(Terminal, &key, [&[0xD1]; 2], &[]);
        }
        // Both attributes go, so that the screen has no fields. After Clear or an erase, the same text is new.
        1 => {
            let nulls = [sba(at), vec![0], sba((at + 4) % 1920), vec![0]].concat();
            pairs.add(Host, &[0xF1, 0xC2], [&nulls; 2], &[]);
            let (from, wipe) = *u.choose(&[(Terminal, &[0x6D][..]), (Host, &[0xF5, 0xC3])])?;
            if at != 1917 {
                pairs.add(Terminal, &KEY, [&sent, &stars], &[0xD1]);
            }
            pairs.add(from, wipe, [&[]; 2], &[]);
            pairs.add(Terminal, &KEY, [&sent; 2], &[]);
        }
        // Each change starts with the character that the last did not.
        _ => {
            pairs.add(Terminal, &key, [&sent, &stars], &[]);
            for (letter, mark) in [(0xD1, HASH), (0xD1, HASH), (0xD2, STAR), (0xD3, HASH)] {
                pairs.add(
                    Terminal,
                    &key,
                    [&[SA, 0x41, 0xF2, letter, letter], &[SA, 0, 0, mark, STAR]],
                    &[],
                );
            }
            // The host writes it again.
            pairs.add(Host, &[&[0xF1, 0xC2][..], &sba(first)].concat(), [&written, &starred], &[]);
            pairs.add(Terminal, &key, [&sent, &stars], &[]);
        }
    }
    assert_becomes(&pairs.sent, &pairs.clean);
    Ok(())
}
