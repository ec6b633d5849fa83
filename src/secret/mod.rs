//! Masking.

mod masked;

pub(crate) use masked::MaskedBuffer;
pub use masked::{Masked, Run};
