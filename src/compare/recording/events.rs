//! Turns the events of one side into steps.

use std::rc::Rc;

use compact_str::ToCompactString;
use foldhash::HashMap;

use super::input::InputReader;
use super::names::Names;
use super::open_session::{Latest, OpenSession};
use super::prediction::{Prediction, PredictionReader};
use super::screen::{Coverage, Screen};
use super::screen_reader::ScreenReader;
use super::side::Recording;
use super::step::{CodePageSource, Key, RecordedSession, Step};
use crate::base::{Finding, FindingCode, Place, Side};
use crate::compare::digest::digest;
use crate::datastream::{Aid, Command, Order, Outbound};
use crate::screen;
use crate::secret::FieldNames;
use crate::session::{
    Event, EventKind, Input, Message, MessageKind, Output, Session, Sink, WireEvent,
};
use crate::settings::Settings;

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
        let Some(screen) = output.screen.filter(|_| writes) else { return };
        let Latest { is_unread, is_from_vtam, .. } = self.open(session).latest;
        self.recording.has_replaced_screen |= output.erases && is_unread && !is_from_vtam;
        let open = self.open(session);
        open.draw(screen, Some(output.record));
        open.latest.follows_gap &= !(output.erases && screen.is_known());
        let step = open.step();
        step.time = place.time();
        step.sets_cursor = step.sets_cursor || sets_cursor(output);
        if let Some(abend) = output.message.and_then(|message| message.abend.as_deref()) {
            step.abend.get_or_insert_with(|| abend.into());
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
                open.step().time = place.time();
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
        self.read_screen(session);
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
            time: place.time(),
            ..Step::default()
        });
        self.step_bytes += again;
    }

    fn read_screen(&mut self, session: &Session) {
        let Some(open) = self.open.get_mut(&session.number) else { return };
        let Latest { buffer, withheld, is_from_vtam, follows_gap, is_unread } = &mut open.latest;
        if std::mem::take(is_unread) {
            let model =
                screen::Screen { buffer, code_page: session.code_page, withheld: *withheld };
            let screen = self.screens.read(model, *is_from_vtam, &mut self.names);
            let coverage = if *follows_gap { Coverage::Lost } else { screen.coverage };
            open.screen = Some(Rc::new(Screen { coverage, ..screen }));
            open.step().screen = open.screen.clone();
        }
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
        self.read_screen(session);
        self.recording.has_printer |= session.is_printer;
        let Some(OpenSession { mut steps, code_page_source, .. }) =
            self.open.remove(&session.number)
        else {
            return;
        };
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
            // Another file takes other blocks, so only a transfer's result is compared.
            (EventKind::Output(Output { is_transfer: true, .. }), _)
            | (EventKind::Input(Input { is_transfer: true, .. }), _) => {}
            (EventKind::Transfer(transfer), Some(session)) => {
                let mut steps = self.open(session).steps.iter_mut().rev();
                if let Some(step) = steps.find(|step| step.key_record() == transfer.record) {
                    step.transfer = Some(transfer.result);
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
        if let WireEvent::Gap(from, _) = *event
            && self.wants(session)
        {
            self.open(session).lose(from);
        }
    }

    fn wants(&self, session: &Session) -> bool {
        self.wanted.is_none_or(|wanted| wanted == session.number)
    }
}
