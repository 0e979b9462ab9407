//! This file asks for memory before it is read. A voice reads too little at a time, among too many others, for the
//! processor to foresee it.

pub(crate) const CACHE_LINE: usize = 64;

/// Asks for `lines` cache lines, the first `ahead` bytes after the start of `data`. They may lie beyond its end.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T>(data: &[T], ahead: usize, lines: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..lines {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = data.as_ptr().cast::<i8>().wrapping_add(ahead + CACHE_LINE * line);
        // SAFETY: every x86-64 processor has the instruction, and it reads nothing, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (data, ahead, lines);
}
