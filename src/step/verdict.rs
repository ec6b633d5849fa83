//! Predictions in words.

use super::{Detail, compact_hex, flag};
use crate::base::text::counted;
use crate::base::{Basis, Check, Note};
use crate::cics::{PREFIX, Resp};
use crate::ebcdic::BLANK;
use crate::mask::{Masked, Run};
use crate::screen::FieldState;
use crate::session::Input;
use crate::{cics, ims};

/// One prediction in words.
pub(crate) struct Verdict {
    /// Such as `RECEIVE MAP ORDER` or `IMS DFS.EDT`.
    pub(crate) subject: String,
    pub(crate) result: String,
    pub(crate) tone: Tone,
    /// The name of the condition or action, if it is the one that the input's own program meets.
    pub(crate) outcome: Option<&'static str>,
    pub(crate) reason: &'static str,
    pub(crate) basis: Basis,
    /// Labelled lines.
    pub(crate) details: Vec<(&'static str, String)>,
    pub(crate) notes: Vec<Note>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tone {
    Good,
    /// It happens in every healthy session, and needs only a line.
    Routine,
    /// The program does not get the input in the usual way.
    Bad,
}

impl Verdict {
    pub(crate) fn all(input: &Input<'_>, detail: Detail) -> Vec<Self> {
        let mut all = input.cics.map(|cics| cics_verdicts(cics, input, detail)).unwrap_or_default();
        all.extend(input.ims.iter().map(|ims| ims_verdict(ims, input, detail)));
        all
    }
    pub(crate) fn notes_in_words(&self, cites_rules: bool) -> impl Iterator<Item = String> {
        self.notes
            .iter()
            .map(move |note| if cites_rules { note.to_string() } else { note.text.to_string() })
    }

    /// How sure it is, and with `cites_rules` by which rules.
    pub(crate) fn grounds(&self, cites_rules: bool) -> String {
        let mut text = String::with_capacity(64);
        text.extend([
            self.basis.certainty().name(),
            if self.basis.is_observed() { ", observed" } else { "" },
        ]);
        for (at, rule) in self.basis.rules().enumerate().filter(|_| cites_rules) {
            text.extend([if at == 0 { ": " } else { ", " }, rule]);
        }
        text
    }
}

fn counted_hex(bytes: Masked<'_>) -> String {
    format!(
        "{} {}",
        counted(bytes.len(), "byte") + if bytes.is_empty() { "" } else { ":" },
        compact_hex(bytes)
    )
}

fn receipt_verdict(subject: &str, receipt: &cics::Receipt<'_>, detail: Detail) -> Verdict {
    let mut details = Vec::new();
    if detail == Detail::Bytes || receipt.cause == cics::Cause::Unformatted {
        details.push(("plain RECEIVE", counted_hex(receipt.receive)));
    }
    if let Some((area, map)) = receipt.area.zip(receipt.map).filter(|_| detail == Detail::Bytes) {
        let text = match map.has_prefix {
            true => format!(
                "{} bytes: the {PREFIX}-byte prefix is left unchanged, then {}",
                area.len(),
                compact_hex(area.skip(PREFIX))
            ),
            false => counted_hex(area),
        };
        details.push(("input area", text));
    }
    Verdict {
        subject: receipt
            .map
            .map_or_else(|| subject.to_owned(), |map| format!("{subject} {}", map.name())),
        result: receipt.resp().name().to_owned(),
        tone: if receipt.resp() == Resp::Normal { Tone::Good } else { Tone::Bad },
        outcome: None,
        reason: receipt.cause.reason(),
        basis: receipt.basis,
        details,
        notes: Vec::new(),
    }
}

fn cics_verdicts(cics: &cics::Prediction<'_>, input: &Input<'_>, detail: Detail) -> Vec<Verdict> {
    let is_mapfail = cics.receipt.resp() == Resp::Mapfail;
    let subject = if is_mapfail { "If the program issues RECEIVE MAP" } else { "RECEIVE MAP" };
    let mut verdict = receipt_verdict(subject, &cics.receipt, detail);
    (verdict.outcome, verdict.notes) = (Some(cics.receipt.resp().name()), cics.notes());
    if is_mapfail && !cics.is_suspect_mapfail() {
        let is_routine = cics.starts_task || cics.receipt.cause == cics::Cause::ShortRead;
        verdict.tone = if is_routine { Tone::Routine } else { Tone::Good };
    }
    let others = cics
        .other_receipts()
        .map(|other| receipt_verdict("With FROM, RECEIVE MAP", &other, detail));
    if detail < Detail::Reasons {
        return std::iter::once(verdict).chain(others).collect();
    }
    let constant = input.aid.dfhaid().map_or(String::new(), |name| format!(" (DFH{name})"));
    let cursor = input.cursor.map_or("not transmitted".to_owned(), |cursor| cursor.to_string());
    let abend =
        cics.abend.map_or(String::new(), |abend| format!(" (abend {abend} if not handled)"));
    let eib = format!(
        "EIBAID X'{:02X}'{constant}, EIBCPOSN {cursor}, EIBRESP {}{abend}",
        input.aid.code(),
        cics.receipt.resp().eibresp()
    );
    verdict.details.insert(0, ("", eib));
    if verdict.tone == Tone::Routine && detail < Detail::Bytes {
        verdict.details.clear();
    }
    if verdict.tone == Tone::Routine && cics.starts_task {
        let transaction =
            cics.transaction.map_or("a transaction whose id is masked".to_owned(), |id| {
                format!("transaction {id}")
            });
        verdict.subject = format!("Starts {transaction}, unless one is pending. {subject}");
        verdict.reason = "Unformatted data cannot be mapped.";
    } else {
        verdict.details.extend(cics.transaction.map(|id| ("transaction id", id.to_owned())));
    }
    verdict.details.extend(
        cics.handled_by
            .map(|handler| ("HANDLE AID", format!("control goes to the label for {handler}"))),
    );
    if let Some(routing) = cics.routing.filter(|_| detail == Detail::Bytes) {
        verdict.details.push((
            "routing program",
            format!(
                "DYRBLGTH {}, and at DYRBPNTR {}",
                routing.dyrblgth,
                counted_hex(routing.buffer)
            ),
        ));
    }
    if cics.check == Some(Check::Confirmed) {
        let unread = Vec::from_iter(cics.receipt.fields_with_stand_ins()).join(", ");
        let exception = if unread.is_empty() {
            unread
        } else {
            format!(", as far as this clean capture tells: it lacks the I of {unread}")
        };
        verdict
            .details
            .push(("Confirmed", format!("the program got exactly these L, F and I{exception}")));
    }

    let routed = cics.routing.and_then(|routing| routing.routed).map(|routed| {
        let mut verdict = receipt_verdict("After INPUTMSG, RECEIVE MAP", &routed, Detail::Bytes);
        let filled = routed.fields().filter(|mapped| mapped.l > 0 || mapped.f != 0);
        verdict.details.extend(filled.map(|mapped| {
            (
                "field",
                format!(
                    "{} L={} F={} I={}",
                    mapped.field.name(),
                    mapped.l,
                    flag(mapped.f),
                    compact_hex(mapped.i)
                ),
            )
        }));
        verdict
    });
    std::iter::once(verdict).chain(others).chain(routed).collect()
}

fn ims_verdict(ims: &ims::Prediction<'_>, input: &Input<'_>, detail: Detail) -> Verdict {
    let form = match ims.form() {
        ims::Form::Edt => "DFS.EDT",
        ims::Form::Edtn => "DFS.EDTN",
        ims::Form::Mfs => "MFS",
    };
    let result = match (ims.action(), ims.destination()) {
        (ims::Action::Function(function), _) => format!("function {}", function.name()),
        (action, Some(destination)) => format!("{} to {destination}", action.name()),
        (action, None) => action.name().to_owned(),
    };
    let mut details = Vec::new();
    if ims.follows_spa() {
        details.push((
            "first GU",
            format!(
                "the SPA: LL, ZZZZ, the code {}and the work area",
                ims.destination().map_or(String::new(), |code| format!("{code} "))
            ),
        ));
    }
    for (at, data) in ims.segments().enumerate().filter(|_| detail >= Detail::Reasons) {
        let label = match ims.action() {
            _ if ims.follows_spa() || at > 0 => "next segment",
            ims::Action::Command => "command",
            _ => "segment",
        };
        let (ll, zz) = (data.len() + 4, u16::from_be_bytes(ims.zz()));
        // Under bypass the program gets the bytes themselves. MFS gives it fields, which follow as text.
        let shows_hex = detail == Detail::Bytes || ims.parts(at).is_empty();
        let hex = if shows_hex { format!(", data {}", compact_hex(data)) } else { String::new() };
        details.push((label, format!("LL {ll}, ZZ {zz:04X}{hex}")));
        let text = |bytes: Masked<'_>| format!("\"{}\"", bytes.redacted(input.screen.code_page));
        if ims.form() == ims::Form::Edt {
            details.push(("as text", text(data)));
        }
        for part in ims.parts(at) {
            let bytes = data.slice(part.span.clone());
            let is_text = bytes.runs().all(
                |run| !matches!(run, Run::Shown(shown) if shown.iter().any(|&byte| byte < BLANK)),
            );
            let origin =
                [part.name.as_deref(), part.state.map(FieldState::name)].into_iter().flatten();
            let origin: Vec<_> =
                origin.chain(Some(part.source.name()).filter(|&source| source != "data")).collect();
            let shown = if is_text { text(bytes) } else { format!("{bytes:?}") };
            details.push(("", format!("+{} {}: {shown}", part.span.start + 4, origin.join(", "))));
        }
    }
    let form = match (ims.format(), ims.mid()) {
        (Some(format), Some(mid)) => format!("{form}, format {format}, MID {mid}"),
        (Some(format), None) => format!("{form}, format {format}"),
        _ => form.to_owned(),
    };
    Verdict {
        subject: if ims.mode() == ims::Mode::Plain {
            format!("IMS {form}")
        } else {
            format!("IMS {form}, {}", ims.mode().name())
        },
        result,
        tone: match ims.action() {
            ims::Action::Rejected | ims::Action::Discarded => Tone::Bad,
            _ => Tone::Good,
        },
        outcome: Some(ims.action().name()),
        reason: ims.reason(),
        basis: ims.basis(),
        details,
        notes: ims.notes(),
    }
}
