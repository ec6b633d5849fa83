//! Business data that the user asks to have masked: by field, by pattern, or all of it.
//!
//! After each record the screen gets its `REQUESTED` marks. A character of the record is then shown
//! only if it stands on that screen with no such mark.

mod areas;
mod field_names;
mod letters;
mod masks;
mod records;
mod screen;
mod values;

pub use field_names::FieldNames;
pub use masks::Masks;
pub(crate) use screen::RequestedMask;
pub(crate) use values::MaskedValues;
