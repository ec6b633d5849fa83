//! Predictions in words, for the table and the page.

use super::fields::{compact_hex, flag};
use crate::base::{Basis, Check};
use crate::cics::{self, PREFIX, Resp};
use crate::ebcdic::BLANK;
use crate::ims;
use crate::screen::FieldState;
use crate::secret::{Masked, Run};
use crate::session::Input;

/// One prediction in words.
pub(super) struct Outcome {
    /// Such as `RECEIVE MAP ORDER` or `IMS DFS.EDT`.
    pub(super) subject: String,
    pub(super) result: String,
    /// The program does not get the input in the usual way.
    pub(super) is_failure: bool,
    /// It happens in every healthy session, and needs only a line.
    pub(super) is_routine: bool,
    pub(super) reason: &'static str,
    pub(super) basis: Basis,
    /// Labelled lines.
    pub(super) details: Vec<(&'static str, String)>,
    pub(super) notes: Vec<String>,
}

impl Outcome {
    /// How sure it is, and with `cites_rules` by which rules.
    pub(super) fn grounds(&self, cites_rules: bool) -> String {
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

/// A note without the rule ids that it has in parentheses, such as `(BMS-23)`.
pub(super) fn without_rules(note: &str) -> String {
    let is_rule = |id: &str| {
        id.split_once('-').is_some_and(|(family, number)| {
            ["BMS", "DS", "DYR", "IMS", "MAP", "MFS", "TC", "UC"].contains(&family)
                && number.bytes().all(|byte| byte.is_ascii_digit())
        })
    };
    let mut parts = note.split(" (");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.split_once(')') {
            Some((inside, rest)) if inside.split(", ").all(is_rule) => text += rest,
            _ => text.extend([" (", part]),
        }
    }
    text
}

/// `verbose` adds whole buffers.
pub(super) fn outcomes(input: &Input<'_>, verbose: bool) -> Vec<Outcome> {
    let cics = input.cics.into_iter().flat_map(|cics| cics_outcomes(cics, input, verbose));
    cics.chain(input.ims.iter().map(|ims| ims_outcome(ims, input, verbose))).collect()
}

fn counted_hex(bytes: Masked<'_>) -> String {
    format!(
        "{} {}",
        crate::base::text::counted(bytes.len(), "byte") + if bytes.is_empty() { "" } else { ":" },
        compact_hex(bytes)
    )
}

fn receipt_outcome(subject: &str, receipt: &cics::Receipt<'_>, verbose: bool) -> Outcome {
    let mut details = Vec::new();
    if verbose || receipt.cause == cics::Cause::Unformatted {
        details.push(("plain RECEIVE", counted_hex(receipt.receive)));
    }
    if let Some((area, map)) = receipt.area.zip(receipt.map).filter(|_| verbose) {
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
    Outcome {
        subject: receipt
            .map
            .map_or_else(|| subject.to_owned(), |map| format!("{subject} {}", map.name())),
        result: receipt.resp().name().to_owned(),
        is_failure: receipt.resp() != Resp::Normal,
        is_routine: false,
        reason: receipt.cause.reason(),
        basis: receipt.basis,
        details,
        notes: Vec::new(),
    }
}

fn cics_outcomes(cics: &cics::Prediction<'_>, input: &Input<'_>, verbose: bool) -> Vec<Outcome> {
    let is_mapfail = cics.receipt.resp() == Resp::Mapfail;
    let subject = if is_mapfail { "If the program issues RECEIVE MAP" } else { "RECEIVE MAP" };
    let mut outcome = receipt_outcome(subject, &cics.receipt, verbose);
    outcome.is_routine =
        is_mapfail && (cics.starts_task || cics.receipt.cause == cics::Cause::ShortRead);
    outcome.is_failure &= !is_mapfail || cics.is_suspect_mapfail();
    let constant = input.aid.dfhaid().map_or(String::new(), |name| format!(" (DFH{name})"));
    let cursor = input.cursor.map_or("not transmitted".to_owned(), |cursor| cursor.to_string());
    let abend =
        cics.abend.map_or(String::new(), |abend| format!(" (abend {abend} if not handled)"));
    let eib = format!(
        "EIBAID X'{:02X}'{constant}, EIBCPOSN {cursor}, EIBRESP {}{abend}",
        input.aid.code(),
        cics.receipt.resp().eibresp()
    );
    outcome.details.insert(0, ("", eib));
    if outcome.is_routine && !verbose {
        outcome.details.clear();
    }
    if outcome.is_routine && cics.starts_task {
        let transaction =
            cics.transaction.map_or("a transaction whose id is masked".to_owned(), |id| {
                format!("transaction {id}")
            });
        outcome.subject = format!("Starts {transaction}, unless one is pending. {subject}");
        outcome.reason = "Unformatted data cannot be mapped.";
    } else {
        outcome.details.extend(cics.transaction.map(|id| ("transaction id", id.to_owned())));
    }
    outcome.details.extend(
        cics.handled_by
            .map(|handler| ("HANDLE AID", format!("control goes to the label for {handler}"))),
    );
    if let Some(routing) = cics.routing.filter(|_| verbose) {
        outcome.details.push((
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
        outcome
            .details
            .push(("Confirmed", format!("the program got exactly these L, F and I{exception}")));
    }
    outcome.notes = cics.notes().map(str::to_owned).collect();
    let routed = cics.routing.and_then(|routing| routing.routed).map(|routed| {
        let mut outcome = receipt_outcome("After INPUTMSG, RECEIVE MAP", &routed, true);
        let filled = routed.fields().filter(|mapped| mapped.l > 0 || mapped.f != 0);
        outcome.details.extend(filled.map(|mapped| {
            (
                "field",
                format!(
                    "{} L={} F={} I={}",
                    mapped.field.name(),
                    mapped.l,
                    flag(&mapped),
                    compact_hex(mapped.i)
                ),
            )
        }));
        outcome
    });
    let others = cics
        .other_receipts()
        .map(|other| receipt_outcome("With FROM, RECEIVE MAP", &other, verbose));
    std::iter::once(outcome).chain(others).chain(routed).collect()
}

fn ims_outcome(ims: &ims::Prediction<'_>, input: &Input<'_>, verbose: bool) -> Outcome {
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
    for (at, data) in ims.segments().enumerate() {
        let label = match ims.action() {
            _ if ims.follows_spa() || at > 0 => "next segment",
            ims::Action::Command => "command",
            _ => "segment",
        };
        let (ll, zz) = (data.len() + 4, u16::from_be_bytes(ims.zz()));
        // Under bypass the program gets the bytes themselves. MFS gives it fields, which follow as text.
        let shows_hex = verbose || ims.parts(at).is_empty();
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
    Outcome {
        subject: if ims.mode() == ims::Mode::Plain {
            format!("IMS {form}")
        } else {
            format!("IMS {form}, {}", ims.mode().name())
        },
        result,
        is_failure: matches!(ims.action(), ims::Action::Rejected | ims::Action::Discarded),
        is_routine: false,
        reason: ims.reason(),
        basis: ims.basis(),
        details,
        notes: ims.notes().map(str::to_owned).collect(),
    }
}
