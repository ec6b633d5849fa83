//! What a key sent, and what a program gets from it.

use std::ops::Range;
use std::rc::Rc;

use compact_str::{CompactString, format_compact};

use super::shared::{Name, Names, SharedLists};
use super::text::{Text, Texts, Visibility};
use crate::base::Certainty;
use crate::cics::Cause;
use crate::datastream::ScreenSize;
use crate::ebcdic::{BLANK, CodePage, SHIFT_IN, SHIFT_OUT};
use crate::mask::{Masked, Run};
use crate::screen::{FieldState, Marks, Sent, character_offsets};
use crate::session::Input;
use crate::{cics, ims};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct SentField {
    /// The first data position. Text from a screen with no fields has none.
    pub(crate) start: Option<u16>,
    pub(crate) state: FieldState,
    pub(in crate::diff) is_protected: bool,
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
    pub(in crate::diff) fn all_starting(&self, start: Option<u16>) -> Range<usize> {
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

/// A field of a symbolic map, a part of a segment, or a whole segment.
pub(in crate::diff) struct Received {
    pub(in crate::diff) name: Name,
    /// Which of the key's fields it is made from.
    pub(in crate::diff) sent: Option<u16>,
    /// L, or the length of a part.
    pub(in crate::diff) length: u16,
    /// F, which only BMS has.
    pub(in crate::diff) flag: Option<u8>,
    pub(in crate::diff) ends_in_nulls: bool,
}

pub(in crate::diff) struct Prediction {
    /// `RECEIVE MAP`, or the form of IMS editing.
    pub(in crate::diff) subject: &'static str,
    /// Such as `NORMAL` or `deliver to PART`.
    pub(in crate::diff) result: CompactString,
    /// The map or MID.
    pub(in crate::diff) map: Option<Name>,
    /// Without its map, the result might have been another.
    pub(in crate::diff) rests_on_map: bool,
    /// Its one value is the whole input, and tells nothing new unless a field differs.
    pub(in crate::diff) is_unformatted: bool,
    pub(in crate::diff) certainty: Certainty,
    pub(in crate::diff) values: Box<[Received]>,
    texts: Texts,
}

impl Prediction {
    /// Without the blanks or nulls that pad it.
    pub(in crate::diff) fn text(&self, value: usize) -> Text<'_> {
        self.texts.get(value)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.values[..]) + self.texts.bytes()
    }
}

pub(super) struct PredictionReader<'a> {
    sent: &'a SentFields,
    names: &'a mut Names,
    code_page: CodePage,
    texts: Texts,
    characters: String,
}

impl<'a> PredictionReader<'a> {
    pub(super) fn read(
        input: &Input<'_>,
        sent: &'a SentFields,
        names: &'a mut Names,
    ) -> Box<[Prediction]> {
        let (code_page, (texts, characters)) = (input.screen.code_page, Default::default());
        let mut reader = Self { sent, names, code_page, texts, characters };
        let receipts = input
            .cics
            .iter()
            .flat_map(|cics| [cics.receipt].into_iter().chain(cics.other_receipts()));
        let mut all: Vec<_> = receipts.map(|receipt| reader.cics(&receipt)).collect();
        all.extend(input.ims.iter().map(|ims| reader.ims(ims)));
        all.into()
    }

    fn cics(&mut self, receipt: &cics::Receipt<'_>) -> Prediction {
        let mut values = Vec::new();
        // The members of a group share their L, and the address of the first.
        let mut group = None;
        for (mapped, map) in receipt.fields().zip(receipt.map.into_iter().cycle()) {
            let sent = match group {
                Some((offset, sent)) if offset == mapped.field.offset() => sent,
                _ => self.sent.starting(Some(map.address_of(mapped.field, self.sent.size).get())),
            };
            group = Some((mapped.field.offset(), sent));
            let name = self.names.of_field(mapped.field);
            let value = self.value(name, sent, mapped.i);
            values.push(Received { length: mapped.l, flag: Some(mapped.f), ..value });
        }
        Prediction {
            subject: "RECEIVE MAP",
            result: receipt.resp().name().into(),
            map: receipt.map.map(|map| self.names.other(map.name())),
            rests_on_map: matches!(
                receipt.cause,
                Cause::NoFieldOfMap | Cause::CursorInField | Cause::MapTooLarge
            ),
            is_unformatted: false,
            certainty: receipt.basis.certainty(),
            values: values.into(),
            texts: self.texts.take(),
        }
    }

