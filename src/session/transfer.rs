//! File transfers by IND$FILE.

use super::sink::Context;
use super::{EventKind, Session};
use crate::base::text::counted;
use crate::base::{Finding, FindingCode, Side, Timestamp};
use crate::datastream::{CutFrame, Dft, Inbound, Outbound};
use crate::ebcdic::{invariant, to_upper};
use crate::mask::Masked;
use crate::read::wire::Ending;
use crate::screen::Screen;

pub use super::event::{Transfer, TransferDirection, TransferMode, TransferResult};

/// "Complete", and "complete, with records segmented".
const SUCCESSES: [&[u8]; 2] = [b"TRANS03", b"TRANS04"];
const LONGEST_MESSAGE: usize = 100;

/// What shows that a transfer will have no closing message.
#[derive(Clone, Copy)]
pub(super) enum Interruption {
    NextTransfer,
    End(Ending),
}

impl Interruption {
    fn describe(self) -> &'static str {
        match self {
            Self::NextTransfer => "another was started",
            Self::End(ending) => ending.describe(),
        }
    }
}

#[derive(Clone)]
struct Running {
    transfer: Transfer,
    started: Option<Timestamp>,
    /// A block may be sent again, as after Read Modified.
    last_block: Option<u32>,
    awaits_message: bool,
    /// Bytes of the host were lost since its latest record of this transfer.
    may_lack_end: bool,
}

#[derive(Clone, Default)]
pub(super) struct TransferTracker {
    running: Option<Box<Running>>,
    /// The latest key, and what it asked IND$FILE for.
    key: Option<(u64, Option<TransferDirection>)>,
    /// The host's latest record was part of a transfer in this mode, so the emulator answers it by itself.
    awaited: Option<TransferMode>,
    /// They are reported after the record that ends them.
    ended: Vec<(Transfer, Option<Interruption>)>,
}

/// The direction of a command such as `IND$FILE PUT`.
#[inline]
fn commanded(record: &[u8]) -> Option<TransferDirection> {
    const DOLLAR: u8 = 0x5B;
    memchr::memchr_iter(DOLLAR, record).find_map(|at| {
        let words = record[at + 1..].first_chunk::<8>()?.map(to_upper);
        let commands = [
            (invariant(b"FILE PUT"), TransferDirection::Upload),
            (invariant(b"FILE GET"), TransferDirection::Download),
        ];
        commands.into_iter().find(|(command, _)| *command == words).map(|(_, direction)| direction)
    })
}

/// Without the `$` and the blanks that end it.
fn tidy(message: &str) -> Option<String> {
    let words: Vec<_> = message.trim_end_matches([' ', '$', '\0']).split_whitespace().collect();
    Some(words.join(" ")).filter(|text| !text.is_empty())
}

impl TransferTracker {
    /// A key that the operator pressed.
    #[inline]
    pub(super) fn key(&mut self, number: u64, record: &[u8]) {
        self.key = Some((number, commanded(record)));
    }

    /// Whether the next input is the emulator's own answer to a frame, and no key.
    #[inline]
    pub(super) fn awaits_cut_answer(&self) -> bool {
        self.awaited == Some(TransferMode::Cut)
    }

    /// Takes a record from the host, with the screen that it left. Returns whether it is part of a transfer.
    #[inline]
    pub(super) fn output(
        &mut self,
        record: Masked<'_>,
        screen: Screen<'_>,
        now: Option<Timestamp>,
    ) -> bool {
        self.awaited = None;
        let Ok(outbound) = Outbound::parse(record.unmasked()) else { return false };
        if let Some(frame) = CutFrame::parse(&outbound, screen.size()) {
            self.cut_frame(frame, screen, now);
        }
        for field in outbound.structured_fields().flatten() {
            if let Some(request) = Dft::parse(field.body()) {
                self.dft_request(request, record.slice(field.span()), now);
            }
        }
        self.awaited.is_some()
    }

    /// Takes structured fields from the terminal. Returns whether they are part of a transfer.
    pub(super) fn dft_answer(&mut self, inbound: &Inbound<'_>, now: Option<Timestamp>) -> bool {
        let mut is_transfer = false;
        for answer in
            inbound.structured_fields().flatten().filter_map(|field| Dft::parse(field.body()))
        {
            is_transfer = true;
            if let Dft::GetReply(number, data) = answer {
                self.go_on(TransferMode::Dft, now).add_block(
                    TransferDirection::Upload,
                    Some(number),
                    data.len(),
                );
            }
        }
        is_transfer
    }

    /// Takes the data of the first field of an answer to a frame.
    pub(super) fn cut_answer(&mut self, data: &[u8]) {
        self.awaited = None;
        if let Some((running, (sequence, size))) =
            self.running.as_mut().zip(CutFrame::measure_block(data))
        {
            running.add_block(TransferDirection::Upload, Some(sequence.into()), size);
        }
    }

