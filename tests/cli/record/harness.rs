//! Runs `record`, and plays the two ends of a session.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::support::*;

/// Only turns a hang into a failure.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub const NEGOTIATION: [&str; 5] = [
    "< FFFD18",
    "> FFFB18",
    "< FFFA1801FFF0",
    "> FFFA1800 \"IBM-3278-2 FFF0",
    "< FFFD19 FFFB19 FFFD00 FFFB00",
];

/// A screen with a user id and a non-display password, the key, and its answer.
pub const SIGN_ON: [&str; 4] = [
    "> FFFB19 FFFD19 FFFB00 FFFD00",
    "< F5C3 @1,1 1D60 'User @1,10 1D40 13 @1,19 1D60 @2,10 1D4C @2,19 1D60 FFEF",
    "> 7D =2,17 @1,11 'ALICE @2,11 'SESAME FFEF",
    "< F1C2 @3,1 1D60 'Welcome FFEF",
];

/// The lines of a pipe, which is read on a thread of its own.
pub struct Lines {
    receiver: Receiver<String>,
    pub seen: String,
}

impl Lines {
    pub fn of(pipe: impl Read + Send + 'static) -> Self {
        let (sender, receiver) = channel();
        std::thread::spawn(move || {
            BufReader::new(pipe)
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Self { receiver, seen: String::new() }
    }

    fn next(&mut self) -> Option<String> {
        let line = self.receiver.recv_timeout(PATIENCE);
        assert_ne!(line, Err(RecvTimeoutError::Timeout), "nothing follows:\n{}", self.seen);
        line.ok().inspect(|line| self.seen.extend([line, "\n"]))
    }

    /// The next line that holds some text.
    #[track_caller]
    pub fn until(&mut self, wanted: &str) -> String {
        let found = std::iter::from_fn(|| self.next()).find(|line| line.contains(wanted));
        found.unwrap_or_else(|| panic!("{wanted:?} is not in:\n{}", self.seen))
    }

    pub fn all(&mut self) -> String {
        while self.next().is_some() {}
        self.seen.clone()
    }
}

/// A child that does not outlive its test.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Recorder {
    pub process: Process,
    pub address: SocketAddr,
    pub stderr: Lines,
    /// It is left unread until a test asks for it.
    stdout: Option<Lines>,
}

impl Recorder {
    pub fn start(arguments: &str) -> Self {
        Self::start_with(tool(), arguments)
    }

    pub fn start_with(mut tool: Command, arguments: &str) -> Self {
        tool.args(["record", "--listen", "127.0.0.1:0"]).args(arguments.split_whitespace());
        let mut process = Process(tool.spawn().unwrap());
        let mut stderr = Lines::of(process.0.stderr.take().unwrap());
        let address = stderr.until("listening on ")["listening on ".len()..].parse().unwrap();
        Self { process, address, stderr, stdout: None }
    }

    pub fn stdout(&mut self) -> &mut Lines {
        self.stdout.get_or_insert_with(|| Lines::of(self.process.0.stdout.take().unwrap()))
    }

    pub fn connect(&self) -> TcpStream {
        patient(TcpStream::connect(self.address).unwrap())
    }

    #[cfg(unix)]
    pub fn interrupt(&self) {
        let id = nix::unistd::Pid::from_raw(self.process.0.id() as i32);
        nix::sys::signal::kill(id, nix::sys::signal::SIGINT).unwrap();
    }

    pub fn end(mut self) -> Run {
        let (stdout, stderr) = (self.stdout().all(), self.stderr.all());
        Run { status: self.process.0.wait().unwrap().code().unwrap(), stdout, stderr }
    }
}

fn patient(socket: TcpStream) -> TcpStream {
    socket.set_nonblocking(false).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket.set_write_timeout(Some(PATIENCE)).unwrap();
    socket.set_nodelay(true).unwrap();
    socket
}

pub struct Host {
    listener: TcpListener,
    pub address: SocketAddr,
}

impl Host {
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self { address: listener.local_addr().unwrap(), listener }
    }

