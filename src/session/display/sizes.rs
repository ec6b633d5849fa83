//! Which screen sizes a session has, from all that may say so.

use crate::base::{Finding, FindingCode, Findings, limits};
use crate::datastream::{AddressMode, Inbound, Order, Orders, QueryReply, ScreenSize};
use crate::ebcdic::Announced;
use crate::read::telnet::BindSizes;
use crate::screen::{SizeSource, TerminalSizes};
use crate::settings::Settings;

/// The size that an erase asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EraseSize {
    Default,
    Alternate,
    Exactly(ScreenSize),
}

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::session) struct Sizes {
    /// From the user.
    given_default: Option<ScreenSize>,
    given_alternate: Option<ScreenSize>,
    bind: Option<BindSizes>,
    /// From a query reply.
    terminal_default: Option<ScreenSize>,
    terminal_alternate: Option<ScreenSize>,
    type_alternate: Option<ScreenSize>,
    /// From addresses that nothing else explains.
    guessed: Option<ScreenSize>,
}

impl Sizes {
    pub(in crate::session) fn new(settings: &Settings) -> Self {
        Self {
            given_default: settings.default_size,
            given_alternate: settings.alternate_size,
            ..Self::default()
        }
    }

    pub(in crate::session) fn bind(&mut self, sizes: Option<BindSizes>) {
        self.bind = sizes;
    }

    /// Takes the alternate size that the terminal's type gives.
    pub(in crate::session) fn announce(&mut self, alternate: Option<ScreenSize>) {
        if alternate.is_some() {
            (self.type_alternate, self.terminal_alternate) = (alternate, None);
        }
    }

    /// Takes the sizes from any query replies in a record, and returns the code page that they give.
    pub(in crate::session) fn read_query_replies(
        &mut self,
        inbound: &Inbound<'_>,
        findings: &mut Findings,
    ) -> Option<Announced> {
        let mut size = |(rows, columns)| {
            let size = ScreenSize::new(rows, columns);
            if size.is_none() {
                let message = format!(
                    "the terminal's size of {rows}x{columns} is passed over; a screen has 1 to {} rows and columns",
                    limits::SCREEN_SIDE
                );
                findings.add(|| Finding::new(FindingCode::Limit, message));
            }
            size
        };
        let (mut area, mut implicit, mut code_page) = (None, (None, None), None);
        for reply in inbound.structured_fields().filter_map(|field| QueryReply::parse(&field.ok()?))
        {
            match reply {
                QueryReply::UsableArea(dimensions) => area = size(dimensions),
                QueryReply::ImplicitPartition { default, alternate } => {
                    implicit = (size(default), size(alternate))
                }
                QueryReply::CharacterSets(announced) => code_page = Some(announced),
            }
        }
        self.terminal_default = implicit.0.or(self.terminal_default);
        self.terminal_alternate = implicit.1.or(area).or(self.terminal_alternate);
        code_page
    }

    #[inline]
    fn bound(&self) -> (Option<ScreenSize>, Option<ScreenSize>) {
        match self.bind {
            Some(BindSizes::Given { default, alternate }) => (Some(default), Some(alternate)),
            Some(BindSizes::AskTerminal) => (Some(ScreenSize::MODEL_2), None),
            None => (None, None),
        }
    }

    #[inline]
    pub(in crate::session) fn default_size(&self) -> ScreenSize {
        self.given_default.or(self.bound().0).or(self.terminal_default).unwrap_or_default()
    }

    #[inline]
    fn sure_alternate(&self) -> Option<ScreenSize> {
        self.given_alternate.or(self.bound().1).or(self.terminal_alternate)
    }

    #[inline]
    pub(super) fn announced_alternate(&self) -> Option<ScreenSize> {
        self.sure_alternate().or(self.type_alternate)
    }

    #[inline]
    pub(super) fn source(&self, asked: EraseSize) -> SizeSource {
        match self.type_alternate {
            _ if asked != EraseSize::Alternate || self.sure_alternate().is_some() => {
                SizeSource::Sure
            }
            Some(_) => SizeSource::TerminalType,
            None => SizeSource::Guess,
        }
    }

    #[inline]
    pub(in crate::session) fn alternate_size(&self) -> ScreenSize {
        self.announced_alternate().or(self.guessed).unwrap_or_default()
    }

    #[inline]
    pub(super) fn of(&self, asked: EraseSize) -> ScreenSize {
        match asked {
            EraseSize::Default => self.default_size(),
            EraseSize::Alternate => self.alternate_size(),
            EraseSize::Exactly(size) => size,
        }
    }

    #[inline]
    pub(super) fn of_terminal(&self) -> TerminalSizes {
        TerminalSizes { default: self.default_size(), alternate: self.announced_alternate() }
    }

    /// Takes the smallest usual size that holds an address. Returns it if it is larger than the
    /// last guess.
    pub(super) fn guess(&mut self, highest: usize) -> Option<ScreenSize> {
        if highest < self.guessed.unwrap_or_default().positions() {
            return None;
        }
        self.guessed =
            Some(TerminalSizes::USUAL.into_iter().find(|size| highest < size.positions())?);
        self.guessed
    }
}

/// 14 bits reach no further than 16,384 positions.
#[inline]
pub(super) fn address_mode(size: ScreenSize) -> AddressMode {
    if size.positions() > 1 << 14 { AddressMode::SixteenBit } else { AddressMode::Standard }
}

pub(super) fn highest_address(orders: Orders<'_>) -> Option<usize> {
    let addresses = orders.map_while(Result::ok).filter_map(|(_, order)| match order {
        Order::SetBufferAddress(address)
        | Order::RepeatToAddress { stop: address, .. }
        | Order::EraseUnprotectedToAddress(address) => Some(address.index()),
        _ => None,
    });
    addresses.max()
}
