//! The findings for what is wrong in a 3270 record.

use crate::base::{Finding, FindingCode, Findings};
use crate::datastream::{Address, Fault, FaultKind, Inbound, ScreenSize};
use crate::screen::{Mismatch, Reception, Sent, WriteFault};

/// A record that is known to be cut has no fault in ending early.
#[cold]
pub(super) fn malformed(fault: Fault, is_whole: bool, findings: &mut Findings) {
    if is_whole || !matches!(fault.kind, FaultKind::CutShort { .. }) {
        findings.add(|| wrong(fault.offset, fault.to_string()));
    }
}

pub(super) fn wrong(offset: usize, message: String) -> Finding {
    Finding::new(FindingCode::MalformedRecord, message).at_offset(offset)
}

pub(super) fn out_of_range(
    what: &str,
    offset: usize,
    address: Address,
    size: ScreenSize,
) -> Finding {
    let message = format!(
        "the {what} at offset {offset} has address {address}, outside the {size} screen; if the screen is larger, give --model or --size"
    );
    Finding::new(FindingCode::AddressOutOfRange, message).at_offset(offset)
}

/// Checks the AID and the cursor address.
#[inline]
pub(super) fn check_header(inbound: &Inbound<'_>, size: ScreenSize, findings: &mut Findings) {
    let aid = inbound.aid();
    if !aid.is_defined() {
        findings.add(|| wrong(0, format!("X'{:02X}' at offset 0 is not an AID", aid.code())));
    }
    if let Some(cursor) = inbound.cursor().filter(|cursor| cursor.index() >= size.positions()) {
        findings.add(|| out_of_range("cursor", 1, cursor, size));
    }
}

#[cold]
pub(super) fn in_write(
    fault: WriteFault,
    size: ScreenSize,
    is_whole: bool,
    findings: &mut Findings,
) {
    let passed_over = |offset, what: String| wrong(offset, what + ", and was passed over");
    match fault {
        WriteFault::Malformed(fault) => malformed(fault, is_whole, findings),
        WriteFault::OutOfRange { offset, order, address } => {
            findings.add(|| out_of_range(order, offset, address, size))
        }
        WriteFault::UnknownOrder { offset, code } => findings.add(|| {
            let what =
                format!("X'{code:02X}' at offset {offset} is neither an order nor a character");
            passed_over(offset, what)
        }),
        WriteFault::NoFieldToModify { offset, at } => findings.add(|| {
            let place = size.describe(at);
            passed_over(offset, format!("the MF at offset {offset} finds no attribute at {place}"))
        }),
        WriteFault::PastGuessedEnd => findings.add(|| past_guessed_end(size)),
    }
}

/// `was_whole` says that the record reached the model with its end.
#[cold]
pub(super) fn in_input(
    inbound: &Inbound<'_>,
    reception: &Reception,
    sent: &[Sent],
    size: ScreenSize,
    was_whole: bool,
    findings: &mut Findings,
) {
    if let Some(fault) = inbound.header_fault() {
        malformed(fault, was_whole, findings);
    }
    for (field, found) in sent.iter().filter_map(|field| Some((field, field.mismatch?))) {
        findings.add(|| mismatch(found, field, size));
    }
    if let Some(fault) = reception.fault {
        malformed(fault, was_whole, findings);
    }
    if let Some(text) = reception.text.as_ref().filter(|_| reception.is_text_mismatch) {
        findings.add(|| unaddressed(text.start));
    }
}

fn mismatch(mismatch: Mismatch, field: &Sent, size: ScreenSize) -> Finding {
    let (offset, place) = (field.span.start - 3, size.describe(field.address));
    let (code, message) = match mismatch {
        Mismatch::OutOfRange => return out_of_range("SBA", offset, field.address, size),
        Mismatch::StartsNoField => (
            FindingCode::NoSuchField,
            format!("the SBA at offset {offset} points to {place}, where no field starts"),
        ),
        Mismatch::ProtectedChanged => (
            FindingCode::ProtectedFieldChanged,
            format!("the protected field at {place} came back changed, which no keyboard can do"),
        ),
        Mismatch::TooLong { room } => (
            FindingCode::FieldOverflow,
            format!("the field at {place} has {room} positions, but came back with more"),
        ),
    };
    Finding::new(code, message).at_offset(offset)
}

fn unaddressed(offset: usize) -> Finding {
    let message = format!("the data at offset {offset} has no SBA, although the screen has fields");
    Finding::new(FindingCode::NoSuchField, message).at_offset(offset)
}

/// A write wraps in the model, but a larger terminal would go on.
fn past_guessed_end(size: ScreenSize) -> Finding {
    let message = format!(
        "the screen size was never announced, and this write runs past the end of the {size} that is assumed, so its fields may be elsewhere; --model or --size sets the size"
    );
    Finding::new(FindingCode::ScreenSizeGuessed, message)
}
