//! Plays generated screens and keystrokes through the real s3270 on loopback, and compares its
//! screens, attributes, MDTs and input records with the model's.
//!
//! `DISSECT3270_SCRIPTS` sets how many scripts are played.

mod oracle;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use arbitrary::{Arbitrary, Unstructured};
use dissect3270::screen::Screen;
use dissect3270::simulate::{Keystroke, Script};
use dissect3270::{Analyzer, Event, EventKind, Settings};

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(30);

/// Rows, attributes by position, and the cursor.
type Snapshot = (Vec<String>, Vec<(usize, u8)>, usize);

struct Emulator {
    process: Child,
    answers: Receiver<String>,
    connection: BufReader<TcpStream>,
    /// All that crossed the connection, as an x3270 trace.
    trace: String,
}

impl Drop for Emulator {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Emulator {
    fn connect(model: u8, code_page: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut process = Command::new("s3270")
            .args([
                "-model",
                &format!("3279-{model}"),
                "-codepage",
                code_page,
                "-utf8",
                "-xrm",
                "s3270.aidWait: false",
                "-clear",
                "blankFill",
            ])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        writeln!(process.stdin.as_mut().unwrap(), "Connect(B:{})", listener.local_addr().unwrap())
            .unwrap();
        let (connection, _) = listener.accept().unwrap();
        connection.set_read_timeout(Some(PATIENCE)).unwrap();
        connection.set_nodelay(true).unwrap();
        let (lines, (sender, answers)) =
            (BufReader::new(process.stdout.take().unwrap()).lines(), channel());
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let mut emulator =
            Self { process, answers, connection: BufReader::new(connection), trace: String::new() };
        emulator.send(
            b"\xFF\xFD\x18\xFF\xFA\x18\x01\xFF\xF0\xFF\xFD\x19\xFF\xFB\x19\xFF\xFD\x00\xFF\xFB\x00",
        );
        emulator.receive(b"\xFF\xFD\x00");
        // Connect() returns only once the host has drawn something.
        emulator.connection.get_mut().write_all(b"\xF5\xC3\x1D\x40\x13\xFF\xEF").unwrap();
        emulator.answer();
        emulator
    }

    fn log(&mut self, mark: char, bytes: &[u8]) {
        self.trace += &format!(
            "{mark} 0x0 {}\n",
            bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()
        );
    }

    fn send(&mut self, bytes: &[u8]) {
        self.log('<', bytes);
        self.connection.get_mut().write_all(bytes).unwrap();
    }

    fn receive(&mut self, end: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        while !bytes.ends_with(end) {
            bytes.push(self.connection.by_ref().bytes().next().unwrap().unwrap());
        }
        self.log('>', &bytes);
        bytes
    }

    /// The data lines and the status line of an action's answer.
    fn answer(&mut self) -> (Vec<String>, String) {
        let mut lines = Vec::new();
        loop {
            match self.answers.recv_timeout(PATIENCE).expect("s3270 does not answer") {
                line if line == "ok" => break,
                line if line == "error" => panic!("s3270 says {lines:?} after:\n{}", self.trace),
                line => lines.push(line),
            }
        }
        let status = lines.pop().unwrap();
        (lines.iter().map(|line| line["data: ".len()..].to_owned()).collect(), status)
    }

    fn act(&mut self, action: &str) -> (Vec<String>, String) {
        writeln!(self.process.stdin.as_mut().unwrap(), "{action}").unwrap();
        self.answer()
    }

