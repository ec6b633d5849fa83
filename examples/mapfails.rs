//! Lists the keys in a capture that end in MAPFAIL.
//!
//! ```sh
//! cargo run --example mapfails captures/order-entry.pcap captures/orders.bms
//! ```

use std::error::Error;
use std::fs::{self, File};

use dissect3270::ebcdic::CodePage;
use dissect3270::{Analyzer, Event, EventKind, Settings};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let capture = arguments.next().ok_or("usage: mapfails CAPTURE [BMS-SOURCE...]")?;
    let mut settings = Settings::default();
    for source in arguments {
        for warning in settings.maps.add(&source, &fs::read(&source)?, CodePage::default())? {
            eprintln!("warning: {warning}");
        }
    }

    let mut analyzer = Analyzer::new(&settings, |event: &Event| {
        if let (EventKind::Exchange(exchange), Some(session)) = (event.kind, event.session)
            && let Some(cause) = exchange.cause.filter(|_| exchange.is_mapfail())
        {
            let (number, record, key) = (session.number, exchange.record, exchange.aid);
            println!("session {number}, record {record}: {key} gives MAPFAIL. {}", cause.reason());
        }
    });
    analyzer.read_capture(&capture, File::open(&capture)?)?;
    analyzer.finish();
    Ok(())
}