    fn ims(&mut self, ims: &ims::Prediction<'_>) -> Prediction {
        let mut values = Vec::new();
        for (number, segment) in ims.segments().enumerate() {
            if ims.mid().is_none() {
                let name = self.names.other("the segment");
                values.push(self.value(name, None, segment));
            }
            for part in ims.parts(number) {
                let has_name = |name: &Name| Some(name.as_str()) == part.name.as_deref();
                let mut fields = self.sent.fields.iter();
                let sent = fields.position(|field| field.name.as_ref().is_some_and(has_name));
                let name = match &part.name {
                    Some(name) => self.names.other(name),
                    None => self.names.other(&format!(
                        "segment {} +{}",
                        number + 1,
                        part.span.start + 4
                    )),
                };
                values.push(self.value(name, sent, segment.slice(part.span.clone())));
            }
        }
        Prediction {
            subject: match ims.form() {
                ims::Form::Edt => "IMS with DFS.EDT",
                ims::Form::Edtn => "IMS with DFS.EDTN",
                ims::Form::Mfs => "IMS with MFS",
            },
            result: match (ims.action(), ims.destination()) {
                (ims::Action::Function(function), _) => function.name().into(),
                (action, Some(destination)) => {
                    format_compact!("{} to {destination}", action.name())
                }
                (action, None) => action.name().into(),
            },
            map: ims.mid().map(|mid| self.names.other(mid)),
            rests_on_map: ims.mid().is_some(),
            is_unformatted: ims.mid().is_none(),
            certainty: ims.basis().certainty(),
            values: values.into(),
            texts: self.texts.take(),
        }
    }

    fn value(&mut self, name: Name, sent: Option<usize>, data: Masked<'_>) -> Received {
        let bytes = data.unmasked();
        let used =
            bytes.iter().rposition(|&byte| byte != 0 && byte != BLANK).map_or(0, |at| at + 1);
        let mut at = 0;
        for run in data.take(used).runs() {
            let (count, visibility) = match run {
                Run::Shown(shown) => (shown.len(), Visibility::Open),
                Run::Hidden(count) => (count, self.reason(sent)),
            };
            self.push(&bytes[at..at + count], visibility);
            at += count;
        }
        self.texts.end();
        Received {
            name,
            sent: sent.and_then(|index| index.try_into().ok()),
            length: bytes.len().try_into().unwrap_or(u16::MAX),
            flag: None,
            ends_in_nulls: bytes.last() == Some(&0),
        }
    }

    /// Why data from a field is masked or, with no field, from any of them.
    fn reason(&self, sent: Option<usize>) -> Visibility {
        let fields = sent.map_or(0..self.sent.fields.len(), |index| index..index + 1);
        let most = fields.map(|index| self.sent.text(index).visibility()).max();
        most.filter(|&most| most != Visibility::Open).unwrap_or(Visibility::Secret)
    }

    /// A program gets control codes as data, so each is written in hex.
    fn push(&mut self, bytes: &[u8], visibility: Visibility) {
        let is_control = |byte: &u8| *byte < BLANK && !matches!(*byte, SHIFT_IN | SHIFT_OUT);
        self.characters.clear();
        for alike in bytes.chunk_by(|one, next| is_control(one) == is_control(next)) {
            match is_control(&alike[0]) {
                true => self.characters += &format!("<{}>", Masked::open(alike)),
                false => self.code_page.decode_into(alike, false, &mut self.characters),
            }
        }
        self.texts.push_str(&self.characters, visibility);
    }
}
