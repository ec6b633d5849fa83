//! Writes the list of problems that `stats` opens with.

use super::problems::Problem;
use super::render::Columns;
use super::{Stats, is_short};
use crate::report::Format;
use crate::report::encode::csv::Cell;
use crate::report::encode::json::Text;
use crate::report::encode::json::{micros, object, write_line};
use crate::report::encode::sheet::Sheet;
use serde::Serialize;

/// Of one kind, in a table that is not verbose.
const MOST_SHOWN: usize = 5;

impl Stats {
    pub(super) fn write_problems(&self, out: &mut Vec<u8>) {
        for problem in self.sums.problems.listed() {
            if self.options.format == Format::Csv {
                self.problem_columns(problem).write_row(out);
            } else {
                write_line(self.problem_json(problem), out);
            }
        }
    }

    fn problem_columns(&self, problem: &Problem) -> Columns {
        Columns {
            r#type: Cell::word("problem"),
            name: Cell::word(problem.kind.name()),
            session: Cell::own_if(problem.session),
            record: Cell::own_if(problem.record),
            time: Cell::own_if(self.options.zone.stamp(problem.place)),
            message: Cell::text(&problem.message),
            command: Cell::text_if(self.analyze_command.for_problem(problem)),
            user: Cell::text_if(problem.user.as_deref()),
            ..Columns::default()
        }
    }

    fn problem_json(&self, problem: &Problem) -> impl Serialize {
        object! {
            r#type: "problem",
            kind: problem.kind.name(),
            session?: problem.session,
            record?: problem.record,
            time?: problem.place.time().map(Text),
            lu?: problem.lu.as_deref(),
            user?: problem.user.as_deref(),
            waited_us?: micros(problem.wait),
            message: &problem.message,
            command?: self.analyze_command.for_problem(problem),
        }
    }

    fn item(&self, problem: &Problem) -> (String, Option<String>) {
        let session = problem.session.map(|number| format!("session {number}"));
        let time = self.options.zone.time_of_day(problem.place).map(|time| format!("{time:.0}"));
        let place: Vec<_> = [session, problem.lu.clone(), problem.user.clone(), time]
            .into_iter()
            .flatten()
            .collect();
        let place =
            if place.is_empty() { String::new() } else { format!(" ({})", place.join(", ")) };
        (
            format!("{}{place}: {}", problem.kind.name(), problem.message),
            self.analyze_command.for_problem(problem),
        )
    }

    pub(super) fn problem_sheet(&self) -> Sheet {
        let most = if is_short(self.options) { MOST_SHOWN } else { usize::MAX };
        let mut items = Vec::new();
        for (kind, (count, listed)) in &self.sums.problems.0 {
            items.extend(listed.iter().take(most).map(|problem| self.item(problem)));
            let more = count - listed.len().min(most) as u64;
            let command = self.analyze_command.with_filter(kind.filter().unwrap_or("--brief"));
            items.extend(
                (more > 0).then(|| (format!("{}: {more} more", kind.name()), Some(command))),
            );
        }
        let nothing =
            "Nothing: no abend, no key unanswered or slower than 5 seconds, and no finding.";
        let remarks = items.is_empty().then(|| nothing.to_owned()).into_iter().collect();
        Sheet { title: "Worth a look".to_owned(), remarks, items, ..Sheet::default() }
    }
}
