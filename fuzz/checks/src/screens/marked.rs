//! A session in which each byte says whether it must be masked.

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{PAGES, ebcdic, sba, text};
use dissect3270::internal::{
    Control, Gap, Header, Integrity, Opening, Payload, SessionWire, Slots, Wire,
};
use dissect3270::{EventKind, Place, Settings, Side};

use crate::harness::{observe, readable};
use crate::story::hex;

#[derive(Default, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Record,
    /// A record whose end was lost.
    Cut,
    /// A record whose start may be lost.
    Doubtful,
    Gap,
    Command,
    /// SSCP-LU data.
    Vtam,
}

#[derive(Default, Clone)]
pub(super) struct Marked {
    kind: Kind,
    bytes: Vec<(u8, bool)>,
    dropped_at: Option<u16>,
}

pub(super) type Scene = Vec<(Side, Marked)>;

impl Marked {
    pub(super) fn open(self, bytes: &[u8]) -> Self {
        self.and(bytes, false)
    }

    pub(super) fn and(mut self, bytes: &[u8], is_masked: bool) -> Self {
        self.bytes.extend(bytes.iter().map(|&byte| (byte, is_masked)));
        self
    }

    pub(super) fn at(self, address: usize) -> Self {
        self.open(&sba(address))
    }

    pub(super) fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// Some bytes were dropped here.
    pub(super) fn garble(self) -> Self {
        Self { kind: Kind::Doubtful, dropped_at: Some(self.bytes.len() as u16), ..self }
    }

    /// The first run of masked bytes.
    pub(super) fn first_secret(&self) -> Vec<u8> {
        let rest = self.bytes.iter().skip_while(|(_, is_masked)| !is_masked);
        rest.map_while(|&(byte, is_masked)| is_masked.then_some(byte)).collect()
    }
}

pub(super) fn record(start: &[u8]) -> Marked {
    Marked::default().open(start)
}

pub(super) fn erase() -> Marked {
    record(&[0xF5, 0xC3])
}

pub(super) fn write() -> Marked {
    record(&[0xF1, 0xC2])
}

pub(super) fn key() -> Marked {
    record(&[0x7D, 0x40, 0x40])
}

pub(super) fn gap() -> Marked {
    Marked::default().of_kind(Kind::Gap)
}

/// No keyword or name on a line has these characters, and no such password lies inside another.
pub(super) fn password(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    Ok([ebcdic("qZ7"), text(u, &ebcdic("Z7$@"), 6)?].concat())
}

fn play(scene: &Scene, pasted: bool, wire: &mut dyn Wire) {
    let slot =
        Slots::default().open(Opening { pasted, ..Opening::default() }, Place::default(), wire);
    let mut out = SessionWire::of_session(wire, Place::default(), slot);
    for (from, Marked { kind, bytes, dropped_at }) in scene {
        let payload = match kind {
            Kind::Record | Kind::Cut | Kind::Doubtful => Payload::Data3270(Integrity {
                is_whole: *kind != Kind::Cut,
                is_doubtful: *kind == Kind::Doubtful,
                dropped_at: *dropped_at,
            }),
            Kind::Command => Payload::Command,
            Kind::Vtam => {
                Payload::Other(Header::split(&[7, 0, 0, 0, 0]).expect("it is a header").0)
            }
            Kind::Gap => {
                out.control(Control::Gap(*from, Gap::Unread));
                continue;
            }
        };
        out.payload(*from, payload, &bytes.iter().map(|&(byte, _)| byte).collect::<Vec<_>>());
    }
}

/// Exactly the marked bytes are masked, and the screen shows no password that its record does not.
pub(super) fn check(scene: &Scene, settings: &Settings, pasted: bool) {
    let told = scene.iter().filter(|(_, marked)| !matches!(marked.kind, Kind::Gap | Kind::Command));
    let mut expected = told.map(|(_, marked)| {
        let shown =
            |&(byte, is_masked): &(u8, bool)| (!is_masked || settings.show_hidden).then_some(byte);
        marked.bytes.iter().map(shown).collect::<Vec<_>>()
    });
    let mut has_shown = settings.show_hidden;
    observe(
        settings,
        |wire| play(scene, pasted, wire),
        |event| {
            let (bytes, screen) = match event.kind {
                EventKind::Output(output) => (output.bytes, output.screen),
                EventKind::Input(input) => (input.bytes, Some(input.screen)),
                EventKind::Reply(reply) => (reply.bytes, None),
                EventKind::Message(message) if message.kind.name() == "sscp-lu" => {
                    let starred =
                        expected.next().into_iter().flatten().map(|byte| byte.unwrap_or(0x5C));
                    return assert_eq!(
                        message.text.map(ToString::to_string),
                        Some(PAGES[0].text(&starred.collect::<Vec<_>>()))
                    );
                }
                _ => return,
            };
            let expected = expected.next().expect("there are more records than were sent");
            let digits: String = expected
                .iter()
                .map(|byte| byte.map_or("**".to_owned(), |byte| hex(&[byte])))
                .collect();
            assert_eq!(
                format!("{bytes:?}"),
                format!("X'{digits}'"),
                "{}",
                bytes.redacted(Default::default())
            );
            assert_eq!(
                (readable(bytes), bytes.is_empty(), bytes.take(0).is_empty()),
                (expected, false, true)
            );
            if let Some(screen) = screen {
                assert_eq!(screen.shows_hidden(), settings.show_hidden);
                assert!(
                    pasted
                        || screen.shows_unknown()
                            == (settings.show_hidden || settings.show_unknown)
                );
                has_shown |= digits.contains("98E9F7");
                assert!(
                    has_shown || !screen.rows().iter().any(|row| row.contains("qZ7")),
                    "the screen shows a password"
                );
            }
        },
    );
    assert!(expected.next().is_none(), "a record is missing");
}
