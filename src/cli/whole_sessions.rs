//! Reads the inputs once beforehand, where it shows only on the way that a whole session is wanted.

use std::collections::BTreeSet;

use super::console::{self, Failure};
use super::inputs::Inputs;
use crate::pipeline::Pipeline;
use crate::report::{self, Filter};
use crate::settings::Settings;

/// The sessions of which a filter lets anything through.
fn chosen(filter: Filter, inputs: &Inputs, settings: &Settings) -> BTreeSet<u64> {
    // No session has the number 0, so the set is never empty, which would choose them all.
    let mut sessions = BTreeSet::from([0]);
    let pipeline = Pipeline {
        filter,
        workers: inputs.workers(),
        ..Pipeline::plain(settings, std::io::sink())
    };
    // The second pass reports the errors.
    pipeline.run(report::Chosen(&mut sessions), &mut |wire| _ = inputs.read(settings, true, wire));
    sessions
}

/// Turns `--user` into the numbers of that user's sessions, so that each is reported from its start.
pub(super) fn of_users(mut filter: Filter, inputs: &Inputs, settings: &mut Settings) -> Filter {
    if filter.users.is_empty() {
        return filter;
    }
    if inputs.has_pipe() {
        console::remark(
            "a pipe is read only once, so --user reports each session from its sign-on",
        );
        return filter;
    }
    let (users, sessions) =
        (std::mem::take(&mut filter.users), std::mem::take(&mut filter.sessions));
    // A mask keeps the id out of the report, and must not keep its sessions from being found.
    let masks = std::mem::take(&mut settings.masks);
    filter.sessions = chosen(Filter { users, sessions, ..Filter::default() }, inputs, settings);
    settings.masks = masks;
    if filter.sessions.len() == 1 {
        console::remark(
            "--user: no such sign-on was seen. It may have come before the capture; `stats` shows the users that were seen",
        );
    }
    filter
}

/// A capture must hold all of a session to make sense.
pub(super) fn for_capture(
    filter: Filter,
    inputs: &Inputs,
    settings: &Settings,
) -> Result<Filter, Failure> {
    if !filter.chooses_parts() && filter.lus.is_empty() {
        return Ok(filter);
    }
    if inputs.has_pipe() {
        return Err(Failure::Other(
            "--format pcapng must read its input twice for these filters; save the input to a file, or choose with --session, --client or --host".into(),
        ));
    }
    if filter.chooses_parts() {
        console::remark("the capture holds all of each session that the filters match");
    }
    Ok(Filter { sessions: chosen(filter, inputs, settings), ..Filter::default() })
}
