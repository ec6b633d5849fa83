//! TLS whose records are split, early or broken, on a port that says nothing of Telnet.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::End;

use super::{OFFER, SCREEN, Scene};
use crate::reading::key_schedule::SUITES;
use crate::reading::sealer::Connection;

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (suite, case) = (*u.choose(&SUITES)?, u.int_in_range(0..=6)?);
    let (mut scene, mut tls) = (Scene::new(), Connection::new(suite, false));
    assert_eq!(scene.settings.key_log.add("keys", tls.key_log().as_bytes()), Ok(Vec::new()));
    let mut flights = tls.handshake();
    flights.push((End::A, tls.seal(End::A, 23, OFFER)));
    flights.extend((0..3).map(|_| (End::B, tls.seal(End::B, 23, SCREEN))));
    let sound = "start screen screen screen end";
    let expected = match case {
        // The ServerHello is split over two records.
        0 => {
            let (start, rest) = flights[1].1[5..].split_at(9);
            flights[1].1 =
                [&[22, 3, 3, 0, 9], start, &[22, 3, 3, 0, rest.len() as u8], rest].concat();
            sound
        }
        // Early data comes before the ServerHello.
        1 => {
            flights[0].1.extend([23, 3, 3, 0, 2, 0xEE, 0xEE]);
            sound
        }
        // A record's header is no header, and one of another version is no place to pick up.
        2 => {
            flights[6].1 = vec![99, 3, 3, 0, 1, 23, 3, 1, 0, 30, 0xEE];
            "start screen tls-damaged screen end"
        }
        // The key log names the connection, so its trouble is worth a word.
        3 => {
            flights[1].1[45..47].copy_from_slice(&[0xEE, 0xEE]);
            "tls-unsupported"
        }
        4 => {
            flights[1].1[6] = 0x7F;
            "tls-damaged"
        }
        // The handshake stops after the ServerHello, and data follows.
        5 if !suite.is_tls13() => {
            flights.drain(2..4);
            "tls-no-key"
        }
        _ => sound,
    };
    scene.timeline.connect();
    for (from, bytes) in flights {
        scene.timeline.data(if from == End::A { Terminal } else { Host }, &bytes);
    }
    assert_eq!(scene.told(), expected, "{case}");
    Ok(())
}
