//! How well a record reads from each side, for records whose one flaw is chosen.

use arbitrary::{Result, Unstructured};
use dissect3270::Side;
use dissect3270::internal::Coherence::{self, Convincing, Faulty, Odd, Plain};
use dissect3270::internal::best_coherence;

/// A record, and its rating. `w` stands for a display's WCC, `p` for a printer's, `k` for a key,
/// `a` for a usual address, `t` for a character, and `s` for as many as bring the record to 1,920 bytes.
const RECORDS: [(Side, &str, Coherence); 48] = [
    (Side::Host, "F5 w 11 a t", Convincing),
    (Side::Host, "F1 w t 1D 40", Convincing),
    (Side::Host, "F1 w t 29 01 C0 40", Convincing),
    (Side::Host, "F1 w t 13", Plain),
    (Side::Host, "F1 w 00 t", Plain),
    (Side::Host, "7E w t t", Plain),
    (Side::Host, "F5 p 11 a t", Odd),
    (Side::Host, "F5 w 11 40", Faulty),
    (Side::Host, "F5 w t 03", Faulty),
    (Side::Host, "F5", Faulty),
    (Side::Host, "6F", Plain),
    (Side::Host, "F2 t", Faulty),
    (Side::Host, "F3 00 05 01 FF 02", Convincing),
    (Side::Host, "F3 00 05 01 FF 02 00 03 77", Odd),
    (Side::Host, "F3 00 09 01 FF 02", Faulty),
    (Side::Host, "7D a", Coherence::None),
    (Side::Terminal, "k a 11 a t", Convincing),
    (Side::Terminal, "k 10 00 11 26 BF t", Convincing),
    (Side::Terminal, "k a 11 26 C0 t", Odd),
    (Side::Terminal, "k F7 6B 11 a", Convincing),
    (Side::Terminal, "k F7 6C 11 a", Odd),
    (Side::Terminal, "k 41 C1 11 a", Odd),
    (Side::Terminal, "k a t t", Plain),
    (Side::Terminal, "k a t 11 a", Odd),
    (Side::Terminal, "k a t 03", Odd),
    (Side::Terminal, "k a 11 a 03 t 03 1C", Convincing),
    (Side::Terminal, "k a 11 a 03 11 a 03 03", Odd),
    (Side::Terminal, "k a 11 a t 13", Odd),
    (Side::Terminal, "k a 11 a 1D 40", Odd),
    (Side::Terminal, "7E a 11 a t", Odd),
    (Side::Terminal, "6D", Plain),
    (Side::Terminal, "6D a", Odd),
    (Side::Terminal, "k 40", Faulty),
    (Side::Terminal, "k a 11 40", Faulty),
    (Side::Terminal, "88 00 04 81 80", Convincing),
    (Side::Terminal, "05 a", Coherence::None),
    (Side::Terminal, "60 a 1D 40 s", Odd),
    (Side::Terminal, "60 a 1D 40 s 03 t", Plain),
    (Side::Host, "00 00 00 00 01", Plain),
    (Side::Terminal, "00 00 00 00 01", Coherence::None),
    (Side::Terminal, "00 00 00 00 01 k a", Convincing),
    (Side::Terminal, "00 00 00 00 01 k a t", Plain),
    (Side::Host, "00 00 00 00 01 F5 w 11 40", Faulty),
    (Side::Host, "03 00 00 00 01 31 01", Convincing),
    (Side::Terminal, "03 00 00 00 01 31 01", Odd),
    (Side::Terminal, "02 00 00 00 01 00", Plain),
    (Side::Host, "04 00 00 00 01 01", Plain),
    (Side::Terminal, "07 00 00 00 01 t", Plain),
];

pub(crate) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let start = u.choose_index(RECORDS.len())?;
    for &(from, pattern, rating) in RECORDS.iter().cycle().skip(start).take(12) {
        let mut record = Vec::new();
        for word in pattern.split(' ') {
            match word {
                "w" => record.push(0xC0 + u.int_in_range(1..=7)?),
                "p" => record.push(*u.choose(&[0xC8, 0xD3, 0x60])?),
                "k" => record.push(*u.choose(&[0x7D, 0xF3, 0x4C])?),
                "a" => record.extend(dissect3270::internal::simulate::coded(
                    u.int_in_range(0..=3563)?,
                    true,
                )),
                "s" => record.resize(1920, 0x40),
                "t" => record.push(u.int_in_range(0x40..=0xFE)?),
                hex => record.extend(u8::from_str_radix(hex, 16)),
            }
        }
        assert_eq!(best_coherence(&record, from), rating, "{record:02X?} from the {}", from.name());
    }
    Ok(())
}
