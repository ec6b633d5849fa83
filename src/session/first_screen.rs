//! Follows a session from its negotiation to its first screen, to tell where it stalled.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::sink::Context;
use super::{EventKind, Session};
use crate::base::text::lapse;
use crate::base::{Finding, FindingCode, Place, Side, Timestamp};
use crate::datastream::{Aid, Command, Outbound, Request, StructuredField};
use crate::read::telnet::{DataType, Negotiation, Verb, option};
use crate::read::wire::{Ending, Envelope, Opening, Payload, STALL};

/// A scan or a health check hangs up sooner than this. An operator waits longer.
const SHORTEST_PATIENCE: Duration = Duration::from_secs(5);
/// The options that TN3270 cannot do without.
const OPTIONS: [u8; 4] =
    [option::TN3270E, option::TERMINAL_TYPE, option::END_OF_RECORD, option::BINARY];

/// One thing that an end does on the way to the first screen.
#[derive(Clone, Copy)]
enum Action {
    Option(Verb, u8),
    /// Anything else, by its name.
    Named(&'static str),
}

#[derive(Clone)]
struct Step {
    from: Side,
    action: Action,
    /// Who must go on.
    turn: Side,
    /// The two ends have agreed on all that a screen needs.
    is_negotiated: bool,
    file: Arc<str>,
    place: Place,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum OptionState {
    #[default]
    Off,
    AskedBy(Side),
    On,
}

/// What the terminal has shown itself to be.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Terminal {
    #[default]
    Silent,
    /// It speaks Telnet, and perhaps no more.
    Telnet,
    Tn3270,
    Printer,
}

#[derive(Clone, Default)]
pub(super) struct FirstScreen {
    /// Something was shown, or nothing can be told.
    is_over: bool,
    terminal: Terminal,
    has_heard_host: bool,
    /// The terminal spoke first, in text, so text from the other end is a proxy's.
    is_at_proxy: bool,
    /// By the side that would use the option, and then as in [`OPTIONS`].
    options: [[OptionState; OPTIONS.len()]; 2],
    has_agreed_functions: bool,
    latest: Option<Step>,
    /// The longest stall that the session got over.
    stall: Option<Box<(Step, Duration)>>,
}

/// Whether a record from the host only asks, with a read command or with Read Partition.
fn is_question(record: &[u8]) -> bool {
    let Ok(outbound) = Outbound::parse(record) else { return false };
    let asks = |field: StructuredField<'_>| {
        matches!(field.request(), Ok(Request::Query | Request::Read(_)))
    };
    match outbound.command() {
        Command::WriteStructuredField => {
            outbound.structured_fields().all(|field| field.is_ok_and(asks))
        }
        command => command.is_read(),
    }
}

impl FirstScreen {
    pub(super) fn new(opening: &Opening) -> Self {
        Self { is_over: opening.joined_late || opening.pasted, ..Self::default() }
    }

    /// What was lost may have been the next step, or the screen.
    pub(super) fn lose(&mut self) {
        self.is_over = true;
    }

    #[inline]
    pub(super) fn take(
        &mut self,
        envelope: &Envelope,
        bytes: &[u8],
        session: &Session,
        context: &mut Context<'_>,
    ) {
        if !self.is_over {
            self.follow(envelope, bytes, session, context);
        }
    }

