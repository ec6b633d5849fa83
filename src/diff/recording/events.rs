//! Turns the events of one side into steps.

use std::rc::Rc;
use std::time::Duration;

use compact_str::ToCompactString;
use foldhash::{HashMap, HashSet};

use super::key::{InputReader, Prediction, PredictionReader};
use super::screen::{Coverage, Screen, ScreenReader};
use super::shared::{Names, digest};
use super::step::{CodePageSource, Key, Passing, Printer, RecordedSession, Recording, Step};
use super::text::{KeptText, Text};
use crate::base::{Finding, FindingCode, Place, Side, Timestamp};
use crate::datastream::{Aid, Command, Order, Outbound};
use crate::ebcdic::CodePage;
use crate::mask::FieldNames;
use crate::read::telnet::{DataType, Header};
use crate::read::wire::{Envelope, Payload};
use crate::screen;
use crate::screen::{Buffer, Marks};
use crate::session::{
    Event, EventKind, Input, Message, MessageKind, Output, Session, Sink, WireEvent,
};
use crate::settings::Settings;
use crate::text::differ_only_in_clock;

const MOST_LOSSES: usize = 10;

/// Of the commands that write, only Write may leave the cursor alone.
fn sets_cursor(output: &Output<'_>) -> bool {
    let has_order = |write: Outbound<'_>| {
        let mut orders = write.orders(output.address_mode).map_while(Result::ok);
        orders.any(|(_, order)| matches!(order, Order::InsertCursor))
    };
    output.command != Some(Command::Write)
        || Outbound::parse(output.bytes.unmasked()).is_ok_and(has_order)
}

fn text_bytes(output: &Output<'_>) -> usize {
    let write = Outbound::parse(output.bytes.unmasked()).into_iter();
    let orders = write.flat_map(|write| write.orders(output.address_mode).map_while(Result::ok));
    orders.map(|(span, order)| order.characters(&span).len()).sum()
}

pub(super) struct Steps<'a> {
    pub(super) recording: Recording,
    pub(super) wanted: Option<u64>,
    pub(super) last_session: u64,
    open: HashMap<u64, OpenSession>,
    names: Names,
    screens: ScreenReader<'a>,
    inputs: InputReader,
    pub(super) keys: usize,
    step_bytes: usize,
}

impl<'a> Steps<'a> {
    pub(super) fn new(settings: &'a Settings, ignored: &FieldNames, wanted: Option<u64>) -> Self {
        Self {
            recording: Recording {
                shows_hidden: settings.show_hidden,
                shows_unknown: settings.show_unknown,
                is_chosen: wanted.is_some(),
                masks_some: !settings.masks.is_empty() && !settings.masks.all,
                ..Recording::default()
            },
            wanted,
            last_session: 0,
            open: HashMap::default(),
            names: Names::new(settings.libraries(), ignored),
            screens: ScreenReader::new(settings.libraries()),
            inputs: InputReader::default(),
            keys: 0,
            step_bytes: 0,
        }
    }

    fn open(&mut self, session: &Session) -> &mut OpenSession {
        self.open_number(session.number)
    }

    fn open_number(&mut self, session: u64) -> &mut OpenSession {
        self.open.entry(session).or_insert_with(|| OpenSession {
            steps: vec![Step::default()],
            latest: Latest::default(),
            screen: None,
            code_page_source: CodePageSource::Unstated,
            passing: Default::default(),
            printer: Default::default(),
        })
    }

    pub(super) fn sessions(&self) -> usize {
        self.recording.sessions.len() + self.open.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.step_bytes + self.screens.bytes() + self.inputs.bytes()
    }

    fn output(&mut self, output: &Output<'_>, session: &Session, place: Place) {
        // A read command or a query leaves the screen as it was.
        let writes = output.wcc.is_some()
            || output.erases
            || output.command == Some(Command::EraseAllUnprotected);
        let starts_printer = output.wcc.is_some_and(|wcc| wcc.starts_printer());
        if starts_printer || (writes && session.is_printer) {
            self.open(session).printer.print(text_bytes(output), starts_printer);
        }
        let Some(screen) = output.screen.filter(|_| writes) else { return };
        self.note_passing_screen(session, place);
        let open = self.open(session);
        open.draw(screen, Some(output.record));
        open.latest.follows_gap &= !(output.erases && screen.is_known());
        let step = open.step();
        step.reach(place.time());
        step.erases |= output.erases;
        step.sets_cursor = step.sets_cursor || sets_cursor(output);
        if let Some(message) = output.message.filter(|message| message.is_abend()) {
            step.abend.get_or_insert_with(|| {
                message.abend.as_deref().unwrap_or("with no code to show").into()
            });
        }
    }

