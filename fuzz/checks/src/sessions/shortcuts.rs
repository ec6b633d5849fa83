//! Every speed device against the plain way.

use arbitrary::{Result, Unstructured};
use dissect3270::datastream::Aid;
use dissect3270::internal::members::*;
use dissect3270::internal::{Filter, Format, Options, Outcomes, Pipeline, Shortcuts, Wire};
use dissect3270::simulate::{Schedule, Script};
use dissect3270::{Settings, Side};

use super::waits::Plan;
use crate::harness::run_trials;

/// A report is the same, byte for byte, with the shortcuts on and off, whatever its filter.
pub fn shortcuts(bytes: &[u8]) {
    run_trials(bytes, 1, &[check]);
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (options, mut filter) = (options(u)?, filter(u)?);
    if options.format == Format::Pcapng {
        // The command line turns any other filter into the numbers of whole sessions.
        filter = Filter { sessions: filter.sessions, ..Filter::default() };
    }
    let (workers, copies) = (if u.ratio(1, 16)? { 2 } else { 1 }, u.int_in_range(1..=2)?);
    let mut settings = with!(Settings::default(), show_unknown = u.ratio(1, 8)?);
    // A second copy is a second session, which gets the memory of the first.
    let files = vec![capture(u)?; copies];
    let quick = report(&settings, options, &filter, workers, &files);
    *settings.shortcuts_mut() = Shortcuts::Off;
    let plain = report(&settings, options, &filter, 1, &files);
    assert!(
        quick == plain,
        "{options:?} with {filter:?} gives\n{}\nand not\n{}",
        String::from_utf8_lossy(&quick.0),
        String::from_utf8_lossy(&plain.0)
    );
    Ok(())
}

fn options(u: &mut Unstructured<'_>) -> Result<Options> {
    Ok(Options {
        format: *u.choose(&[
            Format::Table,
            Format::Table,
            Format::Jsonl,
            Format::Csv,
            Format::Pcapng,
        ])?,
        brief: u.ratio(1, 4)?,
        verbose: u.ratio(1, 8)?,
        width: *u.choose(&[72, 80, 100])?,
        ..Options::default()
    })
}

fn filter(u: &mut Unstructured<'_>) -> Result<Filter> {
    let mut filter = Filter { keeps_answers: u.arbitrary()?, ..Filter::default() };
    match u.int_in_range(0..=7)? {
        0 => filter.sessions = [2].into(),
        1 => filter.lus = vec![u.choose(&["NOBODY", "*"])?.to_string()],
        2 => filter.keys = vec![*u.choose(&[Aid::CLEAR, Aid::ENTER])?],
        3 => filter.records = vec![u.int_in_range(1..=400)?],
        4 => {
            let outcome = u.choose(&["mapfail", "abend", "unanswered", "locked"])?;
            filter.outcomes = Outcomes::new(&[outcome.to_string()]);
        }
        5 => filter.answer_text = Some(u.choose(&["a", "dfh", "none such"])?.to_string()),
        _ => {}
    }
    Ok(filter)
}

/// Keys with timed answers and system messages, or any screens in any packets.
fn capture(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    /// Enough for the first pass of a filter to skip ahead.
    const LONG_BYTES: usize = 8 * 1024;
    if u.arbitrary()? {
        return Ok(u.arbitrary::<Plan>()?.capture().0);
    }
    let (is_long, schedule): (bool, Schedule) = (u.ratio(1, 8)?, u.arbitrary()?);
    let script: Script = u.arbitrary()?;
    let mut conversation = script.conversation();
    let records = conversation[script.device().opening().len()..].to_vec();
    let size =
        |all: &[(Side, Vec<u8>)]| all.iter().map(|(_, bytes)| 64 + bytes.len()).sum::<usize>();
    while is_long && size(&conversation) < 2 * LONG_BYTES {
        conversation.extend_from_slice(&records);
    }
    Ok(schedule.uncompressed().capture(&conversation))
}

fn report(
    settings: &Settings,
    options: Options,
    filter: &Filter,
    workers: usize,
    files: &[Vec<u8>],
) -> (Vec<u8>, Vec<String>) {
    let mut bytes = Vec::new();
    let pipeline =
        Pipeline { filter: filter.clone(), workers, ..Pipeline::plain(settings, &mut bytes) };
    let mut read = |wire: &mut dyn Wire| {
        let mut reader = settings.reader();
        for file in files {
            reader.capture("file", &file[..], false, wire).expect("the capture is sound");
            reader.finish(wire);
        }
    };
    let finish = pipeline.report_events(options, &mut read).finish;
    let remarks = finish().expect("memory takes every write");
    (bytes, remarks)
}
