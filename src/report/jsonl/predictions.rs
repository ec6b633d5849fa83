//! The `cics` and `ims` members of an input's JSON object.

use crate::base::{Basis, Check};
use crate::report::json::{Json, key};
use crate::screen::FieldState;
use crate::secret::Masked;
use crate::session::Input;
use crate::{cics, ims};

#[inline]
fn grounds(json: &mut Json<'_>, reason: &'static str, basis: Basis) {
    json.word(key!("reason"), reason)
        .list(key!("rules"), basis.rules(), |json, rule| _ = json.word("", rule));
    json.word(key!("certainty"), basis.certainty().name());
}

#[inline]
fn receipt(json: &mut Json<'_>, lead: &str, receipt: &cics::Receipt<'_>) {
    json.raw(lead)
        .word("{\"resp\":", receipt.resp().name())
        .number(key!("eibresp"), receipt.resp().eibresp());
    json.word(key!("cause"), receipt.cause.name());
    grounds(json, receipt.cause.reason(), receipt.basis);
    json.flag(key!("observed"), receipt.basis.is_observed()).hex(key!("receive"), receipt.receive);
    if let Some(map) = receipt.map {
        json.string(key!("map"), map.name()).string(key!("mapset"), map.mapset());
    }
    if let Some(area) = receipt.area {
        json.list(key!("fields"), receipt.fields(), |json, mapped| {
            json.string("{\"name\":", mapped.field.name())
                .small(key!("l"), mapped.l)
                .byte(key!("f"), mapped.f)
                .hex(key!("i"), mapped.i)
                .raw("}");
        });
        json.hex(key!("area"), area);
    }
}

pub(super) fn cics_json(json: &mut Json<'_>, cics: &cics::Prediction<'_>, input: &Input<'_>) {
    receipt(json, key!("cics"), &cics.receipt);
    json.byte(key!("eibaid"), input.aid.code());
    if let Some(name) = input.aid.dfhaid() {
        json.raw(",\"dfhaid\":\"DFH").raw(name).raw("\"");
    }
    if let Some(cursor) = input.cursor {
        json.small(key!("eibcposn"), cursor.get());
    }
    json.optional(key!("transaction"), cics.transaction);
    json.flag(key!("starts_task"), cics.starts_task);
    json.when(key!("check"), cics.check.map(Check::name), Json::word);
    json.when(key!("handled_by"), cics.handled_by, Json::display);
    json.when(key!("abend"), cics.abend, Json::word);
    if let Some(how) = cics.map_match() {
        json.word(key!("map_match"), how.name());
    }
    if cics.other_maps().next().is_some() {
        json.strings(key!("other_maps"), cics.other_maps().take(20).map(|map| map.name()));
        json.strings(key!("other_mapsets"), cics.other_maps().take(20).map(|map| map.mapset()));
    }
    if cics.other_receipts().next().is_some() {
        json.list(key!("also"), cics.other_receipts(), |json, other| {
            receipt(json, "", &other);
            json.raw("}");
        });
    }
    if let Some(map) = cics.nearest_map() {
        json.string(key!("nearest_map"), &map.full_name());
    }
    if let Some(routing) = &cics.routing {
        json.number(",\"routing\":{\"dyrblgth\":", routing.dyrblgth)
            .hex(key!("buffer"), routing.buffer);
        if let Some(routed) = &routing.routed {
            receipt(json, key!("routed"), routed);
            json.raw("}");
        }
        json.raw("}");
    }
    json.strings(key!("notes"), cics.notes()).raw("}");
}

pub(super) fn ims_json(json: &mut Json<'_>, lead: &str, ims: &ims::Prediction<'_>) {
    json.raw(lead)
        .word("{\"action\":", ims.action().name())
        .word(key!("form"), ims.form().name())
        .word(key!("mode"), ims.mode().name());
    match ims.action() {
        ims::Action::Function(function) => json.word(key!("function"), function.name()),
        ims::Action::Switch => json.optional(key!("lterm"), ims.destination()),
        _ => json.optional(key!("transaction"), ims.destination()),
    };
    if let Some((ll, data)) = ims.ll().zip(ims.data()) {
        json.number(key!("ll"), ll)
            .hex(key!("zz"), Masked::open(&ims.zz()))
            .hex(key!("data"), data)
            .flag(key!("after_spa"), ims.follows_spa());
    }
    json.when(key!("format"), ims.format(), Json::string);
    json.when(key!("mid"), ims.mid(), Json::string);
    if ims.mid().is_some() && ims.data().is_some() {
        json.list(key!("segments"), ims.segments().enumerate(), |json, (at, data)| {
            json.number("{\"ll\":", data.len() + 4)
                .hex(key!("zz"), Masked::open(&ims.zz()))
                .hex(key!("data"), data);
            json.list(key!("fields"), ims.parts(at), |json, part| {
                json.string_or_null("{\"name\":", part.name.as_deref())
                    .optional(key!("state"), part.state.map(FieldState::name));
                json.word(key!("source"), part.source.name())
                    .number(key!("offset"), part.span.start + 4);
                json.hex(key!("data"), data.slice(part.span.clone())).raw("}");
            });
            json.raw("}");
        });
    }
    grounds(json, ims.reason(), ims.basis());
    json.strings(key!("notes"), ims.notes()).raw("}");
}
