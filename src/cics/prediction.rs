//! The result of the CICS rules for one input.

use super::{Handler, ReceiveContext, Received};
use crate::base::{Basis, Check, Spans};
use crate::bms::{Choice, Map, MapField, MapId, MapMatch};
use crate::mask::{Masked, MaskedBuffer};

/// The condition that RECEIVE MAP raises.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Resp {
    /// The input was mapped.
    Normal,
    /// There was nothing to map.
    Mapfail,
    /// The map does not fit the terminal.
    Invmpsz,
    /// The command cannot be used here.
    Invreq,
}

impl Resp {
    /// The name, the value and the abend (BMS-10).
    fn facts(self) -> (&'static str, u8, Option<&'static str>) {
        match self {
            Self::Normal => ("NORMAL", 0, None),
            Self::Mapfail => ("MAPFAIL", 36, Some("AEI9")),
            Self::Invmpsz => ("INVMPSZ", 38, Some("AEYB")),
            Self::Invreq => ("INVREQ", 16, Some("AEIP")),
        }
    }

    /// The name that DFHRESP takes.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// The value in EIBRESP.
    pub fn eibresp(self) -> u8 {
        self.facts().1
    }

    pub(crate) fn abend(self) -> Option<&'static str> {
        self.facts().2
    }
}

/// Why RECEIVE MAP ends as it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// Fields arrived with data.
    Data,
    /// Only fields whose MDT was already on arrived.
    OnlyResent,
    /// Only erased fields arrived.
    OnlyErased,
    /// A selector pen sent addresses alone.
    Selection,
    /// Nothing arrived for the map, but CURSLOC=YES found the cursor in a named field.
    CursorInField,
    /// CLEAR or a PA key.
    ShortRead,
    /// No field had its MDT on.
    NoModifiedField,
    /// Data arrived with no SBA.
    Unformatted,
    /// Fields arrived, but none is a named field of the map.
    NoFieldOfMap,
    /// The map is larger than the screen.
    MapTooLarge,
    /// The task has no terminal.
    NoTerminal,
}

impl Cause {
    fn facts(self) -> (Resp, &'static str, &'static str) {
        use Resp::*;
        match self {
            Self::Data => (Normal, "data", "At least one field arrived with data."),
            Self::OnlyResent => (
                Normal,
                "only-resent",
                "Nothing was changed, but a field whose MDT was already on came back, which prevents MAPFAIL.",
            ),
            Self::OnlyErased => (
                Normal,
                "only-erased",
                "No data arrived, but an erased field is still sent, which prevents MAPFAIL.",
            ),
            Self::Selection => (
                Normal,
                "selection",
                "The selector pen sent the addresses of the selected fields, without data.",
            ),
            Self::CursorInField => (
                Normal,
                "cursor-in-field",
                "No field of the map arrived, but CURSLOC=YES and the cursor is in a named field.",
            ),
            Self::ShortRead => {
                (Mapfail, "short-read", "CLEAR and the PA keys send no fields, whatever was typed.")
            }
            Self::NoModifiedField => (
                Mapfail,
                "no-modified-field",
                "No field had its MDT on, so only the key and the cursor arrived.",
            ),
            Self::Unformatted => (
                Mapfail,
                "unformatted",
                "The data has no SBA, as from an unformatted screen, so it cannot be mapped.",
            ),
            Self::NoFieldOfMap => (
                Mapfail,
                "no-field-of-map",
                "Fields arrived, but none is a named field of this map; sources disagree on whether that is MAPFAIL.",
            ),
            Self::MapTooLarge => {
                (Invmpsz, "map-too-large", "The map is wider or deeper than the terminal's screen.")
            }
            Self::NoTerminal => {
                (Invreq, "no-terminal", "The task has no terminal to receive from.")
            }
        }
    }

    /// The condition that follows.
    #[inline]
    pub fn resp(self) -> Resp {
        self.facts().0
    }