    fn follow(
        &mut self,
        envelope: &Envelope,
        bytes: &[u8],
        session: &Session,
        context: &mut Context<'_>,
    ) {
        let from = envelope.from;
        let kind = match envelope.payload {
            Payload::Transport(_) => return,
            Payload::Command => return self.negotiate(from, Negotiation::parse(bytes), context),
            Payload::Data3270(_) if bytes.is_empty() => return,
            Payload::Data3270(_) | Payload::Headless { .. } => DataType::Data3270,
            Payload::PlainText => DataType::Nvt,
            Payload::Other(header) => header.data_type,
        };
        let (name, turn) = match (kind, from) {
            (DataType::Bind, _) => ("BIND", Side::Host),
            (DataType::Unbind, _) => ("UNBIND", Side::Host),
            (DataType::Data3270, Side::Host) if is_question(bytes) => {
                ("query or read command", Side::Terminal)
            }
            (DataType::Data3270, Side::Terminal)
                if bytes.first().is_some_and(|&aid| Aid::new(aid).is_reply()) =>
            {
                ("reply to a query or read command", Side::Host)
            }
            (DataType::Nvt, _) if self.is_at_proxy && self.latest.is_none() => return,
            (DataType::Nvt, Side::Terminal) => return self.is_at_proxy = self.latest.is_none(),
            (DataType::Response | DataType::Request | DataType::Bid, _) => return,
            (DataType::Data3270 | DataType::SscpLu | DataType::Nvt, Side::Host) => {
                return self.show(session, context);
            }
            // A key needs a screen, and print data needs none.
            _ => return self.is_over = true,
        };
        self.step(from, Action::Named(name), turn, context);
    }

    fn negotiate(&mut self, from: Side, negotiation: Negotiation<'_>, context: &Context<'_>) {
        match from {
            Side::Host => self.has_heard_host = true,
            Side::Terminal if self.terminal == Terminal::Silent => self.terminal = Terminal::Telnet,
            Side::Terminal => {}
        }
        if let Negotiation::TerminalType(device)
        | Negotiation::DeviceRequest(device)
        | Negotiation::DeviceIs(device) = negotiation
            && self.terminal != Terminal::Silent
        {
            self.terminal = match (device.is_printer(), device.is_3270()) {
                (true, _) => Terminal::Printer,
                (false, true) => Terminal::Tn3270,
                (false, false) => Terminal::Telnet,
            };
        }
        let name = match negotiation {
            Negotiation::DeviceRejected(_) => return self.is_over = true,
            // What follows may be encrypted. If it can be read, the negotiation starts again.
            Negotiation::TlsFollows | Negotiation::Option(Verb::Will, option::START_TLS) => {
                return self.latest = None;
            }
            Negotiation::Option(Verb::Do, option::START_TLS) => {
                let action = Action::Option(Verb::Do, option::START_TLS);
                return self.step(from, action, from.other(), context);
            }
            Negotiation::Option(Verb::Wont, option::START_TLS) => "WONT START-TLS",
            Negotiation::Option(verb, code) => return self.option(from, verb, code, context),
            Negotiation::SendTerminalType => "TERMINAL-TYPE SEND",
            Negotiation::TerminalType(_) => "TERMINAL-TYPE IS",
            Negotiation::SendDeviceType => "SEND DEVICE-TYPE",
            Negotiation::DeviceRequest(_) => "DEVICE-TYPE REQUEST",
            Negotiation::DeviceIs(_) => "DEVICE-TYPE IS",
            Negotiation::Functions { agreed: false, .. } => "FUNCTIONS REQUEST",
            Negotiation::Functions { agreed: true, .. } => {
                self.has_agreed_functions = true;
                return self.step(from, Action::Named("FUNCTIONS IS"), Side::Host, context);
            }
            _ => return,
        };
        self.step(from, Action::Named(name), from.other(), context);
    }

    fn option(&mut self, from: Side, verb: Verb, code: u8, context: &Context<'_>) {
        let Some(index) = OPTIONS.iter().position(|&known| known == code) else { return };
        let user = if matches!(verb, Verb::Will | Verb::Wont) { from } else { from.other() };
        let state = &mut self.options[user as usize][index];
        *state = match (verb, *state) {
            (Verb::Wont | Verb::Dont, _) => OptionState::Off,
            (_, OptionState::Off) => OptionState::AskedBy(from),
            (_, OptionState::AskedBy(asker)) if asker != from => OptionState::On,
            // A repeat asks for nothing, and changes nobody's turn.
            _ => return,
        };
        if (verb, code, self.terminal) == (Verb::Will, option::TN3270E, Terminal::Telnet) {
            self.terminal = Terminal::Tn3270;
        }
        self.has_agreed_functions &= code != option::TN3270E;
        // The host often asks for several options at once.
        let (from, action, turn) = match self.open_request() {
            Some(request) => (Side::Host, request, Side::Terminal),
            None => (from, Action::Option(verb, code), Side::Host),
        };
        self.step(from, action, turn, context);
    }

