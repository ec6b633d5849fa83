//! How pasted text is read.

mod borderline;
pub(super) mod dump;
mod edited;
pub(super) mod layouts;
mod listings;
mod literals;
mod mainframe;
mod network;
mod pasted;
mod senders;
mod shapes;
mod socat;
mod tickets;
mod traces;
mod unix;
mod vtam;

use arbitrary::{Result, Unstructured};

use super::harness::run_trials;

fn rarity(u: &mut Unstructured<'_>) -> Result<()> {
    u.choose(&[
        edited::miscounted,
        edited::saved,
        borderline::check,
        borderline::check,
        borderline::doubts,
    ])?(u)
}

/// Records come back from text in any shape, each at its line, and a typo is an error at its column.
pub fn shapes(bytes: &[u8]) {
    let trials = [
        listings::check,
        listings::check,
        literals::check,
        edited::wrapped,
        edited::lone,
        rarity,
        edited::source,
        senders::conversation,
        senders::conversation,
        senders::doubtful,
        senders::area,
        tickets::sentences,
        tickets::slips,
        tickets::named_values,
        unix::check,
    ];
    run_trials(bytes, 3, &trials);
}

/// So do those that each tool prints, with all else that its layout holds.
pub fn tools(bytes: &[u8]) {
    let trials = [
        mainframe::edf,
        mainframe::hercules,
        mainframe::cics_trace,
        mainframe::storage,
        vtam::check,
        network::fields,
        network::follow,
        network::sna_server,
        layouts::damaged,
        traces::check,
        socat::check,
    ];
    run_trials(bytes, 3, &trials);
}