    fn snapshot(&mut self) -> Snapshot {
        let (rows, status) = self.act("Ascii()");
        let numbers: Vec<usize> =
            status.split(' ').skip(7).take(3).map(|number| number.parse().unwrap()).collect();
        let buffer = self.act("ReadBuffer(Ebcdic)").0.join(" ");
        let positions = buffer.split_whitespace().filter(|word| !word.starts_with("SA("));
        let attribute = |(at, word): (usize, &str)| {
            Some((at, u8::from_str_radix(&word.strip_prefix("SF(c0=")?[..2], 16).unwrap() & 0x3D))
        };
        (
            rows.iter().map(|row| row.trim_end().to_owned()).collect(),
            positions.enumerate().filter_map(attribute).collect(),
            numbers[1] * numbers[0] + numbers[2],
        )
    }
}

fn snapshot(screen: Screen<'_>) -> Snapshot {
    let positions = screen.size().positions();
    let fields = screen.fields().map(|field| {
        (
            (usize::from(field.address.get()) + positions - 1) % positions,
            field.attribute.code() & 0x3D,
        )
    });
    (screen.rows(), fields.collect(), screen.cursor().get().into())
}

fn framed(record: &[u8]) -> Vec<u8> {
    record
        .iter()
        .flat_map(|&byte| vec![byte; 1 + usize::from(byte == 0xFF)])
        .chain([0xFF, 0xEF])
        .collect()
}

/// Returns how many screens were compared.
fn play(script: &Script, seed: u64) -> usize {
    let (mut emulator, mut expected) = (Emulator::connect(script.model(), "cp037"), Vec::new());
    for turn in script.turns() {
        for output in &turn.outputs {
            // The answer to a timing mark shows that the record before it has been carried out.
            emulator.send(&[&framed(output)[..], b"\xFF\xFD\x06"].concat());
            emulator.receive(&[0x06]);
            expected.push(emulator.snapshot());
        }
        emulator.act("Reset()");
        for keystroke in &turn.keystrokes {
            emulator.act(&match keystroke {
                Keystroke::MoveTo(address) => format!("MoveCursor({address})"),
                Keystroke::Type(text) => format!("String(\"{text}\")"),
                _ => "EraseEOF()".to_owned(),
            });
        }
        expected.push(emulator.snapshot());
        let name = turn.key.to_string();
        let (kind, number) =
            name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
        emulator.act(&format!("{kind}({number})"));
        assert_eq!(
            emulator.receive(&[0xFF, 0xEF]),
            framed(&turn.input),
            "seed {seed}:\n{}",
            emulator.trace
        );
    }

    let (mut settings, mut modelled) = (Settings::default(), Vec::new());
    settings.show_hidden = true;
    let mut analyzer = Analyzer::new(&settings, |event: &Event| match event.kind {
        EventKind::Output(output) => modelled.extend(output.screen.map(snapshot)),
        EventKind::Input(input) => modelled.push(snapshot(input.screen)),
        _ => {}
    });
    analyzer.read_capture("trace", emulator.trace.as_bytes()).unwrap();
    analyzer.finish();
    assert_eq!(modelled.len(), expected.len());
    for (number, (ours, theirs)) in modelled.iter().zip(&expected).enumerate() {
        assert_eq!(ours, theirs, "seed {seed}, record {}:\n{}", number + 1, emulator.trace);
    }
    expected.len()
}

fn is_missing() -> bool {
    oracle::find(&["s3270"]).is_none()
}

/// What s3270 and the model each show after one record.
fn rows_after(code_page: &str, record: &[u8]) -> [Vec<String>; 2] {
    let mut emulator = Emulator::connect(2, code_page);
    emulator.send(&[&framed(record)[..], b"\xFF\xFD\x06"].concat());
    emulator.receive(&[0x06]);
    let (mut settings, mut ours) = (Settings::default(), Vec::new());
    settings.code_page = code_page.parse().ok();
    let mut analyzer = Analyzer::new(&settings, |event: &Event| {
        if let EventKind::Output(output) = event.kind {
            ours = output.screen.unwrap().rows();
        }
    });
    analyzer.read_capture("trace", emulator.trace.as_bytes()).unwrap();
    analyzer.finish();
    [ours, emulator.snapshot().0]
}

#[test]
fn bracket_and_a_double_byte_repeat_agree_with_s3270() {
    if is_missing() {
        return;
    }
    let graphics: Vec<u8> = [0xF5, 0xC3].into_iter().chain(0x42..0xCA).collect();
    let [ours, theirs] = rows_after("bracket", &graphics);
    assert_eq!(ours, theirs);
    // Under a character attribute, and after SO. s3270 4.1 draws no text of a DBCS field as such.
    for (record, row) in [
        (
            b"\xF5\xC3\x1D\x60\x28\x43\xF8\x3C\x40\xC7\x45\x62\x28\x00\x00\x1D\x60\xC1".as_slice(),
            " 日日日 A",
        ),
        (b"\xF5\xC3\x1D\x60\x0E\x3C\x40\xC8\x45\x62\x0F\x1D\x60\xC1", "  日日日  A"),
    ] {
        let [ours, theirs] = rows_after("cp939", record);
        assert_eq!((&ours[0][..], &ours), (row, &theirs), "{record:02X?}");
    }
}

#[test]
fn s3270_repeats_a_pending_key_for_read_modified() {
    if is_missing() {
        return;
    }
    let mut emulator = Emulator::connect(2, "cp037");
    emulator.act("Enter()");
    let key = emulator.receive(&[0xFF, 0xEF]);
    emulator.send(&framed(&[0xF6]));
    assert_eq!(emulator.receive(&[0xFF, 0xEF]), key);
    let (settings, mut keys) = (Settings::default(), 0);
    let mut analyzer = Analyzer::new(&settings, |event: &Event| {
        keys += u32::from(matches!(event.kind, EventKind::Input(_)))
    });
    analyzer.read_capture("trace", emulator.trace.as_bytes()).unwrap();
    analyzer.finish();
    assert_eq!(keys, 1);
}

#[test]
fn the_model_agrees_with_s3270() {
    if is_missing() {
        return;
    }
    let scripts = std::env::var("DISSECT3270_SCRIPTS").map_or(30, |count| count.parse().unwrap());
    let mut compared = 0;
    for seed in 0..scripts {
        let states = std::iter::successors(Some(seed), |state: &u64| {
            Some(
                state
                    .wrapping_mul(6_364_136_223_846_793_005)
                    .wrapping_add(1_442_695_040_888_963_407),
            )
        });
        let noise: Vec<u8> = states.skip(2).take(900).map(|state| (state >> 56) as u8).collect();
        compared += play(&Script::arbitrary(&mut Unstructured::new(&noise)).unwrap(), seed);
    }
    eprintln!("{compared} screens agree");
}
