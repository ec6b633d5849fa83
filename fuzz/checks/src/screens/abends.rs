//! What IMS's abend message may show of an input, when much was hidden or some was not seen.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::simulate::{SF, ebcdic};

use super::marked::{Kind, Marked, Scene, erase, gap, key, password, record};

fn headline() -> Marked {
    erase().open(&ebcdic("DFS555I TRAN PART ABEND S0C7,U0000 ;"))
}

fn lead() -> Marked {
    headline().open(&ebcdic(" MSG IN PROCESS: "))
}

/// DFS555I repeats 78 bytes of an input, within its next few records and lines. Only there is a
/// password found inside a longer word.
pub(super) fn repeated(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Scene> {
    let (secret, name) = (password(u)?, ebcdic("PART "));
    let mut scene = vec![(Host, erase().open(&[SF, 0x4C]))];
    // Earlier secrets must not crowd the latest out.
    let earlier = (0..u.int_in_range(0..=9)?)
        .map(|at| (Terminal, key().at(1).and(&[0xD1 + at % 9; 70], true)));
    scene.extend(earlier.chain([(Terminal, key().at(1).and(&secret, true))]));
    match u.int_in_range(0..=4)? {
        0 => {
            let later = u.int_in_range(0..=4)?;
            scene.push((Host, headline()));
            scene.extend(vec![(Host, erase().open(&name)); later]);
            scene.push((Host, erase().and(&secret, later < 3).open(&name)));
        }
        1 => {
            let distance = u.int_in_range(200..=240)?;
            let is_near = distance + secret.len() + 2 <= 3 * 78;
            let distance = if is_near { distance } else { 240 };
            scene.push((
                Host,
                lead().open(&vec![0x4B; distance]).and(&secret, is_near).open(&[0xC1]),
            ));
        }
        2 => {
            let kept = u.int_in_range(1..=2)?;
            scene.push((
                Host,
                lead()
                    .open(&vec![0x4B; 78 - kept])
                    .and(&secret[..kept], true)
                    .open(&ebcdic(" 2025/166")),
            ));
        }
        // An input was lost, so nothing in the echo is known to be open. What comes after it is.
        3 => {
            let echo = lead().and(&[0xC1; 78], !shows_unknown).open(&name);
            scene.extend([(Terminal, gap()), (Host, echo)]);
        }
        _ => scene.extend([
            (Terminal, gap()),
            (Host, headline()),
            (Host, erase().and(&name, !shows_unknown)),
            (Host, erase().open(&name)),
        ]),
    }
    Ok(scene)
}

/// An echo is open only if all that was hidden in its input is known, and 511 bytes of that are kept.
pub(super) fn unsure(u: &mut Unstructured<'_>, shows_unknown: bool) -> Result<Scene> {
    let (secret, name) = (password(u)?, ebcdic("PART"));
    let screen = (0..8).fold(erase(), |screen, field| screen.at(100 * field).open(&[SF, 0x4C]));
    let typed = key().at(1).and(&secret, true);
    let (inputs, is_known) = match u.int_in_range(0..=3)? {
        0 => {
            let last = u.int_in_range(36..=39)?;
            let full =
                (0..6).fold(key(), |input, field| input.at(100 * field + 1).and(&[0xD1; 90], true));
            (vec![full.at(601).and(&vec![0xD1; last], true)], 6 * 79 + last < 512)
        }
        1 => (vec![typed.of_kind(Kind::Cut)], false),
        // A key with no data is not the input that is repeated.
        2 => (vec![typed.at(951).and(&[0xD1], true), record(&[0x6C])], false),
        _ => {
            let other = |_| key().at(1).and(&[0xD1; 70], true);
            let earlier = (0..u.int_in_range(0..=9)?).map(other);
            let inputs = earlier.chain([typed, other(0)]).map(|input| (Terminal, input));
            let echo = lead().open(&name).open(&[0x40]).and(&secret, true);
            return Ok([(Host, screen)].into_iter().chain(inputs).chain([(Host, echo)]).collect());
        }
    };
    let echo = lead().and(&ebcdic("STOCK"), !is_known && !shows_unknown);
    let inputs = inputs.into_iter().map(|input| (Terminal, input));
    Ok([(Host, screen)].into_iter().chain(inputs).chain([(Host, echo)]).collect())
}