    fn input(&mut self, input: &Input<'_>, session: &Session, place: Place) {
        let sent = self.inputs.read(input, &mut self.names);
        let key = Key {
            name: input.aid.to_compact_string(),
            record: Some(input.record),
            cursor: input.cursor.map(|cursor| cursor.get()),
            screen: None,
            predictions: PredictionReader::read(input, &sent, &mut self.names),
            sent,
            unreadable: (!input.is_whole).then(|| digest(input.bytes.unmasked())),
            is_screen_known: input.screen.is_known(),
        };
        self.press(key, session, place);
        if input.aid == Aid::CLEAR {
            let open = self.open(session);
            (open.screen, open.latest.follows_gap) = (None, false);
        }
    }

    fn message(&mut self, message: &Message<'_>, session: &Session, place: Place) {
        let (name, line) = match (message.kind, message.from, message.key, message.screen) {
            (MessageKind::SscpLu, Side::Host, _, Some(screen)) => {
                let open = self.open(session);
                open.step().reach(place.time());
                return open.draw(screen, None);
            }
            (MessageKind::SscpLu, Side::Terminal, ..) => {
                ("ENTER", message.text.map(|text| text.to_string()))
            }
            (_, _, Some(name), _) => (name, None),
            (kind, ..) => return self.recording.has_telnet_text |= kind == MessageKind::Nvt,
        };
        let key = Key {
            name: name.into(),
            record: None,
            cursor: None,
            screen: None,
            sent: self.inputs.read_line(line.as_deref()),
            predictions: Box::default(),
            unreadable: None,
            is_screen_known: true,
        };
        self.press(key, session, place);
    }

    fn press(&mut self, key: Key, session: &Session, place: Place) {
        self.end_step(session);
        self.keys += 1;
        self.step_bytes +=
            size_of::<Step>() + key.predictions.iter().map(Prediction::bytes).sum::<usize>();
        let open = self.open(session);
        let screen = open.screen.clone().filter(|_| !open.latest.follows_gap);
        // A screen that was not drawn again takes no more memory, but is gone through again.
        let is_old = open.step().screen.is_none();
        let again =
            screen.as_ref().filter(|_| is_old).map_or(0, |screen| size_of_val(&screen.fields[..]));
        let key = Some(Key { screen, ..key });
        open.steps.push(Step {
            number: open.steps.len(),
            key,
            times: place.time().map(|time| [time; 2]),
            ..Step::default()
        });
        self.step_bytes += again;
    }

    /// The host is about to write on a screen that no key was pressed on.
    fn note_passing_screen(&mut self, session: &Session, place: Place) {
        let Some(open) = self.open.get_mut(&session.number) else { return };
        if open.latest.is_unread && !open.latest.is_from_vtam {
            let model = open.latest.screen(session.code_page);
            let screen = self.screens.read(model, false, &mut self.names);
            let step = &open.steps[open.steps.len() - 1];
            let stood = Timestamp::between(step.times.map(|[_, written]| written), place.time());
            open.passing.add(&screen, step.key.as_ref(), step.screen_record, stood);
        }
    }

    /// No more is coming in the step in hand.
    fn end_step(&mut self, session: &Session) {
        let Some(open) = self.open.get_mut(&session.number) else { return };
        if std::mem::take(&mut open.latest.is_unread) {
            let model = open.latest.screen(session.code_page);
            let screen = self.screens.read(model, open.latest.is_from_vtam, &mut self.names);
            let coverage = if open.latest.follows_gap { Coverage::Lost } else { screen.coverage };
            self.step_bytes += screen.bytes();
            open.screen = Some(Rc::new(Screen { coverage, ..screen }));
            open.step().screen = open.screen.clone();
        }
        let passing = open.passing.finish(open.screen.as_deref());
        let bytes = passing.iter().flatten().map(|each| size_of_val(each) + each.text.bytes());
        self.step_bytes += bytes.sum::<usize>();
        open.step().passing = passing;
    }

