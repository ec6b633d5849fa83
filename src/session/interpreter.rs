//! Takes the readers' messages, and hands each to its session.

use super::host::HostWork;
use super::state::{Context, State};
use super::terminal::TerminalWork;
use super::{EventKind, Sink};
use crate::base::{Finding, Place, Side};
use crate::datastream::{Command, Inbound};
use crate::read::wire::{Control, Payload, Slot, Wire};
use crate::screen::{Buffer, Knowledge};
use crate::settings::Settings;

/// Screens kept for the next sessions, which saves allocating them.
const SPARE_BUFFERS: usize = 1024;

pub(crate) struct Interpreter<'a, S> {
    pub(crate) sink: S,
    /// How many sessions there have been.
    pub(crate) sessions: u64,
    /// How many TLS connections were passed over.
    pub(crate) other_tls: u64,
    settings: &'a Settings,
    open: Vec<Option<State>>,
    spare: Vec<Buffer>,
    file: String,
    findings: Vec<Finding>,
    oversize_total: usize,
    host_work: HostWork,
    terminal_work: TerminalWork<'a>,
}

/// A macro, because a method would borrow the sessions too.
macro_rules! context {
    ($self:ident, $place:expr) => {
        Context {
            settings: $self.settings,
            detail: $self.sink.detail(),
            sink: &mut $self.sink,
            file: &$self.file,
            place: $place,
            findings: &mut $self.findings,
            oversize_total: &mut $self.oversize_total,
        }
    };
}

impl<'a, S: Sink> Interpreter<'a, S> {
    pub(crate) fn new(settings: &'a Settings, sink: S) -> Self {
        Self {
            sink,
            sessions: 0,
            other_tls: 0,
            settings,
            open: Vec::new(),
            spare: Vec::new(),
            file: String::new(),
            findings: Vec::new(),
            oversize_total: 0,
            host_work: HostWork::default(),
            terminal_work: TerminalWork::new(settings),
        }
    }
}

impl<S: Sink> Wire for Interpreter<'_, S> {
    fn payload(&mut self, place: Place, slot: Slot, from: Side, payload: Payload, bytes: &[u8]) {
        let Some(Some(state)) = self.open.get_mut(slot.0 as usize) else { return };
        let context = &mut context!(self, place);
        let is_inbound = from == Side::Terminal
            && matches!(payload, Payload::Data3270 { .. } | Payload::Headless { .. });
        if is_inbound && !state.is_drawn {
            state.prepare(Knowledge::Partial, context);
        }
        match (payload, from) {
            // Hosts send empty records to pass the turn or to keep a session alive.
            (Payload::Data3270 { .. }, _) if bytes.is_empty() => {}
            (Payload::Data3270 { .. }, _)
                if state.session.is_printer
                    && (from == Side::Terminal || Command::from_code(bytes[0]).is_none()) =>
            {
                state.print_data(from, bytes.len(), context);
            }
            (Payload::Data3270 { whole }, Side::Host) => {
                state.output(bytes, whole, &mut self.host_work, context)
            }
            (Payload::Data3270 { whole }, Side::Terminal) => {
                if let Ok(inbound) = Inbound::parse(bytes, state.address_mode) {
                    state.inbound(inbound, bytes, whole, &mut self.terminal_work, context);
                }
            }
            (Payload::Headless { aid, cursor }, _) => {
                let inbound = Inbound::without_header(bytes, aid, cursor, state.address_mode);
                state.inbound(inbound, bytes, true, &mut self.terminal_work, context);
            }
            (Payload::Other(header), _) => state.other_record(from, header, bytes, context),
            (Payload::Command, _) => state.negotiate(from, bytes, context),
            (Payload::PlainText, _) => state.plain_text(from, bytes, context),
        }
        context.report_findings(Some(&state.session));
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        let index = slot.0 as usize;
        let context = &mut context!(self, place);
        let state = self.open.get_mut(index).and_then(Option::as_mut);
        match (control, state) {
            (Control::Open(number, opening), _) => {
                self.sessions += 1;
                let state = State::new(
                    number,
                    slot,
                    &opening,
                    self.spare.pop().unwrap_or_default(),
                    context,
                );
                context.emit(Some(&state.session), EventKind::SessionStart);
                if self.open.len() <= index {
                    self.open.resize_with(index + 1, || None);
                }
                self.open[index] = Some(state);
            }
            (Control::Close, Some(state)) => {
                context.emit(Some(&state.session), EventKind::SessionEnd);
                self.oversize_total -= state.oversize;
                if state.oversize == 0 && self.spare.len() < SPARE_BUFFERS {
                    self.spare.push(std::mem::take(&mut state.buffer));
                }
                self.open[index] = None;
            }
            (Control::Gap(from), Some(state)) => {
                (state.starts_empty, state.locked_since, state.pending_read) = (false, None, None);
                match from {
                    _ if !state.is_drawn => {}
                    // What was lost may have put a non-display field anywhere.
                    Side::Host => state.buffer.erase(state.buffer.size(), Knowledge::Partial),
                    Side::Terminal if state.buffer.knowledge == Knowledge::Whole => {
                        state.buffer.lose_input()
                    }
                    Side::Terminal => {}
                }
            }
            (Control::Emulator { size, code_page }, Some(state)) => {
                state.sizes.terminal_alternate = size.or(state.sizes.terminal_alternate);
                state.announce_code_page(code_page, self.settings);
            }
            (Control::Finding(finding), state) => {
                context.emit(state.map(|state| &state.session), EventKind::Finding(&finding))
            }
            (Control::Reading(text), state) => {
                context.emit(state.map(|state| &state.session), EventKind::Reading(&text))
            }
            (Control::File(name), _) => self.file = name,
            (Control::OtherTls, _) => self.other_tls += 1,
            (Control::Waiting, _) => self.sink.flush(),
            (Control::Close | Control::Gap(_) | Control::Emulator { .. }, None) => {}
        }
    }
}
