//! Moves between memory and vector registers, for the kernels beside this file.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::{transmute, transmute_copy};

use bytemuck::{Pod, cast_slice, pod_read_unaligned};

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

#[inline(always)]
pub(super) fn load_all<const N: usize>(lanes: &[Lanes; N]) -> [__m512i; N] {
    // SAFETY: both types are `64·N` bytes of which every pattern is valid.
    unsafe { transmute_copy(lanes) }
}

#[inline(always)]
pub(super) fn store_all<const N: usize>(vectors: &[__m512i; N]) -> [Lanes; N] {
    // SAFETY: both types are `64·N` bytes of which every pattern is valid.
    unsafe { transmute_copy(vectors) }
}

/// The first 64 bytes of `items`, or all of them and then zeros.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,bmi2")]
pub(super) fn load<T: Pod>(items: &[T]) -> __m512i {
    let bytes: &[u8] = cast_slice(items);
    // Where the length is a constant, one of these plain loads is all that is compiled.
    match bytes.len() {
        8 => return _mm512_zextsi128_si512(_mm_cvtsi64_si128(pod_read_unaligned(bytes))),
        16 => return _mm512_zextsi128_si512(pod_read_unaligned(bytes)),
        32 => return _mm512_zextsi256_si512(pod_read_unaligned(bytes)),
        _ => {}
    }
    let present = _bzhi_u64(u64::MAX, bytes.len().min(64) as u32);
    // SAFETY: the mask selects bytes of the slice only, and the others are not accessed.
    unsafe { _mm512_maskz_loadu_epi8(present, bytes.as_ptr().cast()) }
}

/// A value of 32 bytes.
#[inline(always)]
pub(super) fn load_half<T: Pod>(value: &T) -> __m256i {
    bytemuck::cast(*value)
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
        const $i: usize = $value;
        $body
    })*};
}
pub(super) use unroll;
