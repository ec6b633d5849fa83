//! Short captures that each have one thing which real networks seldom do.

mod endings;
mod flags;
mod limits;
mod packets;
mod sealed;
mod wireless;

use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::simulate::framed;
use dissect3270::{EventKind, Settings};

use super::capture::read;
use super::timeline::{Timeline, pcap};
use crate::harness::{observe, run_trials};
use crate::story;

const SCREEN: &[u8] = b"\xF5\xC3\x11\x40\x40\x1D\x40\xFF\xEF";
const KEY: &[u8] = b"\x7D\x40\x40\x11\x40\xC1\xC1\xFF\xEF";
const OFFER: &[u8] = b"\xFF\xFA\x18\x00IBM-3278-2\xFF\xF0\xFF\xFB\x19";
const MARKING_PORT: u16 = 40_000;

/// A connection, and another session whose records mark moments in the report.
struct Scene {
    timeline: Timeline,
    marks: Timeline,
    settings: Settings,
}

impl Scene {
    fn new() -> Self {
        Self {
            timeline: Timeline::new([3270, 50_000], 1),
            marks: Timeline::new([23, MARKING_PORT], 1),
            settings: Settings::default(),
        }
    }

    /// One that has told `start screen` so far.
    fn under_way() -> Self {
        let mut scene = Self::new();
        scene.timeline.connect();
        scene.timeline.data(Terminal, OFFER);
        scene.timeline.data(Host, SCREEN);
        scene
    }

    fn mark(&mut self) {
        self.marks.now = self.timeline.now;
        self.marks.data(Host, &framed(&[0xF5, 0xC3, 0x1D, 0x40]));
        self.timeline.frames.append(&mut self.marks.frames);
    }

    /// A word for each mark, start, record, finding and end.
    fn told(&self) -> String {
        self.told_by(&pcap(&self.timeline.frames))
    }

    fn told_by(&self, file: &[u8]) -> String {
        let mut told = Vec::new();
        observe(
            &self.settings,
            |wire| assert!(read(&self.settings, file, wire)),
            |event| {
                let client = event.session.and_then(|session| session.client);
                let is_mark = client.is_some_and(|end| end.port() == MARKING_PORT);
                told.push(match (event.kind, event.session) {
                    (EventKind::Output(_), _) if is_mark => "mark".to_owned(),
                    _ if is_mark => return,
                    (EventKind::SessionStart, Some(start)) => {
                        (if start.joined_late { "join" } else { "start" }).to_owned()
                    }
                    (EventKind::SessionEnd, Some(end)) => {
                        let verb = if end.is_reset { "reset" } else { "close" };
                        end.ended_by.map_or("end".to_owned(), |by| format!("{}-{verb}", by.name()))
                    }
                    (EventKind::Output(output), _)
                        if SCREEN.starts_with(output.bytes.unmasked()) && output.is_whole =>
                    {
                        "screen".to_owned()
                    }
                    (EventKind::Input(input), _)
                        if KEY.starts_with(input.bytes.unmasked()) && input.is_whole =>
                    {
                        "key".to_owned()
                    }
                    (EventKind::Finding(finding), _) => finding.code.name().to_owned(),
                    _ => match story::of_record(event) {
                        Some(_) => "other".to_owned(),
                        None => return,
                    },
                });
            },
        );
        told.join(" ")
    }
}

/// Each such capture tells the story that its maker meant, in the right order.
pub fn quirks(bytes: &[u8]) {
    run_trials(
        bytes,
        4,
        &[
            limits::check,
            endings::check,
            endings::check,
            endings::losses,
            endings::late_copies,
            packets::tunnels,
            packets::fragments,
            wireless::check,
            sealed::check,
            flags::check,
        ],
    );
}
