//! Moves between memory and vector registers, for the kernels beside this file.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::transmute;

use bytemuck::{Pod, bytes_of, cast_slice};

use crate::backend::Ifma;

/// A vector in memory.
pub(super) type Lanes = [u64; 8];

#[inline(always)]
pub(super) const fn vector(lanes: Lanes) -> __m512i {
    // SAFETY: both types are 64 bytes of which every pattern is valid.
    unsafe { transmute(lanes) }
}

#[inline(always)]
pub(super) const fn lanes(vector: __m512i) -> Lanes {
    // SAFETY: both types are 64 bytes of which every pattern is valid.
    unsafe { transmute(vector) }
}

/// The first 64 bytes of `items`, or all of them and then zeros.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,bmi2")]
pub(super) fn load<T: Pod>(items: &[T]) -> __m512i {
    let bytes: &[u8] = cast_slice(items);
    let present = _bzhi_u64(u64::MAX, bytes.len().min(64) as u32);
    // SAFETY: the mask selects bytes of the slice only, and the others are not accessed.
    unsafe { _mm512_maskz_loadu_epi8(present, bytes.as_ptr().cast()) }
}

/// A value of 32 bytes.
#[inline]
#[target_feature(enable = "avx")]
pub(super) fn load_half<T: Pod>(value: &T) -> __m256i {
    const { assert!(size_of::<T>() == 32) };
    // SAFETY: the 32 bytes are those of `value`, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes_of(value).as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn splat(value: u64) -> __m512i {
    _mm512_set1_epi64(value.cast_signed())
}

#[inline(always)]
pub(super) fn prefetch<T>(address: *const T) {
    // SAFETY: every x86-64 processor has SSE, and a prefetch of any address has no visible effect.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// Like [`prefetch`], but leaves the first cache alone.
#[inline(always)]
pub(super) fn prefetch_far<T>(address: *const T) {
    // SAFETY: as above.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}

/// The exclusive or of all the vectors.
pub(super) fn fold(_: Ifma, vectors: &[Lanes]) -> Lanes {
    #[target_feature(enable = "avx512f")]
    fn enabled(vectors: &[Lanes]) -> Lanes {
        let mut all = _mm512_setzero_si512();
        for &next in vectors {
            all = _mm512_xor_si512(all, vector(next));
        }
        lanes(all)
    }
    // SAFETY: the token proves the feature.
    unsafe { enabled(vectors) }
}

/// Repeats `$body` with `$i` as each constant, so that arrays of vectors stay in registers.
macro_rules! unroll {
    ($i:ident in [$($value:literal)*] $body:block) => {$({
        let $i: usize = $value;
        $body
    })*};
}
pub(super) use unroll;