    fn finding(&mut self, finding: &Finding, session: Option<&Session>) {
        use FindingCode::*;
        let hides_traffic = match (finding.code, session) {
            (DamagedFile | UnsupportedLink | TlsDamaged, _) => true,
            // These are about other connections than the one that the user has chosen.
            (TlsNoKey | TlsWrongKey | TlsUnsupported, _) | (SnapLength | Gap | Limit, None) => {
                self.wanted.is_none()
            }
            _ => false,
        };
        if finding.code == DamagedFile {
            self.open.values_mut().for_each(|open| open.lose(Side::Terminal));
        }
        if hides_traffic && self.recording.losses.len() < MOST_LOSSES {
            self.recording.losses.insert(finding.message.clone());
        }
    }

    pub(super) fn learn_code_page(&mut self, session: u64, source: CodePageSource) {
        let open = self.open_number(session);
        open.code_page_source = open.code_page_source.max(source);
    }

    fn end(&mut self, session: &Session) {
        self.end_step(session);

        let Some(OpenSession { mut steps, code_page_source, printer, .. }) =
            self.open.remove(&session.number)
        else {
            return;
        };
        printer.add_to(&mut self.recording.printed);
        self.recording.may_lack_printing |=
            session.is_printer && steps.iter().any(|step| step.has_gap);
        if !session.is_printer && (steps.len() > 1 || steps[0].screen.is_some()) {
            steps.shrink_to_fit();
            self.recording.sessions.push(RecordedSession {
                about: session.clone(),
                steps,
                code_page_source,
            });
        }
    }
}

impl Sink for Steps<'_> {
    fn event(&mut self, event: &Event<'_>) {
        self.last_session =
            self.last_session.max(event.session.map_or(0, |session| session.number));
        if event.session.is_some_and(|session| !self.wants(session)) {
            return;
        }
        match (event.kind, event.session) {
            (EventKind::Finding(finding), session) => self.finding(finding, session),
            // Another file takes other blocks, so only a transfer's result and size are compared.
            (EventKind::Output(Output { is_transfer: true, .. }), _)
            | (EventKind::Input(Input { is_transfer: true, .. }), _) => {}
            (EventKind::Transfer(transfer), Some(session)) => {
                let mut steps = self.open(session).steps.iter_mut().rev();
                if let Some(step) = steps.find(|step| step.key_record() == transfer.record) {
                    step.transfer = Some(Box::new(transfer.clone()));
                }
            }
            (EventKind::Output(output), Some(session)) => self.output(output, session, event.place),
            (EventKind::Input(input), Some(session)) => self.input(input, session, event.place),
            (EventKind::Message(message), Some(session)) => {
                self.message(message, session, event.place)
            }
            (EventKind::Exchange(exchange), Some(session)) => {
                // Keys that send no record may have come since.
                let mut steps = self.open(session).steps.iter_mut().rev();
                if let Some(step) = steps.find(|step| step.key_record() == Some(exchange.record)) {
                    (step.answer, step.ends_session) =
                        (Some(exchange.answer), exchange.ends_session);
                }
            }
            (EventKind::Reply(reply), Some(session)) if reply.aid == Aid::STRUCTURED_FIELD => {
                self.learn_code_page(session.number, CodePageSource::Query)
            }
            (EventKind::SessionEnd, Some(session)) => self.end(session),
            _ => {}
        }
    }

    fn wire_event(&mut self, session: &Session, _: Place, event: &WireEvent<'_>) {
        match *event {
            _ if !self.wants(session) => {}
            WireEvent::Gap(from, _) => self.open(session).lose(from),
            WireEvent::Other(&Envelope { from: Side::Host, payload, .. }, bytes) => match payload {
                Payload::Other(Header { data_type: DataType::PrintEndOfJob, .. }) => {
                    self.open(session).printer.end_job()
                }
                Payload::Other(Header { data_type: DataType::Scs, .. }) | Payload::Data3270(_)
                    if session.is_printer =>
                {
                    self.open(session).printer.print(bytes.shareable().len(), false)
                }
                _ => {}
            },
            _ => {}
        }
    }

    fn wants_text_before(&self) -> bool {
        false
    }

    fn wants(&self, session: &Session) -> bool {
        self.wanted.is_none_or(|wanted| wanted == session.number)
    }
}

/// The host's latest screen. It is read only when the next key shows that no more is coming.
#[derive(Default)]
pub(super) struct Latest {
    pub(super) buffer: Buffer,
    pub(super) withheld: Marks,
    pub(super) is_from_vtam: bool,
    /// Bytes were lost since the screen was last erased, so it may lack what was written or typed.
    pub(super) follows_gap: bool,
    pub(super) is_unread: bool,
}

