//! What is remembered of one open session.

use super::sizes::{Sizes, address_mode};
use super::{Detail, Event, EventKind, Session, Sink};
use crate::base::{Finding, FindingCode, Place, Timestamp, limits};
use crate::datastream::{AddressMode, Command, ScreenSize};
use crate::ebcdic::CodePage;
use crate::ims;
use crate::read::wire::{Opening, Slot};
use crate::screen::{Buffer, Knowledge, Screen};
use crate::settings::Settings;

pub(super) struct State {
    pub(super) session: Session,
    pub(super) buffer: Buffer,
    pub(super) sizes: Sizes,
    pub(super) address_mode: AddressMode,
    pub(super) is_pasted: bool,
    /// The terminal was seen to connect, and nothing was lost since, so its screen starts empty.
    pub(super) starts_empty: bool,
    /// The screen has been written or erased, and so has its size.
    pub(super) is_drawn: bool,
    /// Positions beyond a model 5's that count against the limit for all sessions.
    pub(super) oversize: usize,
    pub(super) records: u64,
    pub(super) pending_read: Option<Command>,
    /// When the input that locked the keyboard arrived.
    pub(super) locked_since: Option<Timestamp>,
    pub(super) inbound_ru: Option<usize>,
    /// The IMS terminal under each form that is predicted.
    pub(super) ims: Vec<(ims::Form, ims::Terminal)>,
    /// The form that the user gave for the last output.
    pub(super) last_mod: Option<ims::Form>,
}

/// What handling one message needs besides its session.
pub(super) struct Context<'a> {
    pub(super) settings: &'a Settings,
    pub(super) sink: &'a mut dyn Sink,
    pub(super) detail: Detail,
    pub(super) file: &'a str,
    pub(super) place: Place,
    /// Reported after the record that they are about.
    pub(super) findings: &'a mut Vec<Finding>,
    pub(super) oversize_total: &'a mut usize,
}

impl Context<'_> {
    #[inline]
    pub(super) fn emit(&mut self, session: Option<&Session>, kind: EventKind<'_>) {
        self.sink.event(&Event { file: self.file, place: self.place, session, kind });
    }

    /// Adds a finding, unless the record has enough of them.
    pub(super) fn find(&mut self, finding: impl FnOnce() -> Finding) {
        match self.findings.len() {
            ..limits::FINDINGS_PER_RECORD => self.findings.push(finding()),
            limits::FINDINGS_PER_RECORD => {
                self.findings.push(Finding::new(
                    FindingCode::Limit,
                    "further findings on this record are left out",
                ));
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn report_findings(&mut self, session: Option<&Session>) {
        for finding in self.findings.iter() {
            self.sink.event(&Event {
                file: self.file,
                place: self.place,
                session,
                kind: EventKind::Finding(finding),
            });
        }
        self.findings.clear();
    }
}

impl State {
    /// `buffer` may be one that an ended session used.
    pub(super) fn new(
        number: u64,
        slot: Slot,
        opening: &Opening,
        buffer: Buffer,
        context: &Context<'_>,
    ) -> Self {
        let settings = context.settings;
        let session = Session {
            number,
            client: opening.client,
            host: opening.host,
            terminal_type: None,
            lu: None,
            application: None,
            code_page: settings.code_page.unwrap_or_default(),
            is_printer: false,
            is_encrypted: opening.encrypted,
            joined_late: opening.joined_late,
            started: context.place.time(),
            transaction: None,
            slot,
        };
        let ims = settings.ims.as_ref().map_or(Vec::new(), |ims| {
            let forms = ims.form.map_or(vec![ims::Form::Edt, ims::Form::Edtn], |form| vec![form]);
            forms.into_iter().map(|form| (form, ims::Terminal::new(ims))).collect()
        });
        Self {
            session,
            buffer,
            sizes: Sizes::default(),
            address_mode: AddressMode::Standard,
            is_pasted: opening.pasted,
            starts_empty: false,
            is_drawn: false,
            oversize: 0,
            records: 0,
            pending_read: None,
            locked_since: None,
            inbound_ru: None,
            ims,
            last_mod: None,
        }
    }

    pub(super) fn screen<'a>(&'a self, settings: &Settings) -> Screen<'a> {
        Screen {
            buffer: &self.buffer,
            code_page: self.session.code_page,
            show_hidden: settings.show_hidden,
        }
    }

    /// Whether data must be masked where the model cannot say if its field is displayed.
    pub(super) fn is_wary(&self, settings: &Settings) -> bool {
        !settings.show_hidden && !self.is_pasted
    }

    pub(super) fn announce_code_page(&mut self, code_page: Option<CodePage>, settings: &Settings) {
        self.session.code_page = settings.code_page.or(code_page).unwrap_or(self.session.code_page);
    }

    /// Gives a screen that was never erased its size: the alternate one, as an emulator starts.
    pub(super) fn prepare(&mut self, knowledge: Knowledge, context: &mut Context<'_>) {
        self.erase(self.sizes.alternate_size(context.settings), knowledge, context);
        self.is_drawn = false;
    }

    #[inline]
    pub(super) fn erase(
        &mut self,
        mut size: ScreenSize,
        mut knowledge: Knowledge,
        context: &mut Context<'_>,
    ) {
        if !self.reserve(size, context) {
            (size, knowledge) = (ScreenSize::MODEL_2, Knowledge::Partial);
        }
        self.buffer.erase(size, knowledge);
        (self.address_mode, self.is_drawn) = (address_mode(size), true);
    }

    /// Whether there is room for a screen of this size.
    #[inline]
    pub(super) fn reserve(&mut self, size: ScreenSize, context: &mut Context<'_>) -> bool {
        let more = size.positions().saturating_sub(ScreenSize::MODEL_5.positions() + self.oversize);
        if more > 0 && *context.oversize_total + more > limits::OVERSIZE_POSITIONS {
            context.find(|| Finding::new(FindingCode::Limit, format!("too many open sessions have large screens; this {size} screen is not modelled")));
            return false;
        }
        self.oversize += more;
        *context.oversize_total += more;
        true
    }
}
