//! Where one connection ends and the next starts, and what shows a loss.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};

use super::{KEY, OFFER, SCREEN, Scene};
use crate::reading::timeline::{ACK, FIN, RST, SYN};

/// Sends a packet with no data whose number is off by so much.
fn signal_at(scene: &mut Scene, from: Side, flags: u8, off: i32) {
    let next = scene.timeline.next;
    scene.timeline.skip(from, off);
    scene.timeline.signal(from, flags);
    scene.timeline.next = next;
}

/// Cases that start with no session.
fn opening(case: u8, is_so: bool) -> (Scene, &'static str) {
    let mut scene = Scene::new();
    let timeline = &mut scene.timeline;
    timeline.connect();
    match case {
        // The data is of another connection than the SYNs.
        0 => Side::BOTH.into_iter().for_each(|side| timeline.skip(side, i32::from(is_so) << 29)),
        // A handshake is forgotten after two minutes.
        1 => timeline.now = if is_so { 200_000 } else { 100_000 },
        // The connection was refused, or closed with no data.
        _ if is_so => signal_at(&mut scene, Host, if case == 2 { RST } else { FIN | ACK }, 0),
        _ => {}
    }
    scene.timeline.data(Host, SCREEN);
    (scene, if is_so { "join screen end" } else { "start screen end" })
}

fn ending(case: u8, is_so: bool) -> (Scene, &'static str) {
    let mut scene = Scene::under_way();
    let either = |so, otherwise| if is_so { so } else { otherwise };
    let expected = match case {
        // A lone SYN starts a new connection only if its data follows.
        0 => {
            signal_at(&mut scene, Terminal, SYN, 5000);
            scene.mark();
            scene.timeline.skip(Terminal, if is_so { 5001 } else { 0 });
            scene.timeline.data(Terminal, if is_so { OFFER } else { KEY });
            either("start screen mark end start end", "start screen mark key end")
        }
        // Or if the old one has begun to close.
        1 => {
            scene.timeline.signal(Host, if is_so { FIN | ACK } else { ACK });
            signal_at(&mut scene, Terminal, SYN, 5000);
            scene.mark();
            either("start screen host-close mark", "start screen mark end")
        }
        // Or if it has data of its own.
        2 => {
            scene.timeline.skip(Terminal, 5000);
            scene.timeline.send(Terminal, SYN, 0, 9, if is_so { OFFER } else { &[] });
            scene.mark();
            either("start screen end start mark end", "start screen mark end")
        }
        // An end that goes on has not reset the connection.
        3 => {
            signal_at(&mut scene, Host, RST, 100);
            scene
                .timeline
                .data(if is_so { Host } else { Terminal }, if is_so { SCREEN } else { KEY });
            either("start screen screen end", "start screen key host-reset")
        }
        // An RST may have the number that the other end last acknowledged.
        4 => {
            scene.timeline.signal(Terminal, ACK);
            scene.timeline.data(Host, SCREEN);
            signal_at(&mut scene, Host, RST, if is_so { -(SCREEN.len() as i32) } else { -1 });
            scene.mark();
            either("start screen screen host-reset mark", "start screen screen mark host-reset")
        }
        // One FIN closes only its own direction.
        5 => {
            scene.timeline.signal(Host, FIN | ACK);
            scene.mark();
            scene.timeline.data(Terminal, KEY);
            scene.timeline.signal(Terminal, if is_so { FIN | ACK } else { ACK });
            scene.mark();
            either("start screen mark key host-close mark", "start screen mark key mark host-close")
        }
        // Unless the other direction is not in the capture.
        6 => {
            scene.timeline.frames.drain(..if is_so { 3 } else { 0 });
            scene.timeline.signal(Host, FIN | ACK);
            scene.mark();
            either("join screen host-close mark", "start screen mark host-close")
        }
        // For three seconds after an RST, the other end's data was already on its way.
        _ => {
            scene.timeline.signal(Terminal, RST);
            scene.timeline.now = if is_so { 4000 } else { 3000 };
            scene.timeline.data(Host, SCREEN);
            either("start screen terminal-reset join screen end", "start screen terminal-reset")
        }
    };
    (scene, expected)
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (case, is_so) = (u.int_in_range(0..=11)?, u.arbitrary()?);
    let (scene, expected) = if case < 8 { ending(case, is_so) } else { opening(case - 8, is_so) };
    assert_eq!(scene.told(), expected, "{case} {is_so}");
    Ok(())
}

/// A capture that starts late, on both sides of a firewall, and whose close overtakes the copies.
pub(super) fn late_copies(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut scene, shift, is_copy) =
        (Scene::new(), u.int_in_range(1 << 27..=1 << 30)?, u.arbitrary()?);
    let timeline = &mut scene.timeline;
    timeline.data(Host, SCREEN);
    timeline.signal(Host, RST);
    timeline.skip(Host, shift);
    timeline.data(Host, &[if is_copy { &[] } else { SCREEN }, SCREEN].concat());
    let expected = if is_copy { "" } else { " join screen screen end" };
    assert_eq!(scene.told(), format!("join screen host-reset{expected}"), "{shift}");
    Ok(())
}

pub(super) fn losses(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut scene, case) = (Scene::under_way(), u.int_in_range(0..=4)?);
    let timeline = &mut scene.timeline;
    let expected = match case {
        // The snap length leaves none of the data.
        0 => {
            timeline.data(Host, SCREEN);
            timeline.frames[4].bytes.truncate(40);
            timeline.data(Host, SCREEN);
            "start screen snap-length screen end"
        }
        // The furthest acknowledgement counts, and not the first or the last.
        1 => {
            timeline.signal(Terminal, ACK);
            timeline.skip(Host, 30);
            timeline.signal(Terminal, ACK);
            timeline.send(Terminal, ACK, 30, 9, &[]);
            "start screen gap end"
        }
        // A keep-alive is the first that is heard of the host.
        2 => {
            timeline.frames.clear();
            timeline.data(Terminal, KEY);
            timeline.skip(Host, -1);
            timeline.data(Host, &[0xF1]);
            timeline.data(Host, SCREEN);
            "join key screen end"
        }
        // Each side waits behind a loss, and the key answers the screen that is held.
        3 => {
            timeline.skip(Host, 30);
            timeline.data(Host, SCREEN);
            timeline.skip(Terminal, 30);
            timeline.data(Terminal, KEY);
            timeline.frames.swap(4, 5);
            "start screen gap screen gap key end"
        }
        // A hole that the terminal has acknowledged is given up after three seconds.
        _ => {
            timeline.skip(Host, 30);
            timeline.data(Host, SCREEN);
            timeline.signal(Terminal, ACK);
            timeline.now = 4000;
            scene.mark();
            "start screen gap screen mark end"
        }
    };
    assert_eq!(scene.told(), expected, "{case}");
    Ok(())
}
