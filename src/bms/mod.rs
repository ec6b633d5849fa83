//! BMS source: maps, their symbolic input layout, and finding a map on a screen.
//!
//! ```
//! use dissect3270::bms::MapLibrary;
//!
//! let source = "\
//! ORDERS   DFHMSD TYPE=MAP,MODE=INOUT,TIOAPFX=YES
//! ORDER    DFHMDI SIZE=(24,80)
//! QTY      DFHMDF POS=(2,10),LENGTH=5,ATTRB=(UNPROT,NUM)
//! ";
//! let mut library = MapLibrary::default();
//! library.add("orders.bms", source.as_bytes(), Default::default())?;
//! assert_eq!(library.maps()[0].length(), 12 + 3 + 5);
//! # Ok::<(), dissect3270::Error>(())
//! ```

mod assemble;
mod choice;
mod evidence;
mod expand;
mod fit;
mod footprint;
mod index;
mod library;
mod map;
mod recognise;
#[cfg(test)]
mod tests;

pub(crate) use choice::Choice;
pub use choice::MapMatch;
pub(crate) use footprint::Targets;
pub use library::{MapId, MapLibrary};
pub use map::{Map, MapField};
pub(crate) use map::{Mode, PageField};
pub(crate) use recognise::Recogniser;
