//! What the page is told of each event. Rows that many events have in common are JSON already.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use crate::base::text::file_name;
use crate::report::{Draft, Options, Writer};
use crate::screen::Screen;
use crate::session::{Event, EventKind, Input, Session};
use crate::step::dissect::Piece;
use crate::step::{
    Answer, Appearance, Detail, Field, Step, Tone, Verdict, compact_hex, describe, dissect,
};

/// A line of the page, as JSON. `data.js` gives the form of each kind.
pub(super) type Row = String;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    Key,
    /// A record from the host that answers a key.
    Answer,
    Host,
    #[default]
    Other,
}

/// One record or message.
#[derive(Default)]
pub(crate) struct Part {
    pub(super) kind: Kind,
    pub(super) record: Option<u64>,
    pub(super) title: String,
    /// What the screen says, in a few words.
    pub(super) summary: String,
    pub(super) verdicts: Vec<Row>,
    /// Labelled lines.
    pub(super) remarks: Vec<Row>,
    pub(super) columns: u16,
    pub(super) screen: Vec<Row>,
    pub(super) fields: Vec<Row>,
    /// A sentence on those that are folded away.
    pub(super) other_fields: String,
    /// Each with its length in bytes, so that the page can work out the offsets.
    pub(super) pieces: Vec<Row>,
    /// The options that let it show what would be masked: hidden data, and unknown screens.
    pub(super) shows: [bool; 2],
    /// It reports an abend, so even a full page draws its screen.
    pub(super) is_abend: bool,
}

pub(crate) enum Item {
    Part(Box<Part>),

    Answer(Box<Answer>),
    Finding {
        code: &'static str,
        message: String,
        record: Option<u64>,
    },
    Remark(Row),
    /// With how the session ended, if that was seen.
    End(Option<String>),
}

pub(crate) struct Note {
    /// What belongs to no session is number 0.
    pub(super) session: u64,
    pub(super) description: String,
    pub(super) file: String,
    pub(super) place: String,
    /// In milliseconds, on the clock that people read.
    pub(super) time: Option<i64>,
    pub(super) guesses_characters: bool,
    pub(super) item: Item,
}

pub(crate) struct PartWriter {
    pub(super) options: Options,
    /// To draw every screen of a long capture, for the few that a full page takes, would be slow.
    pub(super) is_full: Arc<AtomicBool>,
}

fn json(row: impl Serialize) -> Row {
    serde_json::to_string(&row).expect("a row has no map with odd keys")
}

pub(super) fn remark(label: &str, text: &str) -> Row {
    json((label, text))
}

impl PartWriter {
    fn item(&self, event: &Event<'_>) -> Option<Item> {
        let Options { brief, verbose, .. } = self.options;
        let (mut part, draws) = (Part::default(), !self.is_full.load(Ordering::Relaxed));
        match (event.kind, event.session) {
            _ if event.is_part_of_transfer() && (brief || !verbose) => return None,
            (EventKind::Transfer(transfer), _) => part.title = describe::transfer(transfer),
            (EventKind::Message(message), _) if message.key.is_some() => {
                part.title = describe::message(message)
            }
            (
                EventKind::Output(_)
                | EventKind::Reply(_)
                | EventKind::Bind(_)
                | EventKind::Message(_),
                _,
            ) if brief => return None,
            (EventKind::Input(input), _) => part.set_input(input, self.options, draws),
            (EventKind::Output(output), Some(session)) => {
                part.kind = if output.answers.is_some() { Kind::Answer } else { Kind::Host };
                (part.record, part.title) = (Some(output.record), describe::output(output));
                output.text.unwrap_or_default().clone_into(&mut part.summary);
                let meaning = output
                    .message
                    .filter(|message| message.abend.is_none())
                    .and_then(|message| message.meaning());
                part.remarks.extend(meaning.map(|meaning| remark("Meaning", meaning)));
                part.remarks.extend(output.ims_read.map(|read| remark("IMS", read.reason())));
                part.is_abend = output.message.is_some_and(|message| message.is_abend());
                if draws || part.is_abend {
                    output.screen.into_iter().for_each(|screen| part.set_screen(screen, &[]));
                    part.set_pieces(dissect::output(output, session.code_page));
                }
            }
            (EventKind::Reply(reply), Some(session)) => {
                (part.record, part.title) =
                    (Some(reply.record), format!("terminal: {}", describe::reply(reply)));
                part.set_pieces(dissect::reply(reply, session.code_page));
            }
            (EventKind::Bind(bind), _) => part.title = describe::bind(bind),
            (EventKind::Message(message), _) if verbose || !describe::is_routine(message) => {
                part.title = describe::message(message);
                if let Some(panel) = message.screen {
                    part.set_screen(panel, &[]);
                }
            }
            (EventKind::Reading(text), _) => text.clone_into(&mut part.title),
            (EventKind::Exchange(exchange), _) => {
                return Some(Item::Answer(Box::new(Answer::of(exchange, false))));
            }
            (EventKind::Finding(finding), _) => {
                return Some(Item::Finding {
                    code: finding.code.name(),
                    message: finding.message.clone(),
                    record: finding.record,
                });
            }
            (EventKind::System(evidence), Some(session)) => {
                return Some(Item::Remark(remark("", &describe::system(session, evidence))));
            }
            (EventKind::SessionEnd, Some(session)) => {
                return Some(Item::End(describe::ending(session)));
            }
            _ => return None,
        }
        Some(Item::Part(Box::new(part)))
    }
}

