//! What the page's script is told of one event.

use serde::Serialize;

use crate::base::Finding;
use crate::base::text::lapse;
use crate::report::dissect::{self, Piece};
use crate::report::fields::{FieldRow, compact_hex, doubt, field_rows, flag};
use crate::report::look::Look;
use crate::report::outcome::outcomes;
use crate::report::{Options, answer, describe};
use crate::screen::Screen;
use crate::session::{Event, EventKind, Exchange, Input};

/// Text, CSS classes, and the address of the field.
type Run = (String, String, Option<u16>);

/// The cells of a table row, and the address of the field that it is about.
type Row = (Vec<String>, Option<u16>);

#[derive(Serialize)]
struct Verdict {
    subject: String,
    result: String,
    failure: bool,
    routine: bool,
    reason: &'static str,
    grounds: String,
    details: Vec<(&'static str, String)>,
    notes: Vec<String>,
}

#[derive(Default, Serialize)]
pub(super) struct Step {
    session: u64,
    record: Option<u64>,
    place: String,
    time: Option<String>,
    /// `key`, `host` or `other`.
    kind: &'static str,
    title: String,
    mapfail: bool,
    slow: bool,
    /// Of a key: how long it took, and what went wrong.
    wait: Option<String>,
    trouble: Option<String>,
    /// Labelled lines on what the host said.
    answer: Vec<(&'static str, String)>,
    findings: Vec<String>,
    doubt: Option<String>,
    verdicts: Vec<Verdict>,
    columns: u16,
    screen: Vec<Vec<Run>>,
    fields: Vec<Row>,
    pieces: Vec<Row>,
}

fn place_of(event: &Event<'_>) -> String {
    event.place.to_string()
}

fn run((look, text): (Look, String)) -> Run {
    let flags = [
        (look.is_reverse, " rev"),
        (look.is_underscored, " und"),
        (look.is_cursor, " cursor"),
        (look.is_mark, " mark"),
        (look.is_wide, " wide"),
    ];
    let mut classes = format!("c{}", look.colour);
    classes.extend(flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, class)| class));
    classes.extend(look.state.filter(|_| !look.is_mark).map(|state| format!(" {}", state.name())));
    (text, classes, look.field.map(|address| address.get()))
}

impl Step {
    /// `None` for an event that is not worth a step.
    pub(super) fn of(event: &Event<'_>, options: Options) -> Option<Self> {
        let mut step = Self {
            session: event.session.map_or(0, |session| session.number),
            place: place_of(event),
            time: event.place.time().map(|_| options.zone.format(event.place, "%F %T%.3f")),
            kind: "other",
            ..Self::default()
        };
        match (event.kind, event.session) {
            (EventKind::Input(input), _) => step.set_input(input),
            (EventKind::Message(message), _) if message.key.is_some() => {
                (step.kind, step.title) = ("key", describe::message(message))
            }
            (
                EventKind::Output(_)
                | EventKind::Reply(_)
                | EventKind::Bind(_)
                | EventKind::Message(_),
                _,
            ) if options.brief => return None,
            (EventKind::SessionEnd, Some(session)) => step.title = describe::ending(session)?,
            (EventKind::Output(output), Some(session)) => {
                (step.record, step.kind, step.title) =
                    (Some(output.record), "host", describe::output(output));
                step.answer.extend(output.text.map(|text| ("Text", text.to_owned())));
                step.answer.extend(
                    output
                        .message
                        .and_then(|message| message.meaning())
                        .map(|meaning| ("Meaning", meaning.to_owned())),
                );
                step.doubt = output.ims_read.map(|read| read.reason().to_owned());
                if let Some(screen) = output.screen {
                    step.set_screen(screen, &[]);
                }
                step.set_pieces(dissect::output(output, session.code_page));
            }
            (EventKind::Reply(reply), Some(session)) => {
                (step.record, step.title) = (Some(reply.record), describe::reply(reply));
                step.set_pieces(dissect::reply(reply, session.code_page));
            }
            (EventKind::Bind(bind), _) => step.title = describe::bind(bind),
            (EventKind::Message(message), _)
                if options.verbose || !describe::is_routine(message) =>
            {
                step.title = describe::message(message);
                message.screen.into_iter().for_each(|panel| step.set_screen(panel, &[]));
            }
            (EventKind::Finding(finding), _) => {
                step.title = finding.code.name().to_owned();
                step.add_finding(finding);
            }
            (EventKind::Reading(text), _) => text.clone_into(&mut step.title),
            _ => return None,
        }
        Some(step)
    }

