//! Holds the start of a live connection until the emulator has logged its secrets.

use super::handshake::{CLIENT_KEY_EXCHANGE, rsa_id};
use super::keylog::Random;
use super::suite::HANDSHAKE;
use super::{Keys, Label};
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
        self.0.len() >= MOST_PIECES
            || random.try_into().is_ok_and(|random| keys.opens(random))
            || (keys.has_premasters() && self.has_logged_key_exchange(keys))
    }

    /// Whether the key log has an `RSA` line for a record that is a ClientKeyExchange.
    fn has_logged_key_exchange(&self, keys: &Keys<'_>) -> bool {
        let mut tails =
            self.0.iter().flat_map(|(_, data, _)| (0..data.len()).map(|at| &data[at..]));
        tails.any(|tail| match tail {
            [HANDSHAKE, 3, _, _, _, CLIENT_KEY_EXCHANGE, _, _, _, body @ ..] => {
                rsa_id(body).is_some_and(|id| keys.get(Label::RsaPremaster, id).is_some())
            }
            _ => false,
        })
    }

    pub(crate) fn release(self, keys: &mut Keys<'_>) -> Pieces {
        keys.read_again();
        self.0
    }

    pub(crate) fn footprint(&self) -> usize {
        self.0.iter().map(|(_, data, _)| data.len()).sum()
    }
}
