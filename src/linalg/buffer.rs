//! The memory of a matrix.

use alloc::vec::Vec;
use core::fmt;

use bytemuck::{Pod, Zeroable};

use super::Error;

/// Bytes that start on a cache line, and lie on huge pages where there are enough of them.
pub(crate) struct Buffer {
    memory: Memory,
    len: usize,
}

enum Memory {
    Heap(Vec<Line>),
    #[cfg(all(feature = "std", target_os = "linux"))]
    Pages(memmap2::MmapMut),
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u8; 64]);

impl Memory {
    fn zeroed(len: usize) -> Option<Self> {
        #[cfg(all(feature = "std", target_os = "linux"))]
        {
            use crate::huge_pages::HUGE_PAGE;
            if len >= HUGE_PAGE {
                let whole_pages = len.checked_next_multiple_of(HUGE_PAGE)?;
                let pages = memmap2::MmapMut::map_anon(whole_pages).ok()?;
                // Only speed is lost on a kernel that declines.
                let _ = pages.advise(memmap2::Advice::HugePage);
                return Some(Self::Pages(pages));
            }
        }
        let lines = bytemuck::try_zeroed_vec(len.div_ceil(size_of::<Line>()));
        lines.ok().map(Self::Heap)
    }
}

impl Buffer {
    /// Room for `count` values of `T`, all zero.
    pub(crate) fn zeroed<T: Pod>(count: usize) -> Result<Self, Error> {
        let len = count.checked_mul(size_of::<T>());
        let buffer = len.and_then(|len| {
            Some(Self {
                memory: Memory::zeroed(len)?,
                len,
            })
        });
        buffer.ok_or(Error::Memory {
            bytes: count as u128 * size_of::<T>() as u128,
        })
    }

    /// The values of an iterator.
    pub(super) fn collect<T: Pod>(values: impl ExactSizeIterator<Item = T>) -> Result<Self, Error> {
        let mut buffer = Self::zeroed::<T>(values.len())?;
        for (slot, value) in buffer.as_mut_slice().iter_mut().zip(values) {
            *slot = value;
        }
        Ok(buffer)
    }

    /// Drops all but the first `count` values of `T`.
    pub(super) fn truncate<T: Pod>(&mut self, count: usize) {
        self.len = size_of_val(&self.as_slice::<T>()[..count]);
    }

    /// The contents, as bytes or as the type that the buffer was made for.
    pub(crate) fn as_slice<T: Pod>(&self) -> &[T] {
        let bytes: &[u8] = match &self.memory {
            Memory::Heap(lines) => bytemuck::cast_slice(lines),
            #[cfg(all(feature = "std", target_os = "linux"))]
            Memory::Pages(pages) => pages,
        };
        bytemuck::cast_slice(&bytes[..self.len])
    }

    /// The same, to write to.
    pub(crate) fn as_mut_slice<T: Pod>(&mut self) -> &mut [T] {
        let bytes: &mut [u8] = match &mut self.memory {
            Memory::Heap(lines) => bytemuck::cast_slice_mut(lines),
            #[cfg(all(feature = "std", target_os = "linux"))]
            Memory::Pages(pages) => pages,
        };
        bytemuck::cast_slice_mut(&mut bytes[..self.len])
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        // Like `Vec`, `Clone` has no way to report that memory ran out.
        let mut copy = Self::zeroed::<u8>(self.len).expect("memory for a copy of the matrix");
        copy.as_mut_slice::<u8>().copy_from_slice(self.as_slice());
        copy
    }
}

impl PartialEq for Buffer {
    fn eq(&self, other: &Self) -> bool {
        self.as_slice::<u8>() == other.as_slice::<u8>()
    }
}

impl Eq for Buffer {}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.len)
    }
}
