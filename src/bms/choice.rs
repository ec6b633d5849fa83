//! The map that an input is received with, and how it was chosen.

use super::footprint::{Footprint, Placement};
use super::{Map, MapField, MapId, MapLibrary, Targets};
use crate::datastream::{Address, ScreenSize};
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Sent};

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
    /// Several maps fit equally well, and they give different bytes.
    Ambiguous,
    /// No map fits.
    Unmatched,
    /// A record from the host was lost, and the input fits the map from before it.
    Kept,
    /// No screen was seen, and one map alone has named fields at all the input's addresses.
    Addresses,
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
            Self::Addresses => "addresses",
        }
    }
}

/// More names would not be read.
pub(super) const MOST_TIED: usize = 20;

/// The other maps that bear on an input.
#[derive(Default)]
pub(super) struct Others {
    /// Those that fit equally, and then those that share the screen.
    pub(super) all: Vec<MapId>,
    pub(super) tied: usize,
    /// Those that share the screen, unless it is open which map is in their place.
    pub(super) beside: Vec<Placement>,
}

impl Others {
    pub(super) fn clear(&mut self) {
        self.all.clear();
        self.beside.clear();
        self.tied = 0;
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Choice<'a> {
    pub(crate) how: MapMatch,
    pub(crate) map: Option<(&'a Map, &'a Targets)>,
    pub(crate) id: Option<MapId>,
    /// The map is on the screen this many rows lower than BMS puts it for input.
    pub(crate) rows_lower: usize,
    pub(super) company: Option<(&'a Others, &'a [Footprint])>,
    pub(crate) nearest: Option<MapId>,
    pub(crate) library: &'a MapLibrary,
}

impl<'a> Choice<'a> {
    /// The named field that starts at an address, in the chosen map or in one beside it.
    #[inline]
    pub(crate) fn field_at(&self, address: Address) -> Option<&'a MapField> {
        let in_map = |(map, targets): (&'a Map, &Targets), address| {
            Some(&map.fields()[targets.at(address).next()?])
        };
        in_map(self.map?, address).or_else(|| {
            self.beside().find_map(|(_, map, shift)| {
                in_map(map, Address::from_index(address.index().checked_sub(shift)?))
            })
        })
    }

