//! `record`, which relays an emulator to a host and writes down what passes.

mod file;
mod readers;

use std::fmt;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use clap::{Args, ColorChoice};

use super::console::{Failure, Status};
use super::options::{FormatName, extension};
use super::site::Site;
use super::{console, inputs, sources};
use crate::base::Error;
use crate::base::text::Printable;
use crate::net::{
    Fingerprint, HostAddress, Identity, Listener, Notice, Notify, Relay, Tap, TlsClient, Trust,
    read_certificates, read_key,
};
use crate::read::push::Close;
use crate::report::{Format, Options};
use crate::settings::Settings;
use file::{Messages, RecordingFile, survive_size_limit};
use readers::{Reader, halt_on_panic};

// The options of `record`.

pub(super) const EXAMPLES: &str = "\
Start it, point the emulator at 127.0.0.1, port 3270, with TLS off, and do the thing again.
Ctrl-C ends the recording, and the emulator's session with it.

Examples:
  dissect3270 record mainframe.example -o ticket.pcapng
  dissect3270 record mainframe.example:992 --tls -o ticket.pcapng --bms maps/
  dissect3270 record mainframe.example --tls --ca company-ca.pem --once --mask-all -o vendor.pcapng";

const LARGEST_PEM_FILE: usize = 4 << 20;

/// A port alone is on loopback.
fn listening_address(text: &str) -> Result<SocketAddr, &'static str> {
    let port = text.strip_prefix("localhost:").or(text.strip_prefix(':')).unwrap_or(text);
    port.parse()
        .map(|port| (Ipv4Addr::LOCALHOST, port).into())
        .or_else(|_| text.parse())
        .map_err(|_| "give an IP address of this machine and a port, such as 127.0.0.1:3271")
}

#[derive(Args)]
#[command(mut_arg("keylog", |keylog| keylog.hide(true)))]
pub(super) struct Record {
    /// The host, and its port if that is not 23, or 992 with --tls
    #[arg(value_name = "HOST[:PORT]")]
    host: HostAddress,
    /// Where the emulator connects; port 0 picks a free one
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:3270", value_parser = listening_address)]
    listen: SocketAddr,
    /// End when the first session does; exit with 2 if the host was not reached or trusted
    #[arg(long)]
    once: bool,
    #[command(flatten)]
    tls: TlsOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    pub(super) site: Site,
}

#[derive(Args)]
#[command(next_help_heading = "TLS to the host")]
struct TlsOptions {
    /// Speak TLS to the host, and check its certificate and name against the system's store
    #[arg(long)]
    tls: bool,
    /// Also trust the CAs in this PEM file (repeatable)
    #[arg(long, value_name = "FILE", requires = "tls")]
    ca: Vec<PathBuf>,
    /// Accept only the certificate with this fingerprint, whatever its names, dates and issuer
    #[arg(long, value_name = "SHA256", requires = "tls")]
    trust: Option<Fingerprint>,
    /// A client certificate, as PEM
    #[arg(long, value_name = "FILE", requires = "tls")]
    cert: Option<PathBuf>,
    /// Its private key, as PEM [default: in the file of --cert]
    #[arg(long, value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,
    /// With --cert, also serve other users and other machines, whom the host then takes for you
    #[arg(long, requires = "cert")]
    any_user: bool,
}

fn read<T>(path: &Path, parse: fn(&[u8]) -> Result<T, String>) -> Result<T, Error> {
    let contents = sources::read_file(path, LARGEST_PEM_FILE)?;
    parse(&contents).map_err(|cause| Error::new(cause).in_file(path.display()))
}

