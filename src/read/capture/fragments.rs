//! IP reassembly in bounded memory. A datagram that is given up shows as a gap in its TCP stream.

use std::collections::VecDeque;

use super::packet::{Datagram, Fragment, Ip};
use crate::base::{Spans, limits};

const LARGEST_DATAGRAM: usize = 65_535;
/// After this long an id may belong to another datagram.
const LIFETIME_SECONDS: u64 = 30;

struct Partial {
    key: (Ip, Ip, u32, u8),
    started: i64,
    bytes: Vec<u8>,
    filled: Spans,
    length: Option<usize>,
}

#[derive(Default)]
pub(super) struct Fragments {
    partials: VecDeque<Partial>,
}

impl Fragments {
    /// Takes one fragment, and returns the payload that it completes.
    pub(super) fn add(
        &mut self,
        datagram: &Datagram<'_>,
        fragment: Fragment,
        now: i64,
    ) -> Option<Vec<u8>> {
        let span = fragment.offset..fragment.offset + datagram.payload.len();
        if span.end > LARGEST_DATAGRAM || datagram.missing > 0 {
            return None;
        }
        let key = (datagram.source, datagram.destination, fragment.id, datagram.protocol);
        let is_ours = |partial: &Partial| {
            partial.key == key && partial.started.abs_diff(now) < LIFETIME_SECONDS
        };
        let at = self.partials.iter().rposition(is_ours).unwrap_or_else(|| {
            if self.partials.len() == limits::FRAGMENTED_DATAGRAMS {
                self.partials.pop_front();
            }
            self.partials.push_back(Partial {
                key,
                started: now,
                bytes: Vec::new(),
                filled: Spans::default(),
                length: None,
            });
            self.partials.len() - 1
        });
        let partial = &mut self.partials[at];
        if partial.filled.as_slice().len() >= limits::FRAGMENTS_PER_DATAGRAM {
            self.partials.remove(at);
            return None;
        }
        if partial.bytes.len() < span.end {
            partial.bytes.resize(span.end, 0);
        }
        partial.bytes[span.clone()].copy_from_slice(datagram.payload);
        partial.length = partial.length.or(fragment.is_last.then_some(span.end));
        partial.filled.add(span);

        let (length, first) = (partial.length?, partial.filled.as_slice().first()?);
        if first.start > 0 || first.end < length {
            return None;
        }
        let mut bytes = self.partials.remove(at)?.bytes;
        bytes.truncate(length);
        Some(bytes)
    }
}