    #[inline]
    pub(crate) fn name_at(&self, address: Address) -> Option<&'a str> {
        self.field_at(address).map(MapField::name)
    }

    /// Whether any map that fits has a non-display field at an address.
    pub(crate) fn may_be_dark(&self, address: Address, size: ScreenSize) -> bool {
        // Past this, the maps that fit are not all listed.
        let unlisted =
            self.library.maps().iter().filter(|_| self.tied() >= MOST_TIED).map(|map| (map, 0));
        self.placed_maps(size).chain(unlisted).any(|(map, shift)| {
            let mut dark = map.fields().iter().filter(|field| field.attribute.is_hidden());
            dark.any(|field| map.address_of(field, size).index() + shift == address.index())
        })
    }

    /// The maps that share the screen, each with how much further on it is than BMS puts it for input.
    fn beside(&self) -> impl Iterator<Item = (MapId, (&'a Map, &'a Targets), usize)> + use<'a> {
        let maps = self.library.maps();
        self.company.into_iter().flat_map(move |(others, footprints)| {
            others.beside.iter().map(move |at| {
                (MapId(at.map), (&maps[at.map], &footprints[at.map].targets), at.shift)
            })
        })
    }

    /// The chosen map, those beside it and those that fit equally, each with how much further on it
    /// is than BMS puts it for input.
    pub(crate) fn placed_maps(
        &self,
        size: ScreenSize,
    ) -> impl Iterator<Item = (&'a Map, usize)> + use<'a> {
        let shift = self.rows_lower * usize::from(size.columns());
        let fitting =
            self.map.map(|(map, _)| map).into_iter().chain(self.other_maps().take(self.tied()));
        fitting
            .map(move |map| (map, shift))
            .chain(self.beside().map(|(_, (map, _), shift)| (map, shift)))
    }

    /// The same without those that fit equally.
    pub(crate) fn shown_maps(
        &self,
        size: ScreenSize,
    ) -> impl Iterator<Item = (&'a Map, usize)> + use<'a> {
        let shift = self.rows_lower * usize::from(size.columns());
        let beside = self.beside().map(|(_, (map, _), shift)| (map, shift));
        self.map.map(|(map, _)| (map, shift)).into_iter().chain(beside)
    }

    /// The choice of each other map on the screen that takes some of an input.
    #[inline]
    pub(crate) fn partners<'s>(
        &self,
        sent: &'s [Sent],
    ) -> impl Iterator<Item = Self> + use<'a, 's> {
        let main = *self;
        let takes_part =
            |targets: &Targets| sent.iter().any(|field| targets.at(field.address).next().is_some());
        let partners = self
            .beside()
            .filter(move |&(_, (_, targets), shift)| shift == 0 && takes_part(targets));
        partners.map(move |(id, map, _)| Self {
            map: Some(map),
            id: Some(id),
            rows_lower: 0,
            ..main
        })
    }

    /// The maps that fit equally, and then those that share the screen with the chosen one.
    pub(crate) fn other_maps(&self) -> impl Iterator<Item = &'a Map> + use<'a> {
        let maps = self.library.maps();
        self.company.into_iter().flat_map(|(others, _)| &others.all).map(|id| &maps[id.0])
    }

    /// How many of the other maps fit equally. If one is chosen, it is the first, and all give its bytes.
    pub(crate) fn tied(&self) -> usize {
        self.company.map_or(0, |(others, _)| others.tied)
    }

    /// The chosen map, or all those that fit equally.
    pub(crate) fn fitting(&self) -> Vec<MapId> {
        match self.company.filter(|(others, _)| others.tied > 0) {
            Some((others, _)) => others.all[..others.tied].to_vec(),
            None => self.id.into_iter().collect(),
        }
    }

    /// If no map fits, the one that nearly does.
    pub(crate) fn nearest(&self) -> Option<Nearest<'a>> {
        let (MapId(index), (_, footprints)) = self.nearest.zip(self.company)?;
        Some(Nearest { map: &self.library.maps()[index], footprint: &footprints[index] })
    }
}

// How a screen differs from the map that is most like it.

#[derive(Clone, Copy)]
pub(crate) struct Nearest<'a> {
    pub(crate) map: &'a Map,
    pub(super) footprint: &'a Footprint,
}

impl Nearest<'_> {
    /// The first few, from the top. They never quote the screen, which may hold a secret.
    pub(crate) fn differences(&self, buffer: &Buffer, code_page: CodePage) -> String {
        const MOST: usize = 3;
        let Self { map, footprint } = *self;
        let missing =
            footprint.required.iter().filter(|&&at| !buffer.is_attribute(at)).map(|&at| {
                let name = footprint
                    .targets
                    .at(Address::from_index((at + 1) % buffer.size().positions()))
                    .next();
                (
                    at,
                    format!(
                        "the screen lacks the attribute of {}",
                        name.map_or("an unnamed field", |index| map.fields()[index].name())
                    ),
                )
            });
        let extra = buffer.attribute_positions().filter(|&at| !footprint.has_attribute(at));
        let extra = extra.map(|at| (at, "the screen has a field that the source lacks".to_owned()));
        let texts = footprint.constants.iter().filter_map(|text| {
            let at = text.misses(buffer, 0, code_page).next()?;
            let initial: String = text.initial.chars().take(40).collect();
            Some((at, format!("the text is not '{}'", initial.trim_end())))
        });
        let mut found: Vec<_> = missing
            .take(MOST + 1)
            .chain(extra.take(MOST + 1))
            .chain(texts.take(MOST + 1))
            .collect();
        found.sort();
        let said: Vec<_> = found
            .iter()
            .take(MOST)
            .map(|(at, what)| {
                format!("at {}, {what}", buffer.size().describe(Address::from_index(*at)))
            })
            .collect();
        said.join("; ") + if found.len() > MOST { "; and more" } else { "" }
    }
}
