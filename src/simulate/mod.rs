//! Arbitrary sessions for fuzzing and property tests, each with the results that are right for it.
//!
//! ```
//! use arbitrary::{Arbitrary, Unstructured};
//! use dissect3270::simulate::{Schedule, Script};
//!
//! let mut entropy = Unstructured::new(&[0x5B; 400]);
//! let schedule = Schedule::arbitrary(&mut entropy)?;
//! let script = Script::arbitrary(&mut entropy)?;
//! let capture = schedule.capture(&script.conversation());
//!
//! let mut keys = Vec::new();
//! let settings = dissect3270::Settings::default();
//! let mut analyzer = dissect3270::Analyzer::new(&settings, |event: &dissect3270::Event| {
//!     if let dissect3270::EventKind::Input(input) = event.kind {
//!         keys.push(input.aid);
//!     }
//! });
//! analyzer.read_capture("simulated", &capture[..])?;
//! analyzer.finish();
//! assert!(script.turns().iter().map(|turn| turn.key).eq(keys));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod device;
pub(crate) mod elements;
pub(crate) mod map;
pub(crate) mod schedule;
pub(crate) mod script;
pub(crate) mod terminal;

pub use map::MapSource;
pub use schedule::Schedule;
pub use script::{Keystroke, Script, Turn};
