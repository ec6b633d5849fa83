//! Captures that lie just within a limit of `docs/limits.md`, or just past it.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::Host;

use super::{SCREEN, Scene};

const MIB: usize = 1 << 20;

/// A Write of so many bytes in all, with its IAC EOR.
fn long_write(length: usize) -> Vec<u8> {
    [&[0xF1, 0xC2, 0x1D, 0x40][..], &vec![0xC1; length - 4], &[0xFF, 0xEF]].concat()
}

fn send(scene: &mut Scene, bytes: &[u8], step: usize) {
    bytes.chunks(step).for_each(|segment| scene.timeline.data(Host, segment));
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    // Each takes as long as a hundred other trials, so few inputs have one.
    let (is_wanted, case, more) =
        (u.bytes(4)? == b"BIG!", u.int_in_range(0..=3)?, u.int_in_range(0..=1)?);
    if !is_wanted {
        return Ok(());
    }
    let mut scene = Scene::under_way();
    let expected = match case {
        0 => {
            send(&mut scene, &[&long_write(MIB + more), SCREEN].concat(), 60_000);
            ["start screen other screen end", "start screen limit screen end"]
        }
        // A hole is given up when too many segments, or too many bytes, wait behind it.
        1 | 2 => {
            scene.timeline.skip(Host, 30);
            let (length, step) =
                if case == 1 { (4096 + more, 1) } else { (2_000_000 + more * 100_000, 50_000) };
            send(&mut scene, &vec![0xD7; length], step);
            scene.mark();
            let told = scene.told();
            assert_eq!(told.find("gap") < told.find("mark"), more == 1, "{told}");
            return Ok(());
        }
        // A connection that takes too long to show what it is gets another look later.
        _ => {
            scene = Scene::new();
            scene.timeline.connect();
            let write = long_write(65_536 + more);
            let (body, end) = write.split_at(write.len() - 2);
            send(&mut scene, body, 30_000);
            send(&mut scene, &[end, SCREEN].concat(), 100);
            ["start other screen end", "join incomplete-record screen end"]
        }
    };
    assert_eq!(scene.told(), expected[more], "{case}");
    Ok(())
}
