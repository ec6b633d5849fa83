//! Hints that fetch memory into the processor's cache before it is needed. They change no result.

use prefetch_index::prefetch_index;

const LINE_BYTES: usize = 64;
/// Enough for a model 2's screen. Past that, the processor notices by itself what is being read.
const MOST_BYTES: usize = 2048;

#[inline(always)]
fn fetch_line(start: *const u8, offset: usize) {
    // The crate takes a slice and any index, in bounds or not. Safe code has no slice of a
    // struct's bytes, so the address is given as an index into an empty one.
    let origin: &[u8] = &[];
    prefetch_index(origin, start.addr().wrapping_add(offset).wrapping_sub(origin.as_ptr().addr()));
}

/// Fetches a value, or the start of a long one.
#[inline(always)]
pub(crate) fn fetch<T: ?Sized>(value: &T) {
    let start = std::ptr::from_ref(value).cast::<u8>();
    // Four lines to a turn of the loop, since a few too many cost less than counting.
    for block in 0..size_of_val(value).min(MOST_BYTES).div_ceil(4 * LINE_BYTES) {
        (0..4).for_each(|line| fetch_line(start, (4 * block + line) * LINE_BYTES));
    }
}

/// Fetches the end of a list, and the place where it will grow.
#[inline(always)]
pub(crate) fn fetch_end<T>(list: &[T]) {
    let start = list.as_ptr_range().end.cast::<u8>().wrapping_sub(2 * LINE_BYTES);
    if !list.is_empty() {
        (0..4).for_each(|line| fetch_line(start, line * LINE_BYTES));
    }
}

/// Fetches a short text.
#[inline(always)]
pub(crate) fn fetch_start(text: &[u8]) {
    // An empty one has no memory, and it takes the processor long to find that out.
    if !text.is_empty() {
        fetch_line(text.as_ptr(), 0);
    }
}

/// Fetches the place that a quickly growing list will soon reach.
#[inline(always)]
pub(crate) fn fetch_beyond<T>(list: &[T]) {
    fetch_line(list.as_ptr_range().end.cast(), 16 * LINE_BYTES);
}
