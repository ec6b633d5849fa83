//! What stays masked when something is lost, cut or out of place.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::simulate::{EUA, GE, MF, PT, RA, SF, SFE, ebcdic};

use super::marked::{Kind, Marked, Scene, erase, gap, key, password, record, write};

/// Text was non-display when the model lost track, and its attribute then changes.
pub(super) fn uncovered(u: &mut Unstructured<'_>) -> Result<Scene> {
    let (secret, at) = (password(u)?, *u.choose(&[0, 70, 1919])?);
    let first = (at + 1) % 1920;
    let trouble = match u.int_in_range(0..=3)? {
        0 => (Terminal, gap()),
        1 => (Host, write().of_kind(Kind::Cut)),
        2 => (Host, record(&[0xAB]).and(&secret, true)),
        _ => (Host, write().at(4000).open(&[SF, 0x60])),
    };
    // What the operator types over it is in the open, unless some of it is left standing.
    let is_left = u.arbitrary()?;
    let typed = if is_left { [&secret[..3], &[0xC1]].concat() } else { ebcdic("ANN") };
    Ok(vec![
        (Host, erase().at(at).open(&[SF, 0x4C]).and(&secret, true).at(100).open(&[SF, 0x60])),
        trouble,
        (Terminal, record(&[0x6C])),
        (Host, write().at(at).open(&[SF, 0x40])),
        (Terminal, key().at(first).and(&typed, is_left)),
        (Host, erase().at(at).open(&[SF, 0x40])),
        (Terminal, key().at(first).open(&ebcdic("ANN"))),
    ])
}