impl Writer for PartWriter {
    type Note = Note;

    fn shows_text_before(&self) -> bool {
        true
    }

    fn shows_answer_text(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<Note>) {
        let Some(item) = self.item(event) else { return };
        let (zone, size) =
            (self.options.zone, if let Item::Part(part) = &item { part.size() } else { 0 });
        let offset = 1000 * i64::from(zone.offset_at(event.place).seconds());
        let describe = |session: &Session| describe::session(session, zone);
        let note = Note {
            session: event.session.map_or(0, |session| session.number),
            description: event.session.map_or("The capture as a whole".to_owned(), describe),
            file: file_name(event.file).to_owned(),
            place: event.place.to_string(),
            time: event.place.time().map(|time| time.unix_nanos().div_euclid(1_000_000) + offset),
            guesses_characters: describe::guesses_characters(event),
            item,
        };
        out.note(note, size + 256);
    }
}

fn classes(appearance: &Appearance) -> String {
    let flags = [
        (appearance.is_reverse, " rev"),
        (appearance.is_underscored, " und"),
        (appearance.is_cursor, " cursor"),
        (appearance.is_mark, " mark"),
        (appearance.is_wide, " wide"),
    ];
    let mut classes = format!("c{}", appearance.colour);
    classes.extend(flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, class)| class));
    classes.extend(
        appearance.state.filter(|_| !appearance.is_mark).map(|state| format!(" {}", state.name())),
    );
    classes
}

fn verdict(verdict: &Verdict, cites_rules: bool) -> Row {
    let Verdict { subject, result, reason, details, .. } = verdict;
    let tone = match verdict.tone {
        Tone::Good => "good",
        Tone::Routine => "",
        Tone::Bad => "bad",
    };
    let notes = Vec::from_iter(verdict.notes_in_words(cites_rules));
    json((subject, result, tone, reason, verdict.grounds(cites_rules), notes, details))
}

impl Part {
    fn size(&self) -> usize {
        let rows = [&self.verdicts, &self.remarks, &self.screen, &self.fields, &self.pieces]
            .into_iter()
            .flatten();
        size_of::<Self>()
            + self.title.len()
            + rows.map(|row| size_of::<Row>() + row.capacity()).sum::<usize>()
    }

    fn set_input(&mut self, input: &Input<'_>, options: Options, draws: bool) {
        let (step, shows_all) =
            (Step::of(input, Detail::Bytes), options.verbose || options.all_fields);
        self.record = Some(input.record);
        self.kind = if input.is_transfer { Kind::Other } else { Kind::Key };
        self.shows =
            [input.screen.shows_hidden(), !input.screen.is_known() && input.screen.shows_unknown()];
        self.remarks.extend(step.quoted_text().map(|text| remark("Unformatted text", &text)));
        self.remarks.extend(step.doubt.map(|doubt| remark("", doubt)));
        if draws {
            self.set_screen(input.screen, &step.fields);
            self.set_pieces(dissect::input(input));
        }
        for field in &step.fields {
            let name = match field.called() {
                "" => format!("{},{}", field.row, field.column),
                name => name.to_owned(),
            };
            let mut cells = vec![
                name,
                field.state.name().to_owned(),
                field.before_in_words(),
                field.after_in_words(),
            ];
            if let Some(mapped) = &field.mapped {
                cells.extend(mapped.in_words());
                cells.extend(options.verbose.then(|| compact_hex(mapped.i.view())));
            }
            self.fields.push(json((
                cells,
                field.address.get(),
                !(shows_all || field.is_notable()),
            )));
        }
        self.other_fields = if shows_all { String::new() } else { step.other_fields() };
        self.verdicts = step.verdicts.iter().map(|each| verdict(each, options.verbose)).collect();
        self.title = step.heading;
    }

    /// A row keeps its text in one piece, so that a search of the file finds what the screen shows.
    fn set_screen(&mut self, screen: Screen<'_>, fields: &[Field]) {
        self.columns = screen.size().columns();
        let mut rows: Vec<Vec<(Appearance, String)>> =
            vec![Vec::new(); screen.size().rows().into()];
        Appearance::each_run(screen, fields, |row, appearance, text| match rows[row].last_mut() {
            Some((last, run)) if *last == appearance && !appearance.is_wide => run.push_str(text),
            _ => rows[row].push((appearance, text.to_owned())),
        });
        for mut row in rows {
            let is_invisible = |(appearance, text): &mut (Appearance, String)| {
                text.trim().is_empty()
                    && appearance.state.is_none()
                    && !(appearance.is_cursor || appearance.is_reverse || appearance.is_underscored)
            };
            while row.pop_if(is_invisible).is_some() {}
            let text: String = row.iter().map(|(_, text)| &text[..]).collect();
            let run = |(appearance, text): &(Appearance, String)| {
                (
                    text.encode_utf16().count(),
                    classes(appearance),
                    appearance.field.map(|address| address.get()),
                )
            };
            self.screen.push(json((text, row.iter().map(run).collect::<Vec<_>>())));
        }
    }

    fn set_pieces(&mut self, pieces: Vec<Piece<'_>>) {
        let row = |piece: Piece<'_>| {
            let field = piece.field.map(|address| address.get());
            json(((compact_hex(piece.bytes), piece.order, piece.meaning), field, piece.bytes.len()))
        };
        self.pieces = pieces.into_iter().map(row).collect();
    }
}