    pub fn accept(&self) -> TcpStream {
        let start = Instant::now();
        loop {
            match self.listener.accept() {
                Ok((socket, _)) => return patient(socket),
                Err(error) => assert!(start.elapsed() < PATIENCE, "{error}"),
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

/// A host, and a relay to it that records to a new file.
pub struct Setup {
    pub host: Host,
    pub recorder: Recorder,
    pub file: String,
    pub scratch: Scratch,
}

impl Setup {
    pub fn new(options: &str) -> Self {
        Self::with_file("ticket.pcapng", options)
    }

    pub fn with_file(name: &str, options: &str) -> Self {
        let (host, scratch) = (Host::new(), Scratch::new());
        let file = scratch.path(name);
        let recorder = Recorder::start(&format!("{} -o {file} {options}", host.address));
        Self { host, recorder, file, scratch }
    }

    pub fn connect(&self) -> Ends {
        Ends { terminal: self.recorder.connect(), host: self.host.accept() }
    }
}

pub struct Ends<H = TcpStream> {
    pub terminal: TcpStream,
    pub host: H,
}

/// Checks that some bytes arrive as they were sent.
pub fn pass(from: &mut impl Write, to: &mut impl Read, bytes: &[u8]) {
    from.write_all(bytes).unwrap();
    from.flush().unwrap();
    let mut received = vec![0; bytes.len()];
    to.read_exact(&mut received).unwrap();
    assert!(received == bytes);
}

impl<H: Read + Write> Ends<H> {
    /// Plays lines that each start with `<` for the host or `>` for the terminal.
    pub fn play(&mut self, lines: &[&str]) {
        for line in lines {
            match line.split_at(1) {
                ("<", notation) => pass(&mut self.host, &mut self.terminal, &bytes(notation)),
                (_, notation) => pass(&mut self.terminal, &mut self.host, &bytes(notation)),
            }
        }
    }

    pub fn sign_on(&mut self) {
        self.play(&NEGOTIATION);
        self.play(&SIGN_ON);
    }

    /// The terminal closes, and then the host.
    pub fn close(self) {
        let Self { terminal, mut host } = self;
        drop(terminal);
        assert_eq!(rest(&mut host), b"");
    }
}

pub fn rest(source: &mut impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).unwrap();
    bytes
}

pub fn reset(socket: TcpStream) {
    rustix::net::sockopt::set_socket_linger(&socket, Some(Duration::ZERO)).unwrap();
}

#[track_caller]
pub fn assert_reset(source: &mut impl Read) {
    use std::io::ErrorKind::{ConnectionAborted, ConnectionReset};
    let error = source.read(&mut [0]).unwrap_err();
    assert!(matches!(error.kind(), ConnectionReset | ConnectionAborted), "{error}");
}

pub fn noise(mut state: u64, count: usize) -> Vec<u8> {
    let words = std::iter::repeat_with(|| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((state >> 32) as u32).to_le_bytes()
    });
    words.flatten().take(count).collect()
}

pub fn holds(file: &[u8], notation: &str) -> bool {
    memchr::memmem::find(file, &bytes(notation)).is_some()
}

/// The text of each field of each key in a recording.
pub fn typed(file: &str) -> Value {
    let objects = objects(&format!("analyze {file}"), "");
    objects.of("input").into_iter().map(|input| column(&input["fields"], "text")).collect()
}

/// Writes noise until no more is taken, and returns it.
pub fn fill(socket: &mut TcpStream) -> Vec<u8> {
    let (block, mut sent, mut refusals) = (noise(3, 65_521), Vec::new(), 0);
    socket.set_nonblocking(true).unwrap();
    while refusals < 20 {
        match socket.write(&block) {
            Ok(count) => {
                sent.extend_from_slice(&block[..count]);
                refusals = 0;
            }
            Err(_) => {
                std::thread::sleep(Duration::from_millis(10));
                refusals += 1;
            }
        }
        assert!(sent.len() < 256 << 20, "the relay takes bytes that it cannot pass on");
    }
    socket.set_nonblocking(false).unwrap();
    sent
}
