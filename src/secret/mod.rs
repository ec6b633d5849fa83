//! The one rule for what is masked.

mod input;
mod keeper;
mod mask;
mod masked;
mod orders;
mod output;

pub(crate) use input::Typed;
pub(crate) use keeper::{Keeper, Permission};
pub(crate) use mask::Mask;
pub(crate) use masked::MaskedBuffer;
pub use masked::{Masked, Run};
pub(crate) use output::OutputMask;