impl TlsOptions {
    fn serves_own_user_only(&self) -> bool {
        self.cert.is_some() && !self.any_user
    }
    fn client(&self, host: &HostAddress) -> Result<Option<TlsClient>, Failure> {
        if !self.tls {
            return Ok(None);
        }
        let authorities: Result<Vec<_>, _> =
            self.ca.iter().map(|path| read(path, read_certificates)).collect();
        let trust = self.trust.map_or(Trust::Authorities(authorities?.concat()), Trust::Only);
        let identity = match &self.cert {
            Some(path) => Some(Identity {
                chain: read(path, read_certificates)?,
                key: read(self.key.as_ref().unwrap_or(path), read_key)?,
            }),
            None => None,
        };
        TlsClient::new(host, trust, identity).map(Some).map_err(Failure::Other)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
struct OutputOptions {
    /// Record to this new file: a masked capture, or a report if it ends in .html, .csv, .jsonl or .txt
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What the file is to be [default: by -o, else pcapng]
    #[arg(long, value_parser = FormatName::among(&["pcapng", "table", "jsonl", "csv", "html"]))]
    format: Option<FormatName>,
    /// When to use colour; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
    /// Keep data on screens that are not known; what is known to be secret stays masked
    #[arg(long)]
    show_unknown: bool,
    /// Keep non-display fields, passwords, transferred files and print jobs; masks still hold
    #[arg(long)]
    show_hidden: bool,
}

impl OutputOptions {
    /// Any doubt gives a capture, from which every other format can still be made.
    fn format(&self) -> Format {
        let named = match &extension(&self.output)[..] {
            "txt" => Some(FormatName::Table),
            other => FormatName::of_extension(other),
        };
        self.format.or(named).map_or(Format::Pcapng, Format::from)
    }
}

/// How long the end waits for a disk, and for a terminal, that takes nothing.
const DISK_PATIENCE: Duration = Duration::from_secs(10);
const TERMINAL_PATIENCE: Duration = Duration::from_secs(3);

impl Record {
    pub(super) fn run(self) -> Result<Status, Failure> {
        survive_size_limit();
        let Self { host, listen, once, tls, output, site } = self;
        let (zone, has_tls, format) = (site.zone(), tls.tls, output.format());
        let settings = Arc::new(Settings {
            show_hidden: output.show_hidden,
            show_unknown: output.show_unknown,
            ..site.settings()?
        });
        let host = if has_tls { host.or_port(HostAddress::TLS_PORT) } else { host };
        let (serves_own_user_only, tls) = (tls.serves_own_user_only(), tls.client(&host)?);
        let addresses = host.resolve().map_err(Failure::Other)?;
        let listener = Listener::bind(listen).map_err(Failure::Other)?;
        if addresses.into_iter().any(|address| listener.is_at(address)) {
            return Err(Failure::Other(format!(
                "{host} is where the relay itself listens; name the mainframe, or choose another port with --listen"
            )));
        }

        let messages = Messages::start();
        let file = Arc::new(RecordingFile::create(&output.output, messages.clone())?);
        let spare = file.spare_capture(format).inspect_err(|_| file.remove())?.map(Arc::new);
        let (stop, stopped) = sync_channel(1);
        let (interrupt, on_panic) = (stop.clone(), messages.clone());
        inputs::on_signal(move || _ = interrupt.try_send(Status::Done));
        halt_on_panic(move |line| on_panic.error(line));
        let (address, path) = (listener.address, &file.path);
        let announcement =
            Announcement { address, host: &host, has_tls, path, format, settings: &settings };
        // One write, so that whoever has read that the relay is ready has the warnings too.
        _ = io::stderr().write_all(announcement.to_string().as_bytes());

        let options = Options { format, zone, ..Options::default() };
        let writer =
            Reader::for_file(Arc::clone(&file), Arc::clone(&settings), options, messages.clone())?;
        let options = Options { format: Format::Pcapng, ..options };
        let spare_writer = spare
            .clone()
            .map(|spare| Reader::for_file(spare, Arc::clone(&settings), options, messages.clone()))
            .transpose()?;
        let options = console::text_options(output.color, io::stdout().is_terminal());
        let options = Options { brief: true, zone, ..options };
        let printer = Reader::for_lines(
            spare_writer.as_ref().unwrap_or(&writer),
            settings,
            options,
            has_tls,
            messages.clone(),
        )?;
        let readers = spare_writer.iter().chain([&writer, &printer]);
        let tap = Arc::new(Tap::new(readers.map(|reader| Arc::clone(&reader.queue)).collect()));
        let notify = notify(messages.clone(), once.then_some(stop.clone()));
        let relay = Relay { host, tls, serves_own_user_only, tap: Arc::clone(&tap), notify };
        std::thread::spawn(move || listener.serve(relay));

        let status = stopped.recv().unwrap_or(Status::Done);
        spare.iter().chain([&file]).for_each(|file| file.stop_retrying());
        let sessions = tap.finish();
        let written = writer.finish(DISK_PATIENCE);
        // A file that has only stalled may still be whole.
        let has_failed = written.as_ref().is_err_and(|error| error.kind() != ErrorKind::TimedOut);
        if sessions == 0 {
            file.remove();
        } else if has_failed && format == Format::Pcapng {
            file.mark_as_cut();
        }
        if let Some((spare, spare_writer)) = spare.zip(spare_writer) {
            let is_written = spare_writer.finish(DISK_PATIENCE).is_ok();
            if sessions == 0 || (written.is_ok() && (!writer.queue.has_dropped() || !is_written)) {
                spare.remove();
            } else {
                messages.remark(format!("the traffic is also in {}", spare.path.display()));
            }
        }
        // A broken pipe means that its reader has seen enough.
        let printed = printer.finish(TERMINAL_PATIENCE);
        if printed.is_err_and(|error| error.kind() != ErrorKind::BrokenPipe) {
            messages.warn("the last lines and the summary could not be printed");
        }
        let status = match written {
            _ if sessions == 0 && status == Status::Unusable => status,
            _ if sessions == 0 => {
                messages.remark("no session was recorded, so no file is kept");
                status
            }
            Ok(remarks) => {
                remarks.into_iter().for_each(|remark| messages.remark(remark));
                messages.remark(describe_file(&file, format, writer.queue.has_dropped()));
                status
            }
            Err(error) => {
                messages.error(&format!("{} is cut short: {error}", file.path.display()));
                Status::Unusable
            }
        };
        messages.flush(TERMINAL_PATIENCE);
        Ok(status)
    }
}

fn describe_file(file: &RecordingFile, format: Format, has_gaps: bool) -> String {
    let (path, gaps) = (file.path.display(), if has_gaps { ", with gaps" } else { "" });
    let is_capture = format == Format::Pcapng && file.is_ordinary;
    let next = if is_capture { "; `dissect3270 analyze` shows each key in full" } else { "" };
    format!("the recording is in {path}{gaps}{next}")
}

// What `record` says once it is ready.

struct Announcement<'a> {
    address: SocketAddr,
    host: &'a HostAddress,
    has_tls: bool,
    path: &'a Path,
    format: Format,
    settings: &'a Settings,
}

impl fmt::Display for Announcement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { address, host, has_tls, path, format, settings } = *self;
        let (ip, port, path) = (address.ip(), address.port(), path.to_string_lossy());
        let target = if ip.is_unspecified() { "this machine".to_owned() } else { ip.to_string() };
        let how = if has_tls { "over TLS" } else { "without TLS" };
        let masking = match (settings.show_hidden, settings.show_unknown) {
            (true, _) => "passwords included",
            (_, true) => "with passwords masked only on screens that are known",
            _ => "with passwords masked",
        };
        writeln!(f, "listening on {address}")?;
        writeln!(f, "Point the emulator at {target}, port {port}, with TLS off.")?;
        writeln!(
            f,
            "Each session goes to {host} {how}, and into {}, {masking}.",
            Printable(&path)
        )?;
        writeln!(f, "Ctrl-C ends the recording, and any session that is still open.")?;
        let mut warn = |warning: &str| writeln!(f, "dissect3270: warning: {warning}");
        if !ip.to_canonical().is_loopback() {
            warn(&format!(
                "other machines can reach {address}. Their traffic to it is clear text, passwords included, and the host takes them for this machine"
            ))?;
        }
        if !has_tls && host.port() == HostAddress::TLS_PORT {
            warn("port 992 is usually for TLS, which needs --tls")?;
        }
        if format == Format::Html {
            warn("a page is written only at the end, so a kill loses it")?;
        }
        Ok(())
    }
}

