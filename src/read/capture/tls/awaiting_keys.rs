//! Holds the start of a live connection until the emulator has logged its secrets.

use super::Keys;
use super::keylog::Random;
use crate::read::capture::tcp::{End, Origin};

/// A client logs its secrets before it ends its handshake, which takes fewer segments than this.
const MOST_PIECES: usize = 16;
/// After the headers of the record and of the message, and the version.
const RANDOM_OFFSET: usize = 11;

type Pieces = Vec<(End, Vec<u8>, Origin)>;

#[derive(Default)]
pub(crate) struct AwaitingKeys(Pieces);

impl AwaitingKeys {
    /// Returns whether the wait is over.
    pub(crate) fn add(
        &mut self,
        from: End,
        data: &[u8],
        origin: Origin,
        keys: &mut Keys<'_>,
    ) -> bool {
        if !data.is_empty() {
            self.0.push((from, data.to_vec(), origin));
        }
        let start = self.0.iter().flat_map(|(_, data, _)| data).skip(RANDOM_OFFSET);
        let random: Vec<_> = start.take(size_of::<Random>()).copied().collect();
        keys.read_again();
        self.0.len() >= MOST_PIECES || random.try_into().is_ok_and(|random| keys.opens(random))
    }

    pub(crate) fn release(self, keys: &mut Keys<'_>) -> Pieces {
        keys.read_again();
        self.0
    }

    pub(crate) fn footprint(&self) -> usize {
        self.0.iter().map(|(_, data, _)| data.len()).sum()
    }
}
