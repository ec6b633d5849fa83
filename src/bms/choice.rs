//! The map that an input is received with, and how it was chosen.

use super::{Map, MapField, MapId, MapLibrary, Targets};
use crate::datastream::Address;

/// How the map for an input was chosen, or why there is none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MapMatch {
    /// The user named it.
    Forced,
    /// Its fields and constant text are all on the screen.
    Recognised,
    /// Only part of the screen was seen, or it was sent DATAONLY, and one map alone agrees.
    Partial,
    /// Several maps fit equally well.
    Ambiguous,
    /// No map fits.
    Unmatched,
    /// A record from the host was lost, and the input fits the map from before it.
    Kept,
}

impl MapMatch {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Forced => "forced",
            Self::Recognised => "recognised",
            Self::Partial => "partial",
            Self::Ambiguous => "ambiguous",
            Self::Unmatched => "none",
            Self::Kept => "kept",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Choice<'a> {
    pub(crate) how: MapMatch,
    pub(crate) map: Option<(&'a Map, &'a Targets)>,
    pub(crate) id: Option<MapId>,
    /// The map is on the screen this many rows lower than BMS puts it for input.
    pub(crate) rows_lower: usize,
    /// The maps that fit equally, or that share the screen with the chosen one.
    pub(crate) others: &'a [MapId],
    pub(crate) library: &'a MapLibrary,
}

impl<'a> Choice<'a> {
    /// The named field of the chosen map that starts at an address.
    #[inline]
    pub(crate) fn field_at(&self, address: Address) -> Option<&'a MapField> {
        let (map, targets) = self.map?;
        Some(&map.fields()[targets.at(address).next()?])
    }

    #[inline]
    pub(crate) fn name_at(&self, address: Address) -> Option<&'a str> {
        self.field_at(address).map(MapField::name)
    }

    pub(crate) fn other_maps(&self) -> impl Iterator<Item = &'a Map> + use<'a> {
        let maps = self.library.maps();
        self.others.iter().map(|id| &maps[id.0])
    }
}
