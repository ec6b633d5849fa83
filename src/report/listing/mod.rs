//! Reports on source and storage, which have no session: `maps`, and `decode --area map`.

mod area;
mod formats;
mod maps;

pub(crate) use area::write_area;
pub(crate) use formats::Listing;
pub(crate) use maps::write_maps;
