//! What a key sent.

use std::ops::Range;
use std::rc::Rc;

use super::names::{Name, Names};
use super::shared::SharedLists;
use super::text::{Text, Texts, Visibility};
use crate::datastream::ScreenSize;
use crate::screen::{FieldState, Marks, Sent, character_offsets};
use crate::secret::{Masked, Run};
use crate::session::Input;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct SentField {
    /// The first data position. Text from a screen with no fields has none.
    pub(crate) start: Option<u16>,
    pub(crate) state: FieldState,
    pub(in crate::compare) is_protected: bool,
    pub(crate) name: Option<Name>,
}

impl SentField {
    const UNFORMATTED: Self =
        Self { start: None, state: FieldState::Entered, is_protected: false, name: None };

    /// It is the operator's doing, and not the host's.
    pub(crate) fn is_typed(&self) -> bool {
        self.state != FieldState::Resent
    }
}

pub(crate) struct SentFields {
    /// By ascending address.
    pub(crate) fields: Rc<[SentField]>,
    pub(crate) size: ScreenSize,
    texts: Texts,
}

impl SentFields {
    pub(crate) fn text(&self, field: usize) -> Text<'_> {
        self.texts.get(field)
    }

    pub(crate) fn starting(&self, start: Option<u16>) -> Option<usize> {
        self.all_starting(start).next()
    }

    /// Only a faulty terminal sends a field twice.
    pub(in crate::compare) fn all_starting(&self, start: Option<u16>) -> Range<usize> {
        self.fields.partition_point(|field| field.start < start)
            ..self.fields.partition_point(|field| field.start <= start)
    }
}

#[derive(Default)]
pub(super) struct InputReader {
    lists: SharedLists<SentField>,
    texts: Texts,
    characters: String,
    text_bytes: usize,
}

/// Why each byte of some data is masked. `Masked` does not say, but the screen's copy of it does.
fn reasons(data: &[u8], sent: Option<&Sent>, input: &Input<'_>) -> Vec<Visibility> {
    let (buffer, withheld) = (input.screen.buffer, input.screen.withheld);
    let own = sent.map_or(Marks::UNKNOWN.when(!input.screen.is_known()), |sent| sent.marks);
    let is_protected =
        sent.and_then(|sent| sent.attribute).is_some_and(|attribute| attribute.is_protected());
    let visibility = |marks| match is_protected {
        true => Visibility::in_protected_field(marks, withheld, data),
        false => Visibility::of(marks, withheld),
    };
    let reason = |marks| match visibility(marks) {
        Visibility::Open if withheld.intersects(Marks::REQUESTED) => Visibility::Masked,
        Visibility::Open => Visibility::Secret,
        masked => masked,
    };
    let stored = buffer.positions_of_sent(sent).unwrap_or_default();
    let mut reasons = vec![reason(own); data.len()];
    for (offset, at) in character_offsets(data).zip(stored) {
        reasons[offset] = reason(own.difference(Marks::PASSWORD) | buffer.marks_at(at));
    }
    reasons
}

impl InputReader {
    /// The memory of all that it has made.
    pub(super) fn bytes(&self) -> usize {
        self.lists.bytes + self.text_bytes
    }

    pub(super) fn read(&mut self, input: &Input<'_>, names: &mut Names) -> SentFields {
        let mut fields = Vec::with_capacity(input.sent.len() + 1);
        if let Some(text) = input.text.filter(|text| !text.is_empty()) {
            fields.push(SentField::UNFORMATTED);
            self.add(text, None, input);
        }
        for sent in input.sent {
            let defined = input.choice.and_then(|choice| choice.field_at(sent.address));
            fields.push(SentField {
                start: Some(sent.address.get()),
                state: sent.state,
                is_protected: sent.attribute.is_some_and(|attribute| attribute.is_protected()),
                name: defined.map(|defined| names.of_field(defined)),
            });
            self.add(input.bytes.slice(sent.span.clone()), Some(sent), input);
        }
        self.finish(&fields, input.screen.size())
    }

    /// A line for VTAM, with a `*` for each masked character, or nothing.
    pub(super) fn read_line(&mut self, line: Option<&str>) -> SentFields {
        let line = line.filter(|line| !line.is_empty());
        if let Some(line) = line {
            self.texts.push_starred(&line.replace(char::is_control, " "));
            self.texts.end();
        }
        self.finish(line.map(|_| SentField::UNFORMATTED).as_slice(), ScreenSize::default())
    }

    fn finish(&mut self, fields: &[SentField], size: ScreenSize) -> SentFields {
        let texts = self.texts.take();
        self.text_bytes += texts.bytes();
        SentFields { fields: self.lists.share(fields), size, texts }
    }

    fn add(&mut self, data: Masked<'_>, sent: Option<&Sent>, input: &Input<'_>) {
        let (buffer, code_page) = (input.screen.buffer, input.screen.code_page);
        let is_double_byte = code_page.is_mixed()
            && sent
                .and_then(|sent| buffer.field_starting(sent.address))
                .is_some_and(|(_, style)| style.is_double_byte());
        let mut push = |bytes: &[u8], visibility| {
            self.characters.clear();
            code_page.decode_into(bytes, is_double_byte, &mut self.characters);
            self.texts.push_str(&self.characters, visibility);
        };
        let (bytes, mut at) = (data.unmasked(), 0);
        let reasons =
            if data.visible().is_none() { reasons(bytes, sent, input) } else { Vec::new() };
        for run in data.runs() {
            match run {
                Run::Shown(shown) => {
                    push(shown, Visibility::Open);
                    at += shown.len();
                }
                Run::Hidden(count) => {
                    for alike in reasons[at..at + count].chunk_by(PartialEq::eq) {
                        push(&bytes[at..at + alike.len()], alike[0]);
                        at += alike.len();
                    }
                }
            }
        }
        self.texts.end();
    }
}
