//! All the maps that were loaded.

use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};

use super::Map;
use super::expand::expand;
use crate::base::{Error, ParseError};
use crate::datastream::ScreenSize;
use crate::ebcdic::CodePage;
use crate::source::{Members, Namesakes};

/// Names one map of a [`MapLibrary`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MapId(#[doc(hidden)] pub usize);

/// The maps of any number of BMS sources.
#[derive(Debug, Clone, Default)]
pub struct MapLibrary {
    maps: Vec<Map>,
    /// `file:line` for each map.
    origins: Vec<String>,
    by_name: HashMap<String, Namesakes>,
    /// The unnamed text of all the maps, in upper case.
    constants: OnceLock<HashSet<String>>,
}

impl MapLibrary {
    /// The cause of the error for a file that has nothing to do with BMS.
    pub(crate) const NO_MAP: &str = "there is no BMS map (DFHMDI) in it";

    /// Adds the maps in a source file, and returns the warnings. `code_page` applies to a source
    /// in EBCDIC and to XINIT. A map that is already there, the same in every way, is kept once.
    /// No other file is read, so a COPY gets a warning.
    ///
    /// # Errors
    ///
    /// If the source has an error or holds no map. Nothing is added then.
    pub fn add(
        &mut self,
        name: &str,
        contents: &[u8],
        code_page: CodePage,
    ) -> Result<Vec<Error>, Error> {
        self.add_with_members(name, contents, code_page, &mut |_| None)
    }

    /// The same, with somewhere for COPY to find its members.
    pub(crate) fn add_with_members(
        &mut self,
        name: &str,
        contents: &[u8],
        code_page: CodePage,
        members: Members<'_>,
    ) -> Result<Vec<Error>, Error> {
        let (maps, warnings) = expand(name, contents, code_page, members)?;
        if maps.is_empty() {
            return Err(Error::new(Self::NO_MAP).in_file(name));
        }
        for (map, origin) in maps {
            let namesakes = self.by_name.entry(map.name.clone()).or_default();
            if namesakes.add_if_new(self.maps.len(), |known| self.maps[known] == map) {
                self.push(map, origin);
            }
        }
        Ok(warnings)
    }

    /// Adds a map without listing it by name, which is all that a page of an MFS format needs.
    pub(crate) fn push(&mut self, map: Map, origin: String) {
        self.constants.take();
        self.maps.push(map);
        self.origins.push(origin);
    }

    /// The maps, in the order in which they were added.
    pub fn maps(&self) -> &[Map] {
        &self.maps
    }

    /// Whether some map has this text in a field with no name. A shorter one could as well be somebody's data.
    pub(crate) fn has_constant(&self, text: &str) -> bool {
        const FEWEST_LETTERS: usize = 4;
        let constants = self.constants.get_or_init(|| {
            let texts = self.maps.iter().flat_map(|map| map.initial_texts(ScreenSize::MODEL_2));
            texts
                .filter(|&(_, text, is_named)| {
                    !is_named
                        && text.chars().filter(|c| c.is_alphabetic()).count() >= FEWEST_LETTERS
                })
                .map(|(_, text, _)| text.trim().to_uppercase())
                .collect()
        });
        constants.contains(&text.trim().to_uppercase())
    }

    /// `file:line` of a map's DFHMDI.
    pub(crate) fn origin(&self, id: MapId) -> &str {
        &self.origins[id.0]
    }

    /// The maps called `MAP` or `MAPSET.MAP`, in any case.
    pub(crate) fn named(&self, name: &str) -> Vec<MapId> {
        let name = name.to_uppercase();
        let map = name.split_once('.').map_or(&name[..], |(_, map)| map);
        let namesakes = self.by_name.get(map).into_iter().flat_map(|all| all.iter().copied());
        namesakes.filter(|&index| self.maps[index].is_called(&name)).map(MapId).collect()
    }

    /// Finds the map called `MAP` or `MAPSET.MAP`, in any case.
    ///
    /// # Errors
    ///
    /// If no map has the name, or several do.
    pub fn find(&self, name: &str) -> Result<MapId, ParseError> {
        let list = |names: Vec<String>, total: usize| {
            names.join(", ") + if total > names.len() { ", ..." } else { "" }
        };
        match self.named(name)[..] {
            [only] => Ok(only),
            [] => {
                let names = self.maps.iter().take(12).map(|map| map.name.clone()).collect();
                Err(ParseError::new(
                    name,
                    format!("among the maps loaded: {}", list(names, self.maps.len())),
                ))
            }
            ref several => {
                let describe = |id: &MapId| {
                    format!(
                        "{}.{} at {}",
                        self.maps[id.0].mapset,
                        self.maps[id.0].name,
                        self.origin(*id)
                    )
                };
                let names = several.iter().take(6).map(describe).collect();
                Err(ParseError::new(
                    name,
                    format!("the name of one map only; there are {}", list(names, several.len())),
                ))
            }
        }
    }
}
