//! Which screen sizes a session has, from all that may say so.

use crate::datastream::{AddressMode, Order, Orders, ScreenSize};
use crate::read::telnet::BindSizes;
use crate::settings::Settings;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sizes {
    /// From the terminal type, then from a query reply.
    pub(super) terminal_default: Option<ScreenSize>,
    pub(super) terminal_alternate: Option<ScreenSize>,
    pub(super) bind: Option<BindSizes>,
    /// From addresses that nothing else explains.
    pub(super) guessed: Option<ScreenSize>,
}

impl Sizes {
    #[inline]
    fn bound(&self) -> (Option<ScreenSize>, Option<ScreenSize>) {
        match self.bind {
            Some(BindSizes::Given { default, alternate }) => (Some(default), Some(alternate)),
            Some(BindSizes::AskTerminal) => (Some(ScreenSize::MODEL_2), None),
            None => (None, None),
        }
    }

    #[inline]
    pub(super) fn default_size(&self, settings: &Settings) -> ScreenSize {
        settings.default_size.or(self.bound().0).or(self.terminal_default).unwrap_or_default()
    }

    #[inline]
    pub(super) fn announced_alternate(&self, settings: &Settings) -> Option<ScreenSize> {
        settings.alternate_size.or(self.bound().1).or(self.terminal_alternate)
    }

    #[inline]
    pub(super) fn alternate_size(&self, settings: &Settings) -> ScreenSize {
        self.announced_alternate(settings).or(self.guessed).unwrap_or_default()
    }

    /// Takes the smallest usual size that holds a write's addresses. Returns it if it is larger
    /// than the last guess.
    pub(super) fn guess(&mut self, orders: Orders<'_>) -> Option<ScreenSize> {
        let highest = orders.map_while(Result::ok).filter_map(|(_, order)| match order {
            Order::SetBufferAddress(address)
            | Order::RepeatToAddress { stop: address, .. }
            | Order::EraseUnprotectedToAddress(address) => Some(address.index()),
            _ => None,
        });
        let highest = highest
            .max()
            .filter(|&highest| highest >= self.guessed.unwrap_or_default().positions())?;
        let usual =
            [ScreenSize::MODEL_3, ScreenSize::MODEL_4, ScreenSize::MODEL_5, ScreenSize::IBM_3290];
        self.guessed = Some(usual.into_iter().find(|size| highest < size.positions())?);
        self.guessed
    }
}

/// 14 bits reach no further than 16,384 positions.
#[inline]
pub(super) fn address_mode(size: ScreenSize) -> AddressMode {
    if size.positions() > 1 << 14 { AddressMode::SixteenBit } else { AddressMode::Standard }
}
