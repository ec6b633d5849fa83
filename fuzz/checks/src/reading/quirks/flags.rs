//! What the flags of a TN3270E header do to a key's wait.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::simulate::framed;
use dissect3270::{EventKind, Settings};

use super::KEY;
use crate::harness::{observe, send_streams};

/// KEYBOARD-RESTORE unlocks as a WCC does, on 3270 data alone. SEND-DATA and SIGNAL do not.
pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (flags, wcc) = (u.int_in_range(0..=7)?, *u.choose(&[0x40, 0x40, 0xC2])?);
    let streams = [
        (Host, b"\xFF\xFA\x28\x02\x04IBM-3278-2\xFF\xF0".to_vec()),
        (Terminal, [&[0; 5], KEY].concat()),
        (Host, framed(&[0, flags, 0, 0, 0, 0xF1, wcc])),
    ];
    let mut answers = Vec::new();
    observe(
        &Settings::default(),
        |wire| send_streams(&streams, wire),
        |event| {
            if let EventKind::Exchange(exchange) = event.kind {
                answers.push(exchange.answer.name());
            }
        },
    );
    assert_eq!(answers, [if flags & 2 != 0 || wcc == 0xC2 { "unlocked" } else { "locked" }]);
    Ok(())
}
