//! Asks the CPU for memory that is about to be read, without waiting for it.

const LINE_BYTES: usize = 64;
/// Larger data is not worth prefetching, because a decision reads only a small part of it.
const MAX_BYTES: usize = 2048;

/// A hint that all of `value` is about to be read.
#[inline]
pub fn prefetch<T: ?Sized>(value: &T) {
    let (start, bytes) = (std::ptr::from_ref(value).cast::<u8>(), size_of_val(value));
    if (1..=MAX_BYTES).contains(&bytes) {
        let (mut line, end) = (start.map_addr(|at| at & !(LINE_BYTES - 1)), start.addr() + bytes);
        while line.addr() < end {
            branches::prefetch_read_data::<_, 0>(line);
            line = line.wrapping_add(LINE_BYTES);
        }
    }
}
