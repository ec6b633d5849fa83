//! The SYNs that were seen between two ports.

use super::segment::{End, Segment, distance, is_near};

#[derive(Clone, Copy)]
pub(crate) struct Handshake {
    /// Each end's first sequence number, the latest first. There are two if the capture has both
    /// sides of a firewall that shifts them.
    firsts: [[Option<u32>; 2]; 2],
    pub(crate) server: End,
}

impl Handshake {
    /// Adds a SYN to any that came before it.
    pub(crate) fn with(earlier: Option<Self>, from: End, syn: &Segment<'_>) -> Self {
        let server = if syn.acknowledged.is_some() { from } else { from.other() };
        let mut firsts = earlier
            .filter(|earlier| earlier.server == server)
            .map(|earlier| earlier.firsts)
            .unwrap_or_default();
        let (own, first) = (&mut firsts[from as usize], Some(syn.first_data_sequence()));
        if !own.contains(&first) {
            *own = [first, own[0]];
            if from != server {
                firsts[server as usize] = [None; 2];
            }
        }
        Self { firsts, server }
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.firsts.iter().all(|firsts| firsts[0].is_some())
    }

    pub(crate) fn starts_at(&self, from: End, sequence: u32) -> bool {
        self.firsts[from as usize].contains(&Some(sequence))
    }

    /// Whether a segment may belong to this connection.
    pub(crate) fn admits(&self, from: End, sequence: u32) -> bool {
        self.firsts(from, Some(sequence))[0].is_none_or(|first| is_near(first, sequence))
    }

    /// An end's first sequence numbers, starting with the one that is nearer to `seen`.
    pub(crate) fn firsts(&self, end: End, seen: Option<u32>) -> [Option<u32>; 2] {
        let mut firsts = self.firsts[end as usize];
        if let Some(seen) = seen {
            firsts.sort_by_key(|first| first.map_or(i64::MAX, |first| distance(first, seen).abs()));
        }
        firsts
    }
}
