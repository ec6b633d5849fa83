//! A key, and what the operator did before it.

use super::field::{Prominence, typed};
use super::{Detail, Field, Verdict};
use crate::base::text::counted;
use crate::screen::{FieldState, FieldText};
use crate::session::Input;

/// More such fields would bury those that changed, so they are then only named.
const MOST_LOST_ROWS: usize = 4;
const MOST_NAMED: usize = 24;

/// A key as a report shows it. It holds no hidden text and borrows nothing, so it can wait for its
/// [`Answer`](super::Answer).
#[derive(Default)]
pub(crate) struct Step {
    /// Such as `ENTER, cursor at row 5, column 18`.
    pub(crate) heading: String,
    /// The data that came with no SBA.
    pub(crate) text: Option<FieldText>,
    pub(crate) fields: Vec<Field>,
    /// What to say if its screen is not simply the host's latest.
    pub(crate) doubt: Option<&'static str>,
    pub(crate) verdicts: Vec<Verdict>,
}

impl Step {
    pub(crate) fn of(input: &Input<'_>, detail: Detail) -> Self {
        let mut fields = Field::all(input, detail);
        let is_named = |field: &&mut Field| field.prominence == Prominence::Named;
        if fields.iter_mut().filter(is_named).count() <= MOST_LOST_ROWS {
            fields.iter_mut().filter(is_named).for_each(|field| field.prominence = Prominence::Row);
        }
        Self {
            heading: if detail >= Detail::Reasons { heading(input) } else { String::new() },
            text: input.unformatted_text(),
            fields,
            doubt: doubt(input),
            verdicts: if detail > Detail::Typing {
                Verdict::all(input, detail)
            } else {
                Vec::new()
            },
        }
    }

    /// Such as `TOWN="Perth", PHONE erased`, for a step of [`Detail::Typing`].
    pub(crate) fn typing(&self) -> String {
        let fields = self.fields.iter().map(Field::typing_in_words);
        Vec::from_iter(self.text.iter().map(typed).chain(fields)).join(", ")
    }

    pub(crate) fn quoted_text(&self) -> Option<String> {
        self.text.as_ref().map(|text| format!("\"{}\"", text.text))
    }

    fn those(&self, wanted: Prominence) -> impl Iterator<Item = &Field> + Clone {
        self.fields.iter().filter(move |field| field.prominence == wanted)
    }

    /// The fields that are not notable, in a sentence or two. Empty if there are none.
    pub(crate) fn other_fields(&self) -> String {
        let named = self.those(Prominence::Named);
        let names =
            named.clone().take(MOST_NAMED).map(Field::called).filter(|name| !name.is_empty());
        let (mut names, count) = (Vec::from_iter(names.map(str::to_owned)), named.count());
        names.extend((names.len() < count).then(|| format!("{} others", count - names.len())));
        let lost = (count > 0).then(|| {
            format!(
                "{count} untouched fields show text that the program does not get: {}.",
                names.join(", ")
            )
        });
        let is_first = count == 0 && !self.fields.iter().any(Field::is_notable);
        Vec::from_iter(lost.into_iter().chain(count_up(self.those(Prominence::Counted), is_first)))
            .join(" ")
    }
}

fn heading(input: &Input<'_>) -> String {
    let cursor =
        input.cursor.map(|cursor| format!(", cursor at {}", input.screen.size().describe(cursor)));
    let partition = input.partition.map(|id| format!(" in partition {id}"));
    let assumed = if input.data_offset == 0 { " (not in the data)" } else { "" };
    format!("{}{assumed}{}{}", input.aid, partition.unwrap_or_default(), cursor.unwrap_or_default())
}

/// `is_first` says that no field has been spoken of.
fn count_up<'r>(rest: impl Iterator<Item = &'r Field>, is_first: bool) -> Option<String> {
    let (mut counts, mut empty) = ([0_usize; 3], [0_usize; 3]);
    for field in rest {
        let kind = match field.state {
            FieldState::Resent if field.has_mdt_from_host => 0,
            FieldState::Resent => 1,
            FieldState::Untouched => 2,
            _ => continue,
        };
        counts[kind] += 1;
        empty[kind] += usize::from(field.mapped.as_ref().is_some_and(|mapped| mapped.f != 0));
    }
    let mut parts = Vec::new();
    for (kind, count) in counts.into_iter().enumerate().filter(|&(_, count)| count > 0) {
        let fields = if is_first && parts.is_empty() {
            counted(count, "field")
        } else {
            format!("{count} more")
        };
        let empty = if empty[kind] > 0 {
            format!(" ({} empty, with F=80)", empty[kind])
        } else {
            String::new()
        };
        parts.push(match kind {
            0 => format!("{fields} came back unchanged, by FSET{empty}"),
            1 => format!(
                "{fields} came back unchanged, with the MDT still on from earlier typing{empty}"
            ),
            _ => format!(
                "{fields} {} untouched, and not sent",
                if count == 1 { "was" } else { "were" }
            ),
        });
    }

    (!parts.is_empty()).then(|| parts.join("; ") + ".")
}

fn doubt(input: &Input<'_>) -> Option<&'static str> {
    if input.lacks_ims_code {
        Some(
            "What IMS does with this input cannot be told, since this clean capture has stand-ins for the text that decides it.",
        )
    } else if input.crossed {
        Some(
            "This key crossed the host's latest record on the wire, and is read against the screen that the terminal had.",
        )
    } else if input.is_doubtful {
        Some(
            "This input fits an earlier screen and not the present one. It may have crossed the host's latest record, so its fields are in doubt.",
        )
    } else if !input.screen.is_known() && !input.aid.is_short_read() && input.text.is_none() {
        Some(
            "The screen is not known, so untouched fields may be missing, and resent ones count as entered or erased.",
        )
    } else {
        None
    }
}
