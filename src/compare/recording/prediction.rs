//! What a program gets from a key, in one shape for CICS and IMS.

use compact_str::{CompactString, format_compact};

use super::input::SentFields;
use super::names::{Name, Names};
use super::text::{Text, Texts, Visibility};
use crate::base::Certainty;
use crate::cics::{self, Cause};
use crate::ebcdic::{BLANK, CodePage, SHIFT_IN, SHIFT_OUT};
use crate::ims;
use crate::secret::{Masked, Run};
use crate::session::Input;

/// A field of a symbolic map, a part of a segment, or a whole segment.
pub(in crate::compare) struct Received {
    pub(in crate::compare) name: Name,
    /// Which of the key's fields it is made from.
    pub(in crate::compare) sent: Option<u16>,
    /// L, or the length of a part.
    pub(in crate::compare) length: u16,
    /// F, which only BMS has.
    pub(in crate::compare) flag: Option<u8>,
    pub(in crate::compare) ends_in_nulls: bool,
}

pub(in crate::compare) struct Prediction {
    /// `RECEIVE MAP`, or the form of IMS editing.
    pub(in crate::compare) subject: &'static str,
    /// Such as `NORMAL` or `deliver to PART`.
    pub(in crate::compare) result: CompactString,
    /// The map or MID.
    pub(in crate::compare) map: Option<Name>,
    /// Without its map, the result might have been another.
    pub(in crate::compare) rests_on_map: bool,
    /// Its one value is the whole input, and tells nothing new unless a field differs.
    pub(in crate::compare) is_unformatted: bool,
    pub(in crate::compare) certainty: Certainty,
    pub(in crate::compare) values: Box<[Received]>,
    texts: Texts,
}

impl Prediction {
    /// Without the blanks or nulls that pad it.
    pub(in crate::compare) fn text(&self, value: usize) -> Text<'_> {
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
