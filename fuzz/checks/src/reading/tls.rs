//! The TLS record layer and the key-log reader.

use arbitrary::{Arbitrary, Unstructured};
use dissect3270::internal::{End, Keys, Label, Tls, TlsEvent, TlsFailure};
use dissect3270::{Error, KeyLog, Masked};

use super::key_schedule::SUITES;
use super::sealer::Connection;

#[derive(Debug, Arbitrary)]
enum Step {
    Send {
        from_client: bool,
        text: Vec<u8>,
    },
    UpdateKey {
        from_client: bool,
    },
    /// One byte of the record is changed on its way.
    Damage {
        from_client: bool,
        at: u8,
        bits: u8,
    },
    Lose {
        from_client: bool,
    },
    /// Bytes that no one sealed.
    Inject {
        from_client: bool,
        bytes: Vec<u8>,
    },
}

#[derive(Debug, Arbitrary)]
struct Plan {
    suite: u8,
    encrypt_then_mac: bool,
    /// How the key log falls short, if it does.
    flaw: u8,
    chunk: u8,
    /// A byte of the handshake to change: which flight, where, and how.
    tampering: Option<(u8, u8, u8)>,
    steps: Vec<Step>,
}

#[derive(Default)]
struct Observer {
    tls: Tls,
    texts: Vec<(End, Vec<u8>)>,
    troubles: Vec<TlsFailure>,
}

impl Observer {
    fn feed(&mut self, from: End, bytes: &[u8], chunk: u8, keys: &mut Keys<'_>) {
        for mut chunk in bytes.chunks(1 + usize::from(chunk)) {
            while let Some(event) = self.tls.next(from, &mut chunk, keys) {
                match event {
                    TlsEvent::Plain(text) => self.texts.push((from, text.to_vec())),
                    TlsEvent::TlsFailure(trouble) => self.troubles.push(trouble),
                }
            }
        }
        assert!(self.tls.footprint() < 2 << 20);
    }
}

/// Sound records decrypt to what was sent. Whatever else happens, nothing else ever comes out.
pub fn tls(bytes: &[u8]) {
    let Ok(plan) = Plan::arbitrary_take_rest(Unstructured::new(bytes)) else { return };
    let mut connection =
        Connection::new(SUITES[usize::from(plan.suite) % SUITES.len()], plan.encrypt_then_mac);
    let lines = connection.key_log();
    let (text, has_keys) = match plan.flaw {
        250 => (String::new(), false),
        251 => (lines.replace("0101\n", "0202\n"), false),
        252 => (lines.replace(" 0A0A", " 0B0B"), false),
        253 => (lines.replace("HANDSHAKE", "OTHER"), true),
        _ => (lines, true),
    };
    let mut key_log = KeyLog::default();
    assert_eq!(key_log.add("keys", text.as_bytes()), Ok(Vec::new()));
    let (mut keys, mut observer) = (Keys::new(&key_log), Observer::default());
    for (flight, (from, mut bytes)) in (0..).zip(connection.handshake()) {
        if let Some((_, at, bits)) = plan.tampering.filter(|(chosen, ..)| chosen % 4 == flight) {
            let at = usize::from(at) % bytes.len();
            bytes[at] ^= bits;
        }
        observer.feed(from, &bytes, plan.chunk, &mut keys);
    }

    let end = |from_client| if from_client { End::A } else { End::B };
    let (mut sent, mut is_sound, mut is_damaged) =
        (Vec::new(), has_keys && plan.tampering.is_none(), false);
    for step in plan.steps.into_iter().take(24) {
        let (from, bytes) = match step {
            Step::Send { from_client, text } => {
                sent.extend((!text.is_empty()).then(|| (end(from_client), text.clone())));
                (end(from_client), connection.seal(end(from_client), 23, &text))
            }
            Step::UpdateKey { from_client } => {
                (end(from_client), connection.update_key(end(from_client)))
            }
            Step::Damage { from_client, at, bits } => {
                let mut record = connection.seal(end(from_client), 23, b"damaged");
                let at = 5 + usize::from(at) % (record.len() - 5);
                record[at] ^= bits.max(1);
                (is_damaged, is_sound) = (is_damaged || (is_sound && plan.flaw != 253), false);
                (end(from_client), record)
            }
            Step::Lose { from_client } => {
                connection.seal(end(from_client), 23, b"lost");
                observer.tls.gap(end(from_client));
                is_sound &= plan.chunk >= 4;
                continue;
            }
            Step::Inject { from_client, bytes } => {
                is_sound = false;
                (end(from_client), bytes)
            }
        };
        observer.feed(from, &bytes, plan.chunk, &mut keys);
    }
    observer.troubles.extend(observer.tls.verdict_at_close().filter(|_| !is_sound));
    observer
        .troubles
        .iter()
        .for_each(|trouble| assert!(trouble.to_string().len() > trouble.code().name().len()));
    assert!(
        observer.texts.iter().all(|text| sent.contains(text)),
        "text came out that was never sent"
    );
    assert!(
        !is_sound || (observer.texts == sent && observer.troubles.is_empty()),
        "a sound connection was misread: {:?}",
        observer.troubles
    );
    assert!(
        (has_keys && !is_damaged) || !observer.troubles.is_empty(),
        "a wrong key or a damaged record went unreported"
    );
}

/// Any key log: no message gives a secret away, and a sound line is found among the others.
pub fn keylog(bytes: &[u8]) {
    let mut key_log = KeyLog::default();
    let errors = key_log.add("keys", bytes).unwrap_or_else(|error| vec![error]);
    for text in errors.iter().map(Error::to_string).chain([format!("{key_log:?}")]) {
        assert!(
            text.split(|c: char| !c.is_ascii_hexdigit()).all(|digits| digits.len() < 12),
            "{text}"
        );
    }
    if bytes.is_ascii() && !bytes.contains(&0) {
        let (random, secret) = ([7; 32], [bytes.len() as u8; 48]);
        let line =
            format!("\nCLIENT_RANDOM {} {}\r\n", Masked::open(&random), Masked::open(&secret));
        assert!(key_log.add("keys", &[bytes, line.as_bytes()].concat()).is_ok());
        let keys = Keys::new(&key_log);
        assert_eq!((keys.get(Label::Master, random), keys.is_empty()), (Some(&secret[..]), false));
        // Ten damaged lines are named, and no comment or blank line is among them.
        let count = bytes.len() % 13;
        let log = format!("{line}{}", "# note\n\ndamaged\n".repeat(count));
        let mut fresh = KeyLog::default();
        let named = fresh.add("keys", log.as_bytes()).unwrap_or_default();
        assert!(
            named.iter().map(Error::line).eq((0..count.min(10) as u64).map(|at| Some(5 + 3 * at)))
        );
        assert_eq!(format!("{fresh:?}"), "KeyLog(1 secrets)");
    }
}
