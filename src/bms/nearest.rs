//! How a screen differs from the map that is most like it.

use super::Map;
use super::footprint::Footprint;
use crate::datastream::Address;
use crate::ebcdic::CodePage;
use crate::screen::Buffer;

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
