//! The report of `stats`: totals by session, transaction, map and key.

mod render;
mod tally;
mod times;
mod totals;

use std::any::Any;
use std::collections::BTreeMap;

use render::SessionRow;
use tally::{CAUSES, Counts, Groups, Tally};

use super::sheet::Value;
use super::{Format, Options, Report};
use crate::session::{Detail, Event, EventKind, Input, Session};

/// What is counted for the session in one slot.
#[derive(Clone, Copy, Default)]
struct Open {
    counts: Counts,
    /// The groups of its last input, which its response time goes to.
    groups: Option<[usize; 3]>,
    /// Nothing but findings has come since that input.
    is_at_input: bool,
}

pub(crate) struct Stats {
    options: Options,
    open: Vec<Open>,
    /// By transaction, by map and by key.
    groups: [Groups; 3],
    key_groups: [Option<usize>; 256],
    total: Tally,
    sessions: u64,
    finding_codes: BTreeMap<&'static str, u64>,
    /// For formats that cannot stream: the first sessions, by number.
    listed: BTreeMap<u64, Vec<Value>>,
}

impl Stats {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            options,
            open: Vec::new(),
            groups: Default::default(),
            key_groups: [None; 256],
            total: Tally::default(),
            sessions: 0,
            finding_codes: BTreeMap::new(),
            listed: BTreeMap::new(),
        }
    }

    #[inline]
    fn tallies(&mut self, groups: Option<[usize; 3]>, mut update: impl FnMut(&mut Tally)) {
        update(&mut self.total);
        for (by, index) in self.groups.iter_mut().zip(groups.into_iter().flatten()) {
            update(&mut by.tallies[index]);
        }
    }

    #[inline]
    fn input(&mut self, slot: usize, input: &Input<'_>, session: &Session) {
        let receipt = input.cics.map(|cics| &cics.receipt);
        let cause =
            receipt.and_then(|receipt| CAUSES.iter().position(|&cause| cause == receipt.cause));
        let [transactions, maps, keys] = &mut self.groups;
        let groups = Some([
            transactions.index(session.transaction.as_deref()),
            maps.index(receipt.and_then(|receipt| receipt.map).map(|map| map.name())),
            *self.key_groups[usize::from(input.aid.code())]
                .get_or_insert_with(|| keys.index(Some(&input.aid.to_string()))),
        ]);
        self.tallies(groups, |tally| tally.counts.add_input(cause));
        let open = &mut self.open[slot];
        open.counts.add_input(cause);
        (open.groups, open.is_at_input) = (groups, true);
    }

    fn end_session(&mut self, row: &SessionRow<'_>, out: &mut Vec<u8>) {
        self.sessions += 1;
        match self.options.format {
            Format::Jsonl => row.write_json(out),
            Format::Csv => render::write_csv(&row.csv(), out),
            Format::Table | Format::Html => self.list(row.session.number, || row.cells()),
        }
    }

    fn list(&mut self, number: u64, cells: impl FnOnce() -> Vec<Value>) {
        let most =
            if self.options.format == Format::Table && !self.options.verbose { 20 } else { 5000 };
        if self.listed.len() < most
            || self.listed.last_key_value().is_some_and(|(&last, _)| number < last)
        {
            self.listed.insert(number, cells());
            if self.listed.len() > most {
                self.listed.pop_last();
            }
        }
    }
}

impl Report for Stats {
    fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        let slot = event.session.map(|session| session.slot.0 as usize);
        if let Some(slot) = slot.filter(|&slot| slot >= self.open.len()) {
            self.open.resize(slot + 1, Open::default());
        }
        match (event.kind, event.session.zip(slot)) {
            (EventKind::Input(input), Some((session, slot))) => self.input(slot, input, session),
            (EventKind::Output(output), Some((_, slot))) => {
                self.open[slot].is_at_input = false;
                if let Some(time) =
                    output.response_time.filter(|_| self.open[slot].groups.is_some())
                {
                    let micros = time.as_secs() * 1_000_000 + u64::from(time.subsec_micros());
                    self.tallies(self.open[slot].groups, |tally| tally.times.add(micros));
                }
            }
            (EventKind::Finding(finding), _) => {
                *self.finding_codes.entry(finding.code.name()).or_default() += 1;
                let groups = slot.map(|slot| &mut self.open[slot]).and_then(|open| {
                    open.counts.findings += 1;
                    open.groups.filter(|_| open.is_at_input)
                });
                self.tallies(groups, |tally| tally.counts.findings += 1);
            }
            (EventKind::SessionEnd, Some((session, slot))) => {
                let counts = std::mem::take(&mut self.open[slot]).counts;
                let nanos = event
                    .place
                    .time()
                    .zip(session.started)
                    .map(|(end, start)| end.nanos_since(start));
                self.end_session(
                    &SessionRow { session, counts, micros: nanos.map(|nanos| nanos / 1000) },
                    out,
                );
            }
            _ => {}
        }
    }

    fn preamble(&self) -> Vec<u8> {
        if self.options.format == Format::Csv {
            super::csv::header(&render::CSV_HEADER)
        } else {
            Vec::new()
        }
    }

    fn twin(&self) -> Option<Box<dyn Report>> {
        Some(Box::new(Self::new(self.options)))
    }

    fn absorb(&mut self, twin: Box<dyn Any>) {
        let Ok(twin) = twin.downcast::<Self>() else { return };
        self.sessions += twin.sessions;
        self.total.absorb(&twin.total);
        self.groups.iter_mut().zip(&twin.groups).for_each(|(ours, theirs)| ours.absorb(theirs));
        twin.finding_codes
            .into_iter()
            .for_each(|(code, count)| *self.finding_codes.entry(code).or_default() += count);
        twin.listed.into_iter().for_each(|(number, cells)| self.list(number, || cells));
    }

    fn hints_itself(&self) -> bool {
        true
    }

    fn detail(&self) -> Detail {
        Detail::Outcomes
    }

    fn finish(&mut self, other_tls: u64, out: &mut Vec<u8>) -> Vec<String> {
        self.write_totals(other_tls, out);
        Vec::new()
    }
}
