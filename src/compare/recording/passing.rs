//! Text that the host showed between two keys, and took away again.

use std::time::Duration;

use foldhash::{HashMap, HashSet};

use super::screen::Screen;
use super::step::{Key, Passing};
use super::text::{KeptText, Text};
use crate::compare::digest::digest;
use crate::screen::differ_only_in_clock;

/// In one step. More is a listing that scrolls by.
const MOST: usize = 2_000;

/// The same for a text wherever it stands.
pub(in crate::compare) fn digest_of(text: Text<'_>) -> u64 {
    digest(text.compared().trim())
}

pub(in crate::compare) fn digests_of(screen: Option<&Screen>) -> impl Iterator<Item = u64> {
    screen
        .into_iter()
        .flat_map(|screen| (0..screen.fields.len()).map(|at| digest_of(screen.text(at))))
}

/// Gathers the text of the screens that the step in hand has passed through.
#[derive(Default)]
pub(super) struct PassingTexts {
    all: Vec<Passing>,
    places: HashMap<u64, usize>,
}

impl PassingTexts {
    /// Takes a screen that the host is about to write on again.
    pub(super) fn add(
        &mut self,
        screen: &Screen,
        key: Option<&Key>,
        record: Option<u64>,
        stood: Option<Duration>,
    ) {
        let sent =
            key.into_iter().flat_map(|key| (0..key.sent.fields.len()).map(|at| key.sent.text(at)));
        let unformatted =
            key.and_then(|key| Some(key.sent.text(key.sent.starting(None)?).compared()));
        let mut seen: HashSet<_> = digests_of(key.and_then(|key| key.screen.as_deref()))
            .chain(sent.map(digest_of))
            .collect();
        for (at, field) in screen.fields.iter().enumerate() {
            let text = screen.text(at);
            let was_sent =
                || unformatted.as_ref().is_some_and(|all| all.contains(text.compared().trim()));
            if text.is_empty() || field.is_hidden() || !seen.insert(digest_of(text)) || was_sent() {
                continue;
            }
            if let Some(&index) = self.places.get(&digest_of(text)) {
                let known = &mut self.all[index].stood;
                *known = known.zip(stood).map(|(earlier, more)| earlier + more);
            } else if self.all.len() <= MOST {
                self.places.insert(digest_of(text), self.all.len());
                let (text, field, position) =
                    (KeptText::of(text), field.clone(), screen.position(at));
                self.all.push(Passing { text, field, position, record, stood });
            }
        }
    }

    /// What the last screen of the step lacks. `None` if there was too much to keep.
    pub(super) fn finish(&mut self, last: Option<&Screen>) -> Option<Box<[Passing]>> {
        let Self { mut all, .. } = std::mem::take(self);
        let is_whole = all.len() <= MOST;
        if let Some(last) = last.filter(|_| !all.is_empty()) {
            let standing: HashSet<_> = digests_of(Some(last)).collect();
            all.retain(|passing| {
                let (text, there) = (passing.text.get(), last.field_starting(passing.field.start));
                // A line that grew, and a clock that ticked, took nothing away.
                let lives_on = there.is_some_and(|at| {
                    let [earlier, later] = [text, last.text(at)].map(Text::compared);
                    later.starts_with(&*earlier)
                        || differ_only_in_clock([&earlier, &later], |_| true)
                });
                !lives_on && !standing.contains(&digest_of(text))
            });
        }
        is_whole.then(|| all.into())
    }
}