/// Where no screen can say, a record's own attributes do.
pub(super) fn unreadable(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Scene> {
    let (secret, name) = (password(u)?, ebcdic("ANN"));
    let hide: &[u8] = u.choose(&[&[SF, 0x4C][..], &[SFE, 2, 0x42, 0xF1, 0xC0, 0x6C]])?;
    let show: &[u8] =
        u.choose(&[&[SF, 0x40][..], &[SFE, 1, 0x42, 0x4C], &[SFE, 2, 0xC0, 0x4C, 0xC0, 0x60]])?;
    let step: &[u8] = u.choose(&[&[0x11, 0x40, 0xC9][..], &[PT], &[EUA, 0x40, 0xC9], &[MF, 0]])?;
    let logon = (Terminal, key().open(&ebcdic("LOGON ANN/")).and(&secret, true));
    Ok(match u.int_in_range(0..=6)? {
        0 => {
            let rest = write()
                .at(4000)
                .and(&name, true)
                .open(show)
                .open(&name)
                .open(step)
                .and(&name, true);
            let repeated = rest
                .open(hide)
                .open(&[GE])
                .and(&[0xC1], true)
                .open(&[RA, 0x40, 0x40])
                .and(&[0xC1], true)
                .open(&[RA, 0x40, 0x40, 0]);
            vec![(Host, erase()), (Host, repeated)]
        }
        1 => vec![
            (Host, erase()),
            logon,
            (Host, erase().at(4000).open(show).and(&secret, true).open(&[0x40])),
        ],
        2 => vec![
            (Terminal, record(b"\xFA\x18\x00IBM-3287-1").of_kind(Kind::Command)),
            (
                Host,
                write().and(&name, true).open(hide).and(&secret, true).open(step).and(&name, true),
            ),
        ],
        // The end of an answer to Read Buffer may have held the attribute of its start.
        3 => {
            let is_cut = u.arbitrary()?;
            let answer = record(&[0x60, 0x40, 0x40])
                .and(&name, is_cut)
                .open(show)
                .open(&name)
                .at(9)
                .and(&name, true);
            vec![
                (Host, erase()),
                (Host, record(&[0xF2])),
                (Terminal, answer.of_kind(if is_cut { Kind::Cut } else { Kind::Record })),
            ]
        }
        // No key sends an attribute, so this may be a screen that was taken for an input.
        4 => {
            let &(aid, is_hidden, is_screen) = u.choose(&[
                (0x7D, true, true),
                (0x7D, false, false),
                (0xF5, false, true),
                (0x43, false, true),
            ])?;
            let is_masked = is_screen && !shows_unknown;
            let input = record(&[aid, 0x40, 0x40]).at(1).and(&name, is_masked).at(81);
            let input = input
                .and(if is_hidden { hide } else { show }, is_masked)
                .and(&name, is_hidden || is_masked);
            vec![(Host, erase().open(&[SF, 0x40]).at(80).open(&[SF, 0x40])), (Terminal, input)]
        }
        5 => vec![
            (Host, erase().open(&[SF, 0x40])),
            (Terminal, key().at(1).open(&name).open(&[0x11, 0x80, 0x40]).and(&name, true)),
        ],
        // Some hosts put a WCC after a command that takes none.
        _ => vec![
            (Host, erase()),
            (Host, record(&[0x6F, 0xC2])),
            (Host, record(&[0x6F]).and(&[0xC2, 0xC2], true)),
        ],
    })
}

/// After dropped bytes, no attribute in the record is believed.
pub(super) fn garbled(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Scene> {
    let (name, is_masked) = (ebcdic("ANN"), !shows_unknown);
    let fields = |start: Marked| {
        let sound = start.open(&[SF, 0x60]).open(&name).open(&[SF, 0x40]);
        sound.garble().and(&name, is_masked).open(&[SF, 0x40]).and(&name, is_masked)
    };
    Ok(match u.int_in_range(0..=2)? {
        0 => vec![(Host, fields(erase().at(0))), (Terminal, key().at(9).and(&name, is_masked))],
        1 => vec![
            (Terminal, record(b"\xFA\x18\x00IBM-3287-1").of_kind(Kind::Command)),
            (Host, write().open(&[SF, 0x60]).and(&name, true).garble().and(&name, true)),
        ],
        _ => vec![
            (Host, erase()),
            (Host, record(&[0xF2])),
            (Terminal, fields(record(&[0x60, 0x40, 0x40]))),
        ],
    })
}

/// A dump shows text whose field is not known, until something in it is lost or misread.
pub(super) fn pasted(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Scene> {
    let (name, is_masked) = (ebcdic("ANN"), !shows_unknown);
    let screen = || (Host, erase().at(80).open(&[SF, 0x40]).at(160).open(&[SF, 0x60]));
    let stray = |at, is_masked| (Terminal, key().at(at).and(&name, is_masked));
    Ok(match u.int_in_range(0..=5)? {
        0 => vec![stray(90, false), (Host, gap()), stray(90, is_masked)],
        1 => vec![screen(), (Terminal, gap()), stray(90, is_masked), screen(), stray(90, false)],
        // Data from past the last field suggests that the screen has lost its end.
        2 => vec![screen(), stray(90, false), stray(200, is_masked), stray(90, is_masked)],
        3 => vec![(Host, erase()), stray(200, false)],
        4 => vec![
            stray(90, false),
            (Terminal, record(&[0x43, 0x40, 0x40]).at(90).and(&name, is_masked)),
        ],
        _ => vec![screen(), (Host, record(&[0xAB])), stray(81, is_masked)],
    })
}

/// Marks stay with their text, and text with no address takes those of the whole screen.
pub(super) fn marks(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Scene> {
    let (secret, name, is_unknown) = (password(u)?, ebcdic("ANN"), !shows_unknown);
    let field = |attribute| (Host, erase().at(10).open(&[SF, attribute]));
    Ok(match u.int_in_range(0..=8)? {
        0 => vec![field(0x40), (Terminal, key().and(&name, is_unknown))],
        1 => vec![field(0x4C), (Terminal, key().and(&secret, true))],
        2 => vec![
            (Host, erase()),
            (Terminal, key().and(&name, is_unknown).at(11).and(&name, is_unknown)),
        ],
        3 => {
            vec![(Terminal, key().at(11).and(&ebcdic("LOGON ANN/"), is_unknown).and(&secret, true))]
        }
        4 => vec![
            (Host, write().at(10).open(&[SF, 0x4C])),
            (Host, write().at(11).and(&secret, true)),
            (Host, write().at(10).open(&[SF, 0x40])),
            (Terminal, key().at(11).and(&secret, true)),
        ],
        // The write replaces its own text, which stood in a field that is not known.
        5 => vec![(
            Host,
            write().at(11).and(&name, is_unknown).at(10).open(&[SF, 0x40, 0xC1, 0xC1, 0xC1]),
        )],
        // A typed password wraps, and the host uncovers its end.
        6 | 7 => {
            let (command, at) = (*u.choose(&[0xF5, 0x7E])?, *u.choose(&[1917, 0])?);
            let (before, inside) = if at == 1917 { (0, 3) } else { (1, 1) };
            let answer =
                record(&[0x60, 0x40, 0x40]).open(&[SF, 0x4C].repeat(before)).open(&[SF, 0x40]);
            vec![
                (Host, record(&[command, 0xC3]).at(at).open(&[SF, 0x4C]).at(40).open(&[SF, 0x60])),
                (Terminal, key().at(at + 1).and(&secret, true)),
                (Host, write().at(before).open(&[SF, 0x40])),
                (Host, record(&[0xF2])),
                (Terminal, answer.and(&secret[inside..], true).open(&[SF, 0x40])),
            ]
        }
        // A cut write uncovers its own text. An answer to Read Buffer shows just which positions stay masked.
        _ => {
            let (at, tail) = *u.choose(&[(7, 0), (1917, secret.len() - 2)])?;
            let cut = erase().at(at).open(&[SF, 0x4C]).and(&secret, true).at(at).open(&[SF, 0x40]);
            let answer = match tail {
                0 => record(&[0x60, 0x40, 0x40]).open(&[0; 7]).open(&[SF, 0x40]).and(&secret, true),
                _ => record(&[0x60, 0x40, 0x40]).and(&secret[2..], true),
            };
            vec![
                (Host, cut.of_kind(Kind::Cut)),
                (Host, record(&[0xF2])),
                (Terminal, answer.open(&name).open(&[SF, 0x40])),
            ]
        }
    })
}

/// A structured field shows only as much as is understood, and less if it may be the tail of a record.
pub(super) fn structured_tail(u: &mut Unstructured<'_>) -> Result<Scene> {
    let (secret, kind) =
        (password(u)?, *u.choose(&[Kind::Doubtful, Kind::Doubtful, Kind::Record])?);
    let &(from, start, is_masked) = u.choose(&[
        (Host, &[0xF3, 0, 0, 0x1D][..], true),
        (Host, &[0xF3, 0, 4, 0x03, 0, 0, 0, 0x01, 0xFF, 0x02], true),
        (Host, &[0xF3, 0, 0, 0x40, 0, 0xF5, 0xC3, SF, 0x40], false),
        (Terminal, &[0x88, 0, 0, 0x1D], true),
        (Terminal, &[0x88, 0, 0, 0x81, 0x99], false),
        (Terminal, &[0x88, 0, 0, 0x81, 0xA1], true),
    ])?;
    Ok(vec![(from, record(start).and(&secret, is_masked).of_kind(kind))])
}
