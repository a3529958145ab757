//! Long vectors on huge pages, which spare most of their page faults and address translations.

#![allow(unsafe_code)]

use alloc::vec::Vec;

#[cfg(all(feature = "std", target_os = "linux"))]
pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// `Vec::with_capacity`, on huge pages where Linux grants them.
pub(crate) fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let vector = Vec::<T>::with_capacity(capacity);
    #[cfg(all(feature = "std", target_os = "linux"))]
    {
        let start = vector.as_ptr().cast::<u8>();
        let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
        let len = (capacity * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            let pages = start.wrapping_add(skipped).cast_mut().cast();
            // SAFETY: the range lies within the vector's allocation, and this advice changes no
            // contents. Only speed is lost if the kernel declines.
            unsafe { libc::madvise(pages, len, libc::MADV_HUGEPAGE) };
        }
    }
    vector
}
