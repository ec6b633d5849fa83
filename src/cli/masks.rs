//! The options that mask business data.

use clap::Args;

use super::console::Failure;
use crate::bms::MapLibrary;
use crate::secret::Masks;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Masks")]
pub(super) struct MaskOptions {
    /// Mask these fields of the maps, and their values elsewhere; MAP.NAME, * and ? work
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    mask_field: Vec<String>,
    /// Mask what this regular expression matches in a field's text (repeatable)
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    mask_pattern: Vec<String>,
    /// Mask all text but the source's constants, transaction ids, message ids and abend codes
    #[arg(long)]
    mask_all: bool,
}

impl MaskOptions {
    /// A name or a pattern that is wrong is refused, since the report would hold what it was meant to mask.
    pub(super) fn masks(&self, libraries: &[&MapLibrary]) -> Result<Masks, Failure> {
        let mut masks = Masks::default();
        masks.all = self.mask_all;
        for name in &self.mask_field {
            if libraries.iter().all(|library| library.maps().is_empty()) {
                return Err(Failure::Other(format!(
                    "--mask-field {name} needs the source that names the field: give it with --bms or --mfs, or use --mask-all"
                )));
            }
            masks
                .add_field(name, libraries)
                .map_err(|error| Failure::Other(format!("--mask-field: {error}")))?;
        }
        for pattern in &self.mask_pattern {
            masks
                .add_pattern(pattern)
                .map_err(|error| Failure::Other(format!("--mask-pattern: {error}")))?;
        }
        Ok(masks)
    }
}
