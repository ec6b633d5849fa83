//! Starts the relay and its readers, waits for the end, and says how it went.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::time::Duration;

use super::announcement::Announcement;
use super::arguments::Record;
use super::file::{RecordingFile, survive_size_limit};
use super::messages::Messages;
use super::notices::notify;
use super::readers::{Reader, halt_on_panic};
use crate::cli::console::{self, Failure, Status};
use crate::cli::live;
use crate::relay::{HostAddress, Listener, Relay, Tap};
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
        live::on_signal(move || _ = interrupt.try_send(Status::Done));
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
