//! Feeds the bytes of a session as they come, as a proxy or a test harness would.
//!
//! ```sh
//! cargo run --example live_session
//! ```

use dissect3270::{Analyzer, Close, Event, EventKind, NewSession, Settings, Side, Timestamp};

/// What two sockets might give. A read may end anywhere, even inside a record.
const READS: [(Side, &[u8]); 4] = [
    // Erase/Write, the label ORDER, an input field, and a protected field that ends it.
    (Side::Host, b"\xF5\xC2\x1D\x60\xD6\xD9\xC4\xC5\xD9\x1D\x40\x11\x40\x4F\x1D\x60\xFF\xEF"),
    // Enter, with 4711 in that field.
    (Side::Terminal, b"\x7D\x40\x4B\x11\x40"),
    (Side::Terminal, b"\xC7\xF4\xF7\xF1\xF1\xFF\xEF"),
    // A Write that says SAVED and unlocks the keyboard.
    (Side::Host, b"\xF1\xC2\x11\xC1\x50\xE2\xC1\xE5\xC5\xC4\xFF\xEF"),
];

fn main() {
    let settings = Settings::default();
    let mut analyzer = Analyzer::new(&settings, |event: &Event| match event.kind {
        EventKind::Input(input) => {
            for text in input.fields().filter_map(|field| input.text_of(&field)) {
                println!("the operator typed {text:?} and pressed {}", input.aid);
            }
        }
        EventKind::Exchange(exchange) => {
            println!("the host answered {:?}", exchange.text.unwrap_or_default());
        }
        EventKind::Finding(finding) => println!("finding: {}", finding.message),
        _ => {}
    });

    let session = analyzer.open_session(&NewSession::default());
    for (from, bytes) in READS {
        analyzer.feed(session, from, bytes, Some(Timestamp::now()));
    }
    analyzer.close_session(session, Close::By(Side::Terminal), Some(Timestamp::now()));
    analyzer.finish();
}