/// With `stop`, the end of the first session ends the recording.
fn notify(messages: Messages, stop: Option<SyncSender<Status>>) -> Notify {
    let has_session = AtomicBool::new(false);
    Arc::new(move |notice| {
        match notice {
        Notice::Opened { number, terminal, host } => {
            has_session.store(true, Ordering::Relaxed);
            messages.remark(format!("session {number}: {terminal} is connected to {host}"))
        }
        Notice::Silent { number } => messages.warn(&format!(
            "session {number}: the host has sent nothing yet; if its port is for TLS, give --tls"
        )),
        Notice::Refused { terminal, is_owner_known } => messages.warn(&format!(
    "the connection from {terminal} is refused, because {}. The host would take it for the owner of --cert; --any-user allows that",
    if is_owner_known { "it is another user's" } else { "its user cannot be told" }
)),
Notice::Ended { number, outcome } => {
            let session = number.map_or(String::new(), |number| format!("session {number}: "));
            match &outcome {
                Ok(Close::By(side)) => {
                    messages.remark(format!("{session}closed by the {}", side.name()))
                }
                Ok(Close::ResetBy(side)) => {
                    messages.remark(format!("{session}reset by the {}", side.name()))
                }
                Ok(Close::Unseen) => messages.remark(format!("{session}ended")),
                Err(cause) => messages.error(&format!("{session}{cause}")),
            }
            // A later connection, such as a printer's, must not end the operator's session.
            let is_first =
                number.map_or(!has_session.load(Ordering::Relaxed), |number| number == 1);
            if let Some(stop) = stop.as_ref().filter(|_| is_first) {
                _ = stop.try_send(outcome.map_or(Status::Unusable, |_| Status::Done));
            }
        }
    }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn announce(address: &str, host: &str) -> String {
        let announcement = Announcement {
            address: address.parse().unwrap(),
            host: &host.parse().unwrap(),
            has_tls: false,
            path: Path::new("ticket.pcapng"),
            format: Format::Pcapng,
            settings: &Settings::default(),
        };
        announcement.to_string()
    }

    #[test]
    fn only_an_address_beyond_loopback_draws_a_warning() {
        for address in ["0.0.0.0:3270", "[::]:3270", "192.0.2.7:3270"] {
            assert!(announce(address, "mvs.example").contains("clear text"), "{address}");
        }
        for address in ["127.0.0.1:3270", "[::1]:3270"] {
            assert!(!announce(address, "mvs.example").contains("warning"), "{address}");
        }
    }

    #[test]
    fn the_port_for_tls_suggests_the_option() {
        assert!(announce("127.0.0.1:3270", "mvs.example:992").contains("needs --tls"));
    }
}
