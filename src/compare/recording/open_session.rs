//! A session whose steps are still being read.

use std::rc::Rc;

use super::passing::PassingTexts;
use super::printing::Printer;
use super::screen::Screen;
use super::step::{CodePageSource, Step};
use crate::base::Side;
use crate::ebcdic::CodePage;
use crate::screen::{self, Buffer, Marks};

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