impl Latest {
    pub(super) fn screen(&self, code_page: CodePage) -> screen::Screen<'_> {
        screen::Screen { buffer: &self.buffer, code_page, withheld: self.withheld }
    }
}

pub(super) struct OpenSession {
    pub(super) steps: Vec<Step>,
    pub(super) latest: Latest,
    pub(super) screen: Option<Rc<Screen>>,
    pub(super) code_page_source: CodePageSource,
    pub(super) passing: PassingTexts,
    pub(super) printer: Printer,
}

impl OpenSession {
    pub(super) fn step(&mut self) -> &mut Step {
        self.steps.last_mut().expect("a session starts with a step")
    }

    pub(super) fn lose(&mut self, from: Side) {
        self.latest.follows_gap = true;
        let step = self.step();
        step.has_gap = true;
        step.may_lack_keys |= from == Side::Terminal;
    }

    pub(super) fn draw(&mut self, screen: screen::Screen<'_>, record: Option<u64>) {
        let latest = &mut self.latest;
        latest.buffer.copy_from(screen.buffer);
        (latest.withheld, latest.is_from_vtam, latest.is_unread) =
            (screen.withheld, record.is_none(), true);
        let step = self.step();
        step.screen_record = record;
        step.has_gap &= step.may_lack_keys || !screen.is_known();
    }
}

/// In one step. More is a listing that scrolls by.
const MOST: usize = 2_000;

/// The same for a text wherever it stands.
pub(in crate::diff) fn digest_of(text: Text<'_>) -> u64 {
    digest(text.compared().trim())
}

pub(in crate::diff) fn digests_of(screen: Option<&Screen>) -> impl Iterator<Item = u64> {
    screen
        .into_iter()
        .flat_map(|screen| (0..screen.fields.len()).map(|at| digest_of(screen.text(at))))
}

/// Gathers the text of the screens that the step in hand has passed through.
#[derive(Default)]
pub(super) struct PassingTexts {
    all: Vec<Passing>,
    places: HashMap<u64, usize>,
}

impl PassingTexts {
    /// Takes a screen that the host is about to write on again.
    pub(super) fn add(
        &mut self,
        screen: &Screen,
        key: Option<&Key>,
        record: Option<u64>,
        stood: Option<Duration>,
    ) {
        let sent =
            key.into_iter().flat_map(|key| (0..key.sent.fields.len()).map(|at| key.sent.text(at)));
        let unformatted =
            key.and_then(|key| Some(key.sent.text(key.sent.starting(None)?).compared()));
        let mut seen: HashSet<_> = digests_of(key.and_then(|key| key.screen.as_deref()))
            .chain(sent.map(digest_of))
            .collect();
        for (at, field) in screen.fields.iter().enumerate() {
            let text = screen.text(at);
            let was_sent =
                || unformatted.as_ref().is_some_and(|all| all.contains(text.compared().trim()));
            if text.is_empty() || field.is_hidden() || !seen.insert(digest_of(text)) || was_sent() {
                continue;
            }
            if let Some(&index) = self.places.get(&digest_of(text)) {
                let known = &mut self.all[index].stood;
                *known = known.zip(stood).map(|(earlier, more)| earlier + more);
            } else if self.all.len() <= MOST {
                self.places.insert(digest_of(text), self.all.len());
                let (text, field, position) =
                    (KeptText::of(text), field.clone(), screen.position(at));
                self.all.push(Passing { text, field, position, record, stood });
            }
        }
    }

    /// What the last screen of the step lacks. `None` if there was too much to keep.
    pub(super) fn finish(&mut self, last: Option<&Screen>) -> Option<Box<[Passing]>> {
        let Self { mut all, .. } = std::mem::take(self);
        let is_whole = all.len() <= MOST;
        if let Some(last) = last.filter(|_| !all.is_empty()) {
            let standing: HashSet<_> = digests_of(Some(last)).collect();
            all.retain(|passing| {
                let (text, there) = (passing.text.get(), last.field_starting(passing.field.start));
                // A line that grew, and a clock that ticked, took nothing away.
                let lives_on = there.is_some_and(|at| {
                    let [earlier, later] = [text, last.text(at)].map(Text::compared);
                    later.starts_with(&*earlier)
                        || differ_only_in_clock([&earlier, &later], |_| true)
                });
                !lives_on && !standing.contains(&digest_of(text))
            });
        }
        is_whole.then(|| all.into())
    }
}