    /// A request of the host's that the terminal has not answered.
    fn open_request(&self) -> Option<Action> {
        [(Side::Terminal, Verb::Do), (Side::Host, Verb::Will)].into_iter().find_map(
            |(user, verb)| {
                let is_open = |&state: &OptionState| state == OptionState::AskedBy(Side::Host);
                let index = self.options[user as usize].iter().position(is_open)?;
                Some(Action::Option(verb, OPTIONS[index]))
            },
        )
    }

    fn step(&mut self, from: Side, action: Action, turn: Side, context: &Context<'_>) {
        self.end_pause(context.place.time());
        let is_classic_agreed = self
            .options
            .iter()
            .all(|states| matches!(states, [.., OptionState::On, OptionState::On]));
        let is_negotiated = self.has_agreed_functions || is_classic_agreed;
        let (file, place) = (Arc::clone(context.file), context.place);
        self.latest = Some(Step { from, action, turn, is_negotiated, file, place });
    }

    fn end_pause(&mut self, now: Option<Timestamp>) {
        if let Some(step) = self.latest.take()
            && let Some(pause) = step.age(now).filter(|&pause| pause >= STALL)
            && self.stall.as_ref().is_none_or(|longest| pause > longest.1)
        {
            self.stall = Some(Box::new((step, pause)));
        }
    }

    fn is_display(&self, session: &Session) -> bool {
        self.has_heard_host && self.terminal == Terminal::Tn3270 && !session.is_printer
    }

    /// The host has sent something for the operator to see.
    fn show(&mut self, session: &Session, context: &mut Context<'_>) {
        self.is_over = true;
        self.end_pause(context.place.time());
        if let Some((step, pause)) = self.stall.as_deref().filter(|_| self.is_display(session)) {
            let message = format!("the first screen was {} late: {step}", lapse(*pause));
            step.report(message, session, context);
        }
    }

    pub(super) fn end(&mut self, ending: Ending, session: &Session, context: &mut Context<'_>) {
        let Some(step) = self.latest.as_ref().filter(|_| !self.is_over) else { return };
        let waited = step.age(ending.time);
        let is_at_least = |least| waited.is_some_and(|waited| waited >= least);
        let is_fault = match (self.terminal, ending.by) {
            (Terminal::Silent, _) => {
                matches!(step.action, Action::Option(Verb::Do, option::TN3270E))
                    && is_at_least(STALL)
            }
            _ if !self.is_display(session) => false,
            (_, Some(Side::Host)) => true,
            (_, Some(Side::Terminal)) => is_at_least(SHORTEST_PATIENCE),
            (_, None) => is_at_least(STALL),
        };
        if is_fault {
            let until = ending.describe();
            let end = waited.map_or(format!("then {until}"), |waited| {
                format!("nothing followed for {}, until {until}", lapse(waited))
            });
            step.report(format!("no screen came: {step}; {end}"), session, context);
        }
    }
}

impl Step {
    fn age(&self, now: Option<Timestamp>) -> Option<Duration> {
        Timestamp::between(self.place.time(), now)
    }

    fn report(&self, message: String, session: &Session, context: &mut Context<'_>) {
        let finding = Finding::new(FindingCode::NoFirstScreen, message);
        context.emit_at(&self.file, self.place, session, EventKind::Finding(&finding));
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stage = if self.is_negotiated { "was complete" } else { "was not complete" };
        write!(f, "negotiation {stage}, the last step was the {}'s ", self.from.name())?;
        match self.action {
            Action::Option(verb, code) => Negotiation::Option(verb, code).fmt(f)?,
            Action::Named(name) => f.write_str(name)?,
        }
        write!(f, ", and it was the {}'s turn", self.turn.name())
    }
}
