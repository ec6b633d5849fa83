//! The `cics` and `ims` members of an `input` object.

use crate::base::{Basis, Check};
use crate::bms::{Map, MapMatch};
use crate::ims::{Action, Form};
use crate::report::json::{Byte, JsonObject, List, Members, OrNull, Text, Word, object};
use crate::screen::FieldState;
use crate::secret::Masked;
use crate::session::Input;
use crate::{cics, ims};

const MOST_OTHER_MAPS: usize = 20;

pub(super) fn cics(cics: &cics::Prediction<'_>, input: &Input<'_>) -> impl JsonObject {
    let other_maps = || cics.other_maps().take(MOST_OTHER_MAPS);
    object! {
        ..receipt(cics.receipt),
        "eibaid": Byte(input.aid.code()),
        "dfhaid": input.aid.dfhaid().map(|name| ["DFH", name].concat()),
        "eibcposn": input.cursor.map(|cursor| cursor.get()),
        "transaction": cics.transaction,
        "starts_task": cics.starts_task,
        "check": cics.check.map(Check::name),
        "handled_by": cics.handled_by.map(Text),
        "abend": cics.abend,
        "map_match": cics.map_match().map(MapMatch::name),
        ..other_maps().next().map(|_| object! {
            "other_maps": List(other_maps().map(Map::name)),
            "other_mapsets": List(other_maps().map(Map::mapset)),
        }),
        "also": cics.other_receipts().next().map(|_| List(cics.other_receipts().map(receipt))),
        "nearest_map": cics.nearest_map().map(Map::full_name),
        "routing": cics.routing.as_ref().map(|routing| object! {
            "dyrblgth": routing.dyrblgth,
            "buffer": routing.buffer,
            "routed": routing.routed.map(receipt),
        }),
        "notes": List(cics.notes()),
    }
}

#[inline]
fn receipt(receipt: cics::Receipt<'_>) -> impl JsonObject {
    object! {
        "resp": Word(receipt.resp().name()),
        "eibresp": receipt.resp().eibresp(),
        "cause": Word(receipt.cause.name()),
        ..grounds(receipt.cause.reason(), receipt.basis),
        "receive": receipt.receive,
        "map": receipt.map.map(Map::name),
        "mapset": receipt.map.map(Map::mapset),
        "fields": receipt.area.map(|_| List(receipt.fields().map(|mapped| object! {
            "name": mapped.field.name(),
            "l": mapped.l,
            "f": Byte(mapped.f),
            "i": mapped.i,
        }))),
        "area": receipt.area,
    }
}

#[inline]
fn grounds(reason: &'static str, basis: Basis) -> impl Members {
    object! {
        "reason": Word(reason),
        "rules": List(basis.rules().map(Word)),
        "certainty": Word(basis.certainty().name()),
        "observed": basis.is_observed(),
    }
}

/// One prediction, one for each MID that may apply, or one for each form of bypass.
pub(super) fn all_ims(all: &[ims::Prediction<'_>]) -> impl Members {
    let (only, mids, forms) = match *all {
        [] => (None, None, None),
        [only] => (Some(only), None, None),
        [first, ..] if first.form() == Form::Mfs => (None, Some(all), None),
        [edt, edtn, ..] => (None, None, Some((edt, edtn))),
    };
    object! {
        "ims": only.map(ims),
        "ims_mids": mids.map(|mids| List(mids.iter().copied().map(ims))),
        ..forms.map(|(edt, edtn)| object! { "ims_edt": ims(edt), "ims_edtn": ims(edtn) }),
    }
}

fn ims(ims: ims::Prediction<'_>) -> impl JsonObject {
    let (function, lterm, transaction) = match ims.action() {
        Action::Function(function) => (Some(function.name()), None, None),
        Action::Switch => (None, ims.destination(), None),
        _ => (None, None, ims.destination()),
    };
    let has_segments = ims.mid().is_some() && ims.data().is_some();
    object! {
        "action": ims.action().name(),
        "form": ims.form().name(),
        "mode": ims.mode().name(),
        "function": function,
        "lterm": lterm,
        "transaction": transaction,
        ..ims.data().map(|data| object! { ..segment(ims, data), "after_spa": ims.follows_spa() }),
        "format": ims.format(),
        "mid": ims.mid(),
        "segments": has_segments.then(|| List(ims.segments().enumerate().map(move |(at, data)| object! {
            ..segment(ims, data),
            "fields": List(ims.parts(at).iter().map(|part| object! {
                "name": OrNull(part.name.as_deref()),
                "state": part.state.map(FieldState::name),
                "source": part.source.name(),
                "offset": part.span.start + 4,
                "data": data.slice(part.span.clone()),
            })),
        }))),
        ..grounds(ims.reason(), ims.basis()),
        "notes": List(ims.notes()),
    }
}

/// LL counts itself and ZZ.
fn segment(ims: ims::Prediction<'_>, data: Masked<'_>) -> impl Members {
    object! { "ll": data.len() + 4, "zz": Masked::open(&ims.zz()), "data": data }
}
