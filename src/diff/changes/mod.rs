//! Compares the steps of two sessions, once they are lined up.

mod keys;
mod results;
mod screens;

use super::align::Row;
use super::difference::{LeftOut, Obstacle, Subject, Topic, Value, Version};
use super::recording::{CodePageSource, Coverage, Key, RecordedSession, Step};
use super::tolerance::{Clocks, Criteria, Tolerance};
use crate::base::text::counted;
use crate::ebcdic::CodePage;
use crate::session::{Answer, TransferResult};
use keys::InputComparer;
use results::StepResults;
use screens::{Causes, ScreenComparer};

pub(super) use results::Results;

// Goes through the steps of two sessions, from cause to effect.

pub(super) struct SessionComparer<'a, 'r> {
    out: StepResults<'a, 'r>,
    sessions: [&'a RecordedSession; 2],
    /// The differences in the screens that the next keys are pressed on, if those were compared.
    causes: Option<Causes>,
}

/// The first side of which something holds.
fn side_where<T: Copy>(both: [T; 2], holds: impl Fn(T) -> bool) -> Option<Version> {
    Version::BOTH.into_iter().find(|version| holds(version.of(both)))
}

impl<'a, 'r> SessionComparer<'a, 'r>
where
    'a: 'r,
{
    pub(super) fn compare(
        sessions: [&'a RecordedSession; 2],
        rows: &[Row],
        criteria: &'r Criteria,
        results: &'r mut Results<'a>,
    ) {
        let lus = sessions.map(|session| session.about.lu.as_deref());
        let code_pages = sessions.map(|session| session.about.code_page);
        let out = StepResults {
            results,
            tolerance: Tolerance {
                criteria,
                clocks: Clocks::new(sessions.map(|session| session.about.client.is_none())),
                lus,
                code_pages,
            },
            sessions: sessions.map(|session| Some(session.about.number)),
            steps: [None; 2],
        };
        let mut comparer = Self { out, sessions, causes: None };
        comparer.terminals();
        let rows = comparer.openings(rows);
        // The latest step of each side.
        let mut latest = [0; 2];
        for stretch in rows.chunk_by(|one, next| one.contains(&None) && next.contains(&None)) {
            let may_lack_keys = [0, 1].map(|side| {
                let steps = stretch.iter().filter_map(|row| Some(row[side]? + 1));
                steps.chain([latest[side]]).any(|at| sessions[side].steps[at].may_lack_keys)
            });
            // Beside a gap, keys that are left over on both sides may well be the same ones.
            let has_both = (0..2).all(|side| stretch.iter().any(|row| row[side].is_some()));
            let gap = side_where(may_lack_keys, |may_lack| may_lack);
            let excuses = Version::BOTH.map(|version| match version.other().of(may_lack_keys) {
                true => Some(version.other()),
                false => gap.filter(|_| has_both),
            });
            for row in stretch {
                latest = [0, 1].map(|side| row[side].map_or(latest[side], |key| key + 1));
                comparer.row(*row, excuses);
            }
        }
    }

    fn terminals(&mut self) {
        let [old, new] = self.sessions.map(|session| &session.about);
        if let Some((old, new)) = old.terminal_type.as_ref().zip(new.terminal_type.as_ref()) {
            self.out
                .add_unequal(Topic::TerminalType, [old, new].map(|kind| kind.to_ascii_uppercase()));
        }
        // A trace's heading names a page that a capture of the same terminal need not show.
        let is_only_named = |version: Version| {
            let (named, other) = (version.of(self.sessions), version.other().of(self.sessions));
            named.code_page_source == CodePageSource::Heading
                && other.about.code_page == CodePage::default()
                && match other.code_page_source {
                    CodePageSource::Unstated => true,
                    CodePageSource::Query => named.about.code_page == CodePage::BRACKET,
                    CodePageSource::Heading => false,
                }
        };
        if !Version::BOTH.into_iter().any(is_only_named) {
            self.out.add_unequal(Topic::CodePage, [old.code_page, new.code_page]);
        }
    }

    fn take(&mut self, steps: [Option<&'a Step>; 2]) {
        self.out.steps = steps;
        self.out.tolerance.clocks.steps = steps.map(|step| step?.times);
    }

    /// Compares the screens from before the first key, and returns the rows that are left. A
    /// recording that starts in mid-session starts on the screen that the other has reached by then.
    fn openings<'rows>(&mut self, rows: &'rows [Row]) -> &'rows [Row] {
        let starts_late = self
            .sessions
            .map(|session| session.about.joined_late || session.about.terminal_type.is_none());
        let lead = &rows[..rows.iter().take_while(|row| row.contains(&None)).count()];
        let ahead = (0..2).find(|&side| {
            starts_late[1 - side]
                && lead.len() < rows.len()
                && lead.iter().all(|row| row[side].is_some())
                && !starts_late[side]
        });
        let lead = if ahead.is_some() { lead } else { &[] };
        let excuses = Version::BOTH.map(|version| {
            Some(version.other()).filter(|other| other.of(self.sessions).steps[0].may_lack_keys)
        });
        lead.iter().for_each(|&row| self.row(row, excuses));
        let steps = [0, 1].map(|side| {
            &self.sessions[side].steps[if ahead == Some(side) { lead.len() } else { 0 }]
        });
        self.take(steps.map(Some));
        let is_unseen =
            |version: Version| version.of(starts_late) && version.of(steps).screen.is_none();
        match side_where(Version::BOTH, is_unseen) {
            Some(version) if version.other().of(steps).screen.is_some() => {
                self.out.cannot_compare(Obstacle::PartScreen, version)
            }
            _ if lead.is_empty() => self.answers(steps, &Causes::default()),
            _ => self.screens(steps, &Causes::default()),
        }
        &rows[lead.len()..]
    }

    /// `excuses` has, for a key that stands alone on each side, the side whose gap may explain it.
    fn row(&mut self, row: Row, excuses: [Option<Version>; 2]) {
        let steps = [0, 1].map(|side| Some(&self.sessions[side].steps[row[side]? + 1]));
        self.take(steps);
        let keys = steps.map(|step| step?.key.as_ref());
        if let ([Some(old), Some(new)], [Some(old_key), Some(new_key)]) = (steps, keys) {
            let causes = self.keys([old_key, new_key]);
            return self.answers([old, new], &causes);
        }
        self.causes = None;
        let version = if row[0].is_some() { Version::Old } else { Version::New };
        if let Some(at_fault) = version.of(excuses) {
            return self.out.cannot_compare(Obstacle::LostKey, at_fault);
        }
        let names = keys.map(|key| key.map_or(Value::Absent, |key| Value::words(&key.name)));
        self.out.add(Topic::ExtraKey(version), Subject::default(), names, None);
    }

    fn keys(&mut self, keys: [&'a Key; 2]) -> Causes {
        self.out.add_unequal(Topic::Key, keys.map(|key| &key.name));
        if keys[0].unreadable != keys[1].unreadable
            && let Some(version) = side_where(keys, |key| key.unreadable.is_some())
        {
            self.out.cannot_compare(Obstacle::LostInput, version);
            return Causes::default();
        }
        // That a short read sends no fields is no news.
        if keys[0].name != keys[1].name && keys.iter().any(|key| key.cursor.is_none()) {
            return Causes::default();
        }
        if keys[0].cursor != keys[1].cursor {
            self.out.leave_out(LeftOut::OperatorCursor, None);
        }
        let earlier = self.causes.as_ref();
        let inputs = InputComparer { out: &mut self.out, keys, earlier }.compare();
        match side_where(keys, |key| !key.is_screen_known) {
            Some(version) if version.other().of(keys).is_screen_known => {
                self.out.cannot_compare(Obstacle::LostInput, version)
            }
            _ => keys::compare(&mut self.out, keys, &inputs),
        }
        inputs.causes
    }

    fn answers(&mut self, steps: [&'a Step; 2], causes: &Causes) {
        self.causes = Some(Causes::default());
        let is_hidden = |step: &Step| {
            step.has_gap
                || step
                    .transfer
                    .as_ref()
                    .is_some_and(|transfer| transfer.result == TransferResult::Unknown)
        };
        if let Some(version) = side_where(steps, is_hidden) {
            return self.out.cannot_compare(Obstacle::LostScreen, version);
        }
        let is_unknown =
            |step: &Step| step.answer == Some(Answer::Unknown) && step.screen.is_none();
        if let Some(version) = side_where(steps, is_unknown) {
            // Pasted inputs are meant to stand alone, but a capture should have both directions.
            let are_captures = self.sessions.iter().all(|session| session.about.client.is_some());
            if are_captures || !is_unknown(version.other().of(steps)) {
                self.out.cannot_compare(Obstacle::PartScreen, version);
            }
            return;
        }
        let transfers = steps.map(|step| step.transfer.as_deref());
        let is_partial =
            side_where(transfers, |transfer| transfer.is_some_and(|one| one.is_partial));
        if let [Some(old), Some(new)] = transfers {
            self.out.leave_out(LeftOut::Contents, None);
            if let Some(version) = is_partial.filter(|_| old.bytes != new.bytes) {
                self.out.cannot_compare(Obstacle::LostSize, version);
            }
        }
        let mut answers = steps.map(|step| answer_in_words(step, is_partial.is_none()));
        if steps.iter().any(|step| step.answer == Some(Answer::Unknown))
            && steps[0].abend == steps[1].abend
            && transfers.iter().all(Option::is_none)
        {
            answers = Default::default();
        }
        let is_logoff = steps
            .iter()
            .all(|step| step.ends_session && step.abend.is_none() && step.transfer.is_none());
        if !is_logoff || steps[0].screen.is_some() != steps[1].screen.is_some() {
            self.add_answers(steps, answers);
        }
        // After an abend, the screen holds little but the system's message.
        match steps[0].abend == steps[1].abend {
            true => {
                // A recording that starts late lacks the screens before its first.
                if steps[0].key.is_some()
                    || self.sessions.iter().all(|session| !session.about.joined_late)
                {
                    screens::compare(&mut self.out, steps);
                }
                self.screens(steps, causes)
            }
            false => self.causes = None,
        }
    }

    fn add_answers(&mut self, steps: [&Step; 2], mut answers: [String; 2]) {
        if answers[0] == answers[1] {
            return;
        }
        for ((answer, step), session) in answers.iter_mut().zip(steps).zip(self.sessions) {
            let is_waiting =
                matches!(step.answer, Some(Answer::None | Answer::Locked)) && step.abend.is_none();
            if is_waiting && step.number == session.keys() && session.about.ended_by.is_none() {
                *answer += " as far as its recording goes";
            }
        }
        self.out.add(Topic::Answer, Subject::default(), answers.map(Value::words), None);
    }

    fn screens(&mut self, steps: [&'a Step; 2], earlier: &Causes) {
        let [Some(old), Some(new)] = steps.map(|step| step.screen.as_deref()) else { return };
        let screens = [old, new];
        if let Some(version) = side_where(screens, |screen| screen.coverage == Coverage::Lost) {
            return self.out.cannot_compare(Obstacle::LostScreen, version);
        }
        match side_where(screens, |screen| screen.coverage == Coverage::Part) {
            Some(version) if old.coverage != new.coverage => {
                self.out.cannot_compare(Obstacle::PartScreen, version)
            }
            _ => {
                let comparer = ScreenComparer {
                    out: &mut self.out,
                    screens,
                    earlier,
                    causes: Causes::default(),
                };
                self.causes = Some(comparer.compare());
            }
        }
    }
}

fn answer_in_words(step: &Step, with_size: bool) -> String {
    if let (None, Some(transfer)) = (&step.abend, &step.transfer) {
        let size = if with_size {
            format!(" of {}", counted(transfer.bytes, "byte"))
        } else {
            String::new()
        };
        return format!("a file transfer{size} with the result \"{}\"", transfer.result.name());
    }
    match (&step.abend, step.answer, &step.screen) {
        (Some(abend), ..) => format!("abend {abend}"),
        (_, Some(Answer::Locked), _) => "a locked keyboard".into(),
        (_, _, Some(_)) => "a screen".into(),
        (_, Some(Answer::Unlocked), None) => "an unlocked keyboard and no screen".into(),
        _ => "no answer".into(),
    }
}
