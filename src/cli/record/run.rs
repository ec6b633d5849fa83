//! Starts the relay and its readers, waits for the end, and says how it went.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use super::arguments::Record;
use super::file::{RecordingFile, survive_size_limit};
use super::messages::Messages;
use super::readers::{Reader, halt_on_panic};
use crate::base::text::Printable;
use crate::cli::console::{self, Failure, Status};
use crate::cli::live;
use crate::read::push::Close;
use crate::relay::{HostAddress, Listener, Notice, Notify, Relay, Tap};
use crate::report::{Format, Options};
use crate::settings::Settings;

/// How long the end waits for a disk, and for a terminal, that takes nothing.
const DISK_PATIENCE: Duration = Duration::from_secs(10);
const TERMINAL_PATIENCE: Duration = Duration::from_secs(3);

impl Record {
    pub(in crate::cli) fn run(self) -> Result<Status, Failure> {
        survive_size_limit();
        let Self { host, listen, once, tls, output, site } = self;
        let (zone, has_tls, format) = (site.zone(), tls.tls, output.format());
        let settings = Arc::new(Settings {
            show_hidden: output.show_hidden,
            show_unknown: output.show_unknown,
            ..site.settings()?
        });
        let host = if has_tls { host.or_port(HostAddress::TLS_PORT) } else { host };
        let tls = tls.client(&host)?;
        let addresses = host.resolve().map_err(Failure::Other)?;
        let listener = Listener::bind(listen).map_err(Failure::Other)?;
        if addresses.into_iter().any(|address| listener.is_at(address)) {
            return Err(Failure::Other(format!(
                "{host} is where the relay itself listens; name the mainframe, or choose another port with --listen"
            )));
        }

        let messages = Messages::start();
        let file = Arc::new(RecordingFile::create(&output.output, messages.clone())?);
        let (stop, stopped) = sync_channel(1);
        let (interrupt, on_panic) = (stop.clone(), messages.clone());
        live::on_signal(move || _ = interrupt.try_send(Status::Done));
        halt_on_panic(move |line| on_panic.error(line));
        announce(&listener, &host, has_tls, &settings, &file, format);

        let options = Options { format, zone, ..Options::default() };
        let writer =
            Reader::for_file(Arc::clone(&file), Arc::clone(&settings), options, messages.clone())?;
        let options = console::text_options(output.color, io::stdout().is_terminal());
        let options = Options { brief: true, zone, ..options };
        let printer = Reader::for_lines(&writer, settings, options, has_tls, messages.clone())?;
        let tap = Arc::new(Tap::new(vec![Arc::clone(&writer.queue), Arc::clone(&printer.queue)]));
        let notify = notify(messages.clone(), once.then_some(stop.clone()));
        let relay = Relay { host, tls, tap: Arc::clone(&tap), notify };
        std::thread::spawn(move || listener.serve(relay));

        let status = stopped.recv().unwrap_or(Status::Done);
        file.stop_retrying();
        let sessions = tap.finish();
        let written = writer.finish(DISK_PATIENCE);
        if sessions == 0 {
            file.remove();
        } else if written.is_err() && format == Format::Pcapng {
            file.mark_as_cut();
        }
        // A broken pipe means that its reader has seen enough.
        if printer
            .finish(TERMINAL_PATIENCE)
            .is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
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

/// One write, so that whoever has read that the relay is ready has the warnings too.
fn announce(
    listener: &Listener,
    host: &HostAddress,
    has_tls: bool,
    settings: &Settings,
    file: &RecordingFile,
    format: Format,
) {
    let (address, path) = (listener.address, file.path.display());
    let (ip, port) = (address.ip(), address.port());
    let target = if ip.is_unspecified() { "this machine".to_owned() } else { ip.to_string() };
    let how = if has_tls { "over TLS" } else { "without TLS" };
    let masking = match (settings.show_hidden, settings.show_unknown) {
        (true, _) => "passwords included",
        (_, true) => "with passwords masked only on screens that are known",
        _ => "with passwords masked",
    };
    let mut lines = vec![
        format!("listening on {address}"),
        format!("Point the emulator at {target}, port {port}, with TLS off."),
        format!("Each session goes to {host} {how}, and into {path}, {masking}."),
        "Ctrl-C ends the recording, and any session that is still open.".to_owned(),
    ];
    let warnings = [
        (!ip.to_canonical().is_loopback()).then(|| format!(
            "other machines can reach {address}. Their traffic to it is clear text, passwords included, and the host takes them for this machine"
        )),
        (!has_tls && host.port() == HostAddress::TLS_PORT)
            .then(|| "port 992 is usually for TLS, which needs --tls".to_owned()),
        (format == Format::Html)
            .then(|| "a page is written only at the end, so a kill loses it".to_owned()),
    ];
    lines.extend(
        warnings.iter().flatten().map(|warning| format!("dissect3270: warning: {warning}")),
    );
    let text: String = lines.iter().map(|line| format!("{}\n", Printable(line))).collect();
    _ = io::stderr().write_all(text.as_bytes());
}

/// With `stop`, the end of the first session ends the recording.
fn notify(messages: Messages, stop: Option<SyncSender<Status>>) -> Notify {
    let has_session = AtomicBool::new(false);
    Arc::new(move |notice| match notice {
        Notice::Opened { number, terminal, host } => {
            has_session.store(true, Ordering::Relaxed);
            messages.remark(format!("session {number}: {terminal} is connected to {host}"))
        }
        Notice::Silent { number } => messages.warn(&format!(
            "session {number}: the host has sent nothing yet; if its port is for TLS, give --tls"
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
    })
}

fn describe_file(file: &RecordingFile, format: Format, has_gaps: bool) -> String {
    let (path, gaps) = (file.path.display(), if has_gaps { ", with gaps" } else { "" });
    let is_capture = format == Format::Pcapng && file.is_ordinary;
    let next = if is_capture { "; `dissect3270 analyze` shows each key in full" } else { "" };
    format!("the recording is in {path}{gaps}{next}")
}