    pub(super) fn is_at(&self, event: &Event<'_>) -> bool {
        self.place == place_of(event)
    }

    pub(super) fn record(&self) -> Option<u64> {
        self.record
    }

    pub(super) fn is_input(&self) -> bool {
        self.kind == "key" && self.record.is_some()
    }

    /// Adds an event that is about this step.
    pub(super) fn add(&mut self, event: &Event<'_>) {
        match (event.kind, event.session) {
            (EventKind::Finding(finding), _) => self.add_finding(finding),
            (EventKind::Exchange(exchange), _) => self.add_answer(exchange),
            (EventKind::System(evidence), Some(session)) => {
                self.answer.push(("", describe::system(session, evidence)))
            }
            _ => {}
        }
    }

    fn add_answer(&mut self, exchange: &Exchange<'_>) {
        (self.mapfail, self.slow) =
            (exchange.is_mapfail(), exchange.whole_wait() > Some(answer::SLOW));
        (self.wait, self.trouble) = (exchange.whole_wait().map(lapse), answer::trouble(exchange));
        self.answer.extend(exchange.response_time.map(|time| ("Answered after", lapse(time))));
        self.answer.extend(
            Some(answer::text(exchange))
                .filter(|text| !text.is_empty())
                .map(|text| ("Answer", text.to_owned())),
        );
        self.answer.extend(answer::remarks(exchange).into_iter().map(|remark| ("", remark)));
    }

    fn add_finding(&mut self, finding: &Finding) {
        self.findings.push(format!("{}: {}", finding.code.name(), finding.message));
    }

    /// Roughly its size in the page.
    pub(super) fn size(&self) -> usize {
        let runs =
            self.screen.iter().flatten().map(|(text, classes, _)| text.len() + classes.len() + 12);
        let cells = self
            .fields
            .iter()
            .chain(&self.pieces)
            .flat_map(|(cells, _)| cells)
            .map(|cell| cell.len() + 5);
        let details = self
            .verdicts
            .iter()
            .flat_map(|verdict| &verdict.details)
            .map(|(_, text)| text.len() + 20);
        900 + self.title.len() + runs.chain(cells).chain(details).sum::<usize>()
    }

    fn set_input(&mut self, input: &Input<'_>) {
        let size = input.screen.size();
        let cursor = input
            .cursor
            .map_or(String::new(), |cursor| format!(", cursor at {}", size.describe(cursor)));
        (self.record, self.kind, self.title) =
            (Some(input.record), "key", format!("{}{cursor}", input.aid));
        let rows = field_rows(input);
        self.doubt = doubt(input).map(str::to_owned);
        self.set_screen(input.screen, &rows);
        self.set_pieces(dissect::input(input));
        for field in &rows {
            let (row, column) = size.row_and_column(field.address);
            let mut cells = vec![
                field.called().to_owned(),
                format!("{row},{column}"),
                field.state.name().to_owned(),
                field.sent(),
            ];
            cells.extend(
                field
                    .mapped
                    .iter()
                    .flat_map(|mapped| [mapped.l.to_string(), flag(mapped), compact_hex(mapped.i)]),
            );
            self.fields.push((cells, Some(field.address.get())));
        }
        let verdict = |outcome: crate::report::outcome::Outcome| Verdict {
            grounds: outcome.grounds(),
            subject: outcome.subject,
            result: outcome.result,
            failure: outcome.is_failure,
            routine: outcome.is_routine,
            reason: outcome.reason,
            details: outcome.details,
            notes: outcome.notes,
        };
        self.verdicts = outcomes(input, true).into_iter().map(verdict).collect();
    }

    fn set_screen(&mut self, screen: Screen<'_>, fields: &[FieldRow<'_>]) {
        self.columns = screen.size().columns();
        for mut row in Look::rows(screen, fields) {
            let is_invisible = |(look, text): &mut (Look, String)| {
                text.trim().is_empty()
                    && look.state.is_none()
                    && !(look.is_cursor || look.is_reverse || look.is_underscored)
            };
            while row.pop_if(is_invisible).is_some() {}
            self.screen.push(row.into_iter().map(run).collect());
        }
    }

    fn set_pieces(&mut self, pieces: Vec<Piece<'_>>) {
        let row = |piece: Piece<'_>| {
            (
                vec![
                    piece.offset.to_string(),
                    compact_hex(piece.bytes),
                    piece.order.to_owned(),
                    piece.meaning,
                ],
                piece.field.map(|address| address.get()),
            )
        };
        self.pieces = pieces.into_iter().map(row).collect();
    }
}