    /// The stable name that reports use.
    pub fn name(self) -> &'static str {
        self.facts().1
    }

    /// The cause in one sentence.
    pub fn reason(self) -> &'static str {
        self.facts().2
    }
}

/// What one program's receive gives it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Receipt<'a> {
    /// Why RECEIVE MAP ends as it does.
    pub cause: Cause,
    /// The rules that were applied.
    pub basis: Basis,
    /// What a plain RECEIVE returns: the input without AID and cursor.
    pub receive: Masked<'a>,
    /// The map that is received, if one is known.
    pub map: Option<&'a Map>,
    /// The whole input structure. It is defined only with a map and NORMAL.
    pub area: Option<Masked<'a>>,
    /// The parts of `area` that are made from the stand-ins of a clean capture.
    pub(super) stand_ins: Option<&'a Spans>,
}

impl<'a> Receipt<'a> {
    /// The condition that RECEIVE MAP raises.
    #[inline]
    pub fn resp(&self) -> Resp {
        self.cause.resp()
    }

    /// The real bytes of a field's I, unless the input has only stand-ins for them.
    pub(super) fn real_data(&self, mapped: &MappedField<'a>) -> Option<&'a [u8]> {
        let span = mapped.field.data_offset()..mapped.field.data_offset() + mapped.i.len();
        self.stand_ins.is_none_or(|spans| !spans.overlaps(span)).then(|| mapped.i.unmasked())
    }

    /// The fields whose I cannot be compared with anything.
    pub(crate) fn fields_with_stand_ins(&self) -> impl Iterator<Item = &'a str> {
        self.fields()
            .filter(|mapped| self.real_data(mapped).is_none())
            .map(|mapped| mapped.field.name())
    }

    /// The named fields in source order, if there is an [`area`](Self::area).
    pub fn fields(&self) -> impl Iterator<Item = MappedField<'a>> + use<'a> {
        self.map.zip(self.area).into_iter().flat_map(|(map, area)| fields(map, area))
    }
}

/// What another map on the screen takes from an input.
pub(super) struct OtherReceipt {
    map: MapId,
    cause: Cause,
    basis: Basis,
    area: MaskedBuffer,
}

impl OtherReceipt {
    pub(super) fn of(receipt: &Receipt<'_>, choice: Choice<'_>) -> Option<Self> {
        let mut area = MaskedBuffer::default();
        area.push(receipt.area?);
        Some(Self { map: choice.id?, cause: receipt.cause, basis: receipt.basis, area })
    }
}

/// What a dynamic routing program sees.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Routing<'a> {
    /// DYRBLGTH: the length of the whole message.
    pub dyrblgth: usize,
    /// The valid bytes at DYRBPNTR: the first RU alone.
    pub buffer: Masked<'a>,
    /// What the routed program gets, if the input is replaced by INPUTMSG.
    pub routed: Option<Receipt<'a>>,
}

/// What CICS does with one input.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Prediction<'a> {
    /// What the program receives.
    pub receipt: Receipt<'a>,
    /// The id typed on an unformatted screen, which starts a task unless one is pending. `None` also if it is masked.
    pub transaction: Option<&'a str>,
    /// The input is such an id, and no map is recognised or forced. A program seldom maps that,
    /// so its MAPFAIL is no fault unless the host says so.
    pub starts_task: bool,
    /// The HANDLE AID label that gets control.
    pub handled_by: Option<Handler>,
    /// The abend if the program does not handle the condition.
    pub abend: Option<&'static str>,
    /// What a dynamic routing program sees, for an input that can start a task.
    pub routing: Option<Routing<'a>>,
    /// Whether it agrees with a dump of what the program really got, if one was given.
    pub check: Option<Check>,
    /// The real id, of which `transaction` is what may be shown. It is empty if none was typed.
    pub(crate) typed_id: &'a str,
    pub(super) id_follows_blanks: bool,
    pub(super) input: Received<'a>,
    pub(super) context: ReceiveContext<'a>,
    /// The record in upper case, if UCTRAN changes it.
    pub(super) translated: Option<Masked<'a>>,
    pub(super) others: &'a [OtherReceipt],
}