    #[cold]
    fn cut_frame(&mut self, frame: CutFrame, screen: Screen<'_>, now: Option<Timestamp>) {
        self.awaited = Some(TransferMode::Cut);
        if frame == CutFrame::Start {
            return self.start(TransferMode::Cut, now);
        }
        let running = self.go_on(TransferMode::Cut, now);
        match frame {
            CutFrame::DataRequest => running.transfer.direction = Some(TransferDirection::Upload),
            CutFrame::Data => {
                let (sequence, size) =
                    CutFrame::measure_block(screen.buffer.cells()).unwrap_or_default();
                running.add_block(TransferDirection::Download, Some(sequence.into()), size);
            }
            _ => {
                let message = screen.transfer_message().and_then(|found| tidy(&found.text));
                self.finish(frame == CutFrame::Complete, message);
            }
        }
    }

    /// `field` is the whole structured field, with its mask.
    #[cold]
    fn dft_request(&mut self, request: Dft<'_>, field: Masked<'_>, now: Option<Timestamp>) {
        self.awaited = Some(TransferMode::Dft);
        match request {
            Dft::Open { is_for_message: false } => self.start(TransferMode::Dft, now),
            Dft::Open { is_for_message: true } => {
                self.go_on(TransferMode::Dft, now).awaits_message = true
            }
            Dft::Get => {
                self.go_on(TransferMode::Dft, now).transfer.direction =
                    Some(TransferDirection::Upload)
            }
            Dft::Insert(data) => {
                let running = self.go_on(TransferMode::Dft, now);
                // The Open of the message may be in a gap.
                let is_message = running.transfer.is_partial
                    && data.len() <= LONGEST_MESSAGE
                    && data.starts_with(b"TRANS");
                if !running.awaits_message && !is_message {
                    return running.add_block(TransferDirection::Download, None, data.len());
                }
                let shown = field.skip(field.len() - data.len()).visible();
                let message = shown.and_then(|text| tidy(&String::from_utf8_lossy(text)));
                self.finish(SUCCESSES.iter().any(|id| data.starts_with(id)), message);
            }
            // Some hosts close the message after they have sent it, which starts nothing.
            Dft::GetReply(..) | Dft::Control => {}
        }
    }

    fn start(&mut self, mode: TransferMode, now: Option<Timestamp>) {
        self.interrupt(Interruption::NextTransfer);
        self.go_on(mode, now).transfer.is_partial = false;
    }

    /// The running transfer, which may have begun unseen.
    fn go_on(&mut self, mode: TransferMode, now: Option<Timestamp>) -> &mut Running {
        let running = self.running.get_or_insert_with(|| {
            let (record, direction) = self.key.take().unzip();
            let direction = direction.flatten();
            let transfer = Transfer {
                record,
                direction,
                mode,
                bytes: 0,
                is_partial: direction.is_none(),
                duration: None,
                result: TransferResult::Unfinished,
                message: None,
            };
            Box::new(Running {
                transfer,
                started: now,
                last_block: None,
                awaits_message: false,
                may_lack_end: false,
            })
        });
        running.transfer.duration = Timestamp::between(running.started, now);
        running.may_lack_end = false;
        running
    }

    fn finish(&mut self, is_complete: bool, message: Option<String>) {
        let result = if is_complete { TransferResult::Complete } else { TransferResult::Failed };
        let transfer =
            self.running.take().map(|running| Transfer { result, message, ..running.transfer });
        self.ended.extend(transfer.map(|transfer| (transfer, None)));
    }

    pub(super) fn interrupt(&mut self, cause: Interruption) {
        let Some(running) = self.running.take() else { return };
        let result =
            if running.may_lack_end { TransferResult::Unknown } else { TransferResult::Unfinished };
        self.ended.push((Transfer { result, ..running.transfer }, Some(cause)));
    }

    /// Bytes from one side were lost.
    pub(super) fn lose(&mut self, from: Side) {
        if let Some(running) = &mut self.running {
            running.transfer.is_partial = true;
            running.may_lack_end |= from == Side::Host;
            // The lost record was most likely the next frame.
            self.awaited = Some(running.transfer.mode).filter(|_| from == Side::Host);
        }
    }

    /// Reports those that have ended.
    #[inline]
    pub(super) fn report(&mut self, session: &Session, context: &mut Context<'_>) {
        for (transfer, interruption) in self.ended.drain(..) {
            context.emit(Some(session), EventKind::Transfer(&transfer));
            if let Some(finding) = finding(&transfer, interruption) {
                context.emit(Some(session), EventKind::Finding(&finding));
            }
        }
    }
}

impl Running {
    fn add_block(&mut self, direction: TransferDirection, number: Option<u32>, size: usize) {
        self.transfer.direction = Some(direction);
        if number.is_none() || std::mem::replace(&mut self.last_block, number) != number {
            self.transfer.bytes += size as u64;
        }
    }
}

fn finding(transfer: &Transfer, interruption: Option<Interruption>) -> Option<Finding> {
    let (noun, bytes) = (transfer.noun(), counted(transfer.bytes, "byte"));
    let message = match (transfer.result, interruption) {
        (TransferResult::Failed, _) => match &transfer.message {
            Some(words) => format!("the {noun} failed: {words}, after {bytes}"),
            None => format!("the {noun} failed after {bytes}"),
        },
        (TransferResult::Unfinished, Some(cause)) => {
            format!(
                "the {noun} stopped after {bytes}, and had no closing message when {}",
                cause.describe()
            )
        }
        _ => return None,
    };
    Some(Finding { record: transfer.record, ..Finding::new(FindingCode::TransferFailed, message) })
}
