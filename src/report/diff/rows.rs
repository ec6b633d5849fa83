//! A comparison as CSV: a row for each difference.

use super::words::Words;
use crate::compare::Comparison;
use crate::report::encode::csv::{Cell, columns, header, write_rows};

columns! {
    struct Row {
        number, kind, old_session, new_session, old_record, new_record, name, label, row, column,
        old, new, masked, certainty, cause, count, message,
    }
}

pub(super) fn write(comparison: &Comparison<'_>, out: &mut Vec<u8>) {
    out.extend(header::<Row>());
    for (number, words) in (1_usize..).zip(Words::of_all(comparison)) {
        let difference = words.difference;
        let [old_session, new_session] = difference.sessions.map(Cell::own_if);
        let [old_record, new_record] = difference.records.map(Cell::own_if);
        let [old, new] = words.values().map(Cell::text_if);
        let position = difference.subject.position();
        let row = Row {
            number: Cell::own(number),
            kind: Cell::word(difference.topic.kind().name()),
            old_session,
            new_session,
            old_record,
            new_record,
            name: Cell::text_if(difference.subject.name),
            label: Cell::text_if(words.label()),
            row: Cell::own_if(position.map(|position| position.row)),
            column: Cell::own_if(position.map(|position| position.column)),
            old,
            new,
            masked: Cell::own(words.is_masked()),
            certainty: Cell::own_if(difference.certainty.map(|certainty| certainty.name())),
            cause: Cell::own_if(difference.cause.map(|cause| cause + 1)),
            count: Cell::own(difference.count),
            message: Cell::text(words.sentence(true)),
        };
        write_rows([row], out);
    }
}
