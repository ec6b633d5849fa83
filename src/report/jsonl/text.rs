//! The members for text that may be masked.

use crate::report::json::{Members, Null, object};

/// Text of which any part is masked is null, so that no script takes the stars for data.
#[inline]
pub(super) fn text(text: String, is_masked: bool) -> impl Members {
    object! {
        "text": (!is_masked).then_some(&text),
        ..is_masked.then_some(object! { "text": Null, "masked": text }),
    }
}
