//! All the formats and messages that were loaded.

use foldhash::HashMap;

use super::expand::expand;
use super::{Message, Page};
use crate::base::Error;
use crate::bms::MapLibrary;
use crate::ebcdic::CodePage;
use crate::source::{Members, Namesakes};

/// The formats, MIDs and MODs of any number of MFS sources.
#[derive(Debug, Clone, Default)]
pub struct FormatLibrary {
    #[doc(hidden)]
    pub pages: Vec<Page>,
    /// The same pages, in the same order, as they are recognised and drawn.
    #[doc(hidden)]
    pub screens: MapLibrary,
    /// Each with the `file:line` of its MSG.
    pub(crate) messages: Vec<(Message, String)>,
    /// The indexes of the pages and of the messages, by the name of their format.
    by_format: HashMap<String, (Namesakes, Namesakes)>,
}

/// What may make the input from a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Successor<'a> {
    Mid(&'a Message),
    /// A MOD names this MID, which is not loaded or is for another format.
    Missing(&'a str),
    /// A MOD names none.
    Unnamed,
}

impl FormatLibrary {
    /// The cause of the error for a file that has nothing to do with MFS.
    pub(crate) const NO_DEFINITION: &str = "there is no MFS format (FMT) or message (MSG) in it";

    /// Adds the definitions in a source file, and returns the warnings. `code_page` applies to a
    /// source in EBCDIC. No other file is read, so a COPY gets a warning.
    ///
    /// # Errors
    ///
    /// If the source has an error or holds no definition. Nothing is added then.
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
        let (found, warnings) = expand(name, contents, code_page, members)?;
        if !found.has_format && found.messages.is_empty() {
            return Err(Error::new(Self::NO_DEFINITION).in_file(name));
        }
        for (page, origin) in found.pages {
            let (known, _) = self.by_format.entry(page.format.clone()).or_default();
            if known.add_if_new(self.pages.len(), |at| self.pages[at] == page) {
                self.screens.push(page.to_map(), origin);
                self.pages.push(page);
            }
        }
        for (message, origin) in found.messages {
            let (_, known) = self.by_format.entry(message.format.clone()).or_default();
            if known.add_if_new(self.messages.len(), |at| self.messages[at].0 == message) {
                self.messages.push((message, origin));
            }
        }
        Ok(warnings)
    }

    /// The names of the MIDs, in the order in which they were added.
    pub fn mids(&self) -> impl Iterator<Item = &str> {
        self.messages
            .iter()
            .filter(|(message, _)| message.is_input)
            .map(|(message, _)| &message.name[..])
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.by_format.is_empty()
    }

    #[doc(hidden)]
    pub fn mid(&self, name: &str) -> Option<&Message> {
        self.messages
            .iter()
            .map(|(message, _)| message)
            .find(|message| message.is_input && message.name.eq_ignore_ascii_case(name))
    }

    /// The indexes of a format's pages.
    #[doc(hidden)]
    pub fn pages_of(&self, format: &str) -> &[usize] {
        self.by_format.get(format).map_or(&[], |(pages, _)| pages)
    }

    pub(crate) fn messages_of<'a>(
        &'a self,
        format: &str,
    ) -> impl Iterator<Item = &'a Message> + Clone + use<'a> {
        let indexes = self.by_format.get(format).map_or(&[][..], |(_, messages)| messages);
        indexes.iter().map(|&at| &self.messages[at].0)
    }

    /// Whether the MOD `output` can send a page, and names `successor` for it.
    pub(crate) fn names(&self, output: &str, page: &Page, successor: Successor<'_>) -> bool {
        let name = match successor {
            Successor::Mid(mid) => Some(&mid.name[..]),
            Successor::Missing(name) => Some(name),
            Successor::Unnamed => None,
        };
        self.messages_of(&page.format)
            .filter(|message| !message.is_input && message.name == output)
            .any(|message| message.next_mids(&page.dpage).any(|next| next == name))
    }

    /// What the MODs that can send a page name as NXT or, if none is loaded, all the format's MIDs
    /// (MFS-14). There are at most `most`.
    pub(crate) fn successors<'a>(&'a self, page: &Page, most: usize) -> Vec<Successor<'a>> {
        let messages = self.messages_of(&page.format);
        let mids = messages.clone().filter(|message| message.is_input);
        let mut names = Vec::new();
        for output in messages.filter(|message| !message.is_input) {
            for next in output.next_mids(&page.dpage) {
                names.extend((names.len() < most && !names.contains(&next)).then_some(next));
            }
        }
        if names.is_empty() {
            return mids.take(most).map(Successor::Mid).collect();
        }
        let named = |next: Option<&'a str>| {
            let Some(name) = next else { return vec![Successor::Unnamed] };
            let found: Vec<_> = mids
                .clone()
                .filter(|mid| mid.name == name)
                .take(most)
                .map(Successor::Mid)
                .collect();
            if found.is_empty() { vec![Successor::Missing(name)] } else { found }
        };
        names.into_iter().flat_map(named).take(most).collect()
    }
}