impl<'a> Prediction<'a> {
    /// Whether it is a MAPFAIL that every healthy session has: from CLEAR, a PA key or a transaction id.
    pub(crate) fn is_routine_mapfail(&self) -> bool {
        self.receipt.resp() == Resp::Mapfail
            && (self.receipt.cause == Cause::ShortRead || !self.typed_id.is_empty())
    }

    /// Whether it is any other MAPFAIL, and the program is not known to handle it.
    pub(crate) fn is_suspect_mapfail(&self) -> bool {
        self.receipt.resp() == Resp::Mapfail && self.abend.is_some() && !self.is_routine_mapfail()
    }

    /// How the map was chosen, or why there is none. `None` if no maps are loaded.
    pub fn map_match(&self) -> Option<MapMatch> {
        self.context.choice.map(|choice| choice.how)
    }

    /// The maps that fit the screen equally well, or that share it with the chosen one.
    pub fn other_maps(&self) -> impl Iterator<Item = &'a Map> + use<'a> {
        self.context.choice.into_iter().flat_map(|choice| choice.other_maps())
    }

    /// What each other map on the screen gives, if some of the input is for it. A program gets
    /// that by mapping the same input again, with RECEIVE MAP FROM.
    pub fn other_receipts(&self) -> impl Iterator<Item = Receipt<'a>> + use<'a> {
        let (receipt, choice) = (self.receipt, self.context.choice);
        self.others.iter().map(move |other| Receipt {
            cause: other.cause,
            basis: other.basis,
            map: choice.map(|choice| &choice.library.maps()[other.map.0]),
            area: Some(other.area.view()),
            stand_ins: None,
            ..receipt
        })
    }

    /// The program's own receipt, and then the others.
    pub(crate) fn receipts(&self) -> impl Iterator<Item = Receipt<'a>> + use<'a> {
        std::iter::once(self.receipt).chain(self.other_receipts())
    }

    /// If no map fits the screen, the one that nearly does. A note says how it differs.
    pub fn nearest_map(&self) -> Option<&'a Map> {
        Some(self.context.choice?.nearest()?.map)
    }
}

impl std::fmt::Debug for Prediction<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let fields =
            self.receipt.fields().map(|mapped| (mapped.field.name(), mapped.l, mapped.f, mapped.i));
        f.debug_struct("Prediction")
            .field("cause", &self.receipt.cause)
            .field("map", &self.receipt.map.map(Map::name))
            .field("receive", &self.receipt.receive)
            .field("fields", &fields.collect::<Vec<_>>())
            .field("transaction", &self.transaction)
            .field("starts_task", &self.starts_task)
            .field("abend", &self.abend)
            .finish_non_exhaustive()
    }
}

/// The bits of F.
pub(super) const ERASED: u8 = 0x80;
pub(super) const CURSOR: u8 = 0x02;

/// The L, F and I of one named field.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct MappedField<'a> {
    /// The field.
    pub field: &'a MapField,
    /// The number of characters received.
    pub l: u16,
    /// X'80' if erased, plus X'02' if it holds the cursor.
    pub f: u8,
    /// The data, justified and padded.
    pub i: Masked<'a>,
}

impl MappedField<'_> {
    pub(crate) fn is_erased(&self) -> bool {
        self.f & ERASED != 0
    }

    pub(crate) fn has_cursor(&self) -> bool {
        self.f & CURSOR != 0
    }
}

/// The fields of a map, as far as an area holds them.
pub(super) fn fields<'a>(
    map: &'a Map,
    area: Masked<'a>,
) -> impl Iterator<Item = MappedField<'a>> + use<'a> {
    map.fields().iter().filter(move |field| field.data_offset() + field.length() <= area.len()).map(
        move |field| {
            let header = &area.unmasked()[field.offset()..][..3];
            let i = area.slice(field.data_offset()..field.data_offset() + field.length());
            MappedField { field, l: u16::from_be_bytes([header[0], header[1]]), f: header[2], i }
        },
    )
}
