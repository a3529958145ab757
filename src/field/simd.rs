//! Eight 64-bit lanes: the AVX-512 instructions of the curve's kernels, behind safe names.
//!
//! A [`U64x8`] can only be made from an [`Ifma`] token, so holding one proves that the processor has
//! the instructions. That is the safety argument of this file, and the kernels above it need no
//! `unsafe` of their own. They enter through [`vectorized`], where all of this is inlined.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::transmute;
use core::ops::{Add, BitAnd, BitOr, Mul, Sub};

use super::Fp;
use crate::backend::Ifma;

/// Runs `kernel`, an `#[inline(always)]` closure, in a function compiled for AVX-512.
#[inline(always)]
pub(crate) fn vectorized<T>(_: Ifma, kernel: impl FnOnce() -> T) -> T {
    #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx512ifma,avx512vbmi2,bmi2")]
    fn enabled<T>(kernel: impl FnOnce() -> T) -> T {
        kernel()
    }
    // SAFETY: the token proves these features.
    unsafe { enabled(kernel) }
}

/// Starts loading the cache line of `value`.
#[inline(always)]
pub(crate) fn prefetch<T>(value: &T) {
    // SAFETY: every x86-64 processor has SSE, and a prefetch changes nothing that can be observed.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(core::ptr::from_ref(value).cast()) }
}

/// One bit a lane.
pub(crate) type Mask = u8;

#[derive(Clone, Copy)]
pub(crate) struct U64x8(__m512i, Ifma);

/// Calls an intrinsic that works on registers alone, in a method that holds a `U64x8`.
macro_rules! instruction {
    ($call:expr) => {
        // SAFETY: a `U64x8` exists, so the processor has the instruction. No memory is touched.
        unsafe { $call }
    };
}

impl U64x8 {
    #[inline(always)]
    pub(crate) const fn new(cpu: Ifma, lanes: [u64; 8]) -> Self {
        // SAFETY: both types are 64 bytes of which every pattern is valid.
        Self(unsafe { transmute::<[u64; 8], __m512i>(lanes) }, cpu)
    }

    #[inline(always)]
    pub(crate) const fn splat(cpu: Ifma, value: u64) -> Self {
        Self::new(cpu, [value; 8])
    }

    /// The limbs of two field elements.
    #[inline(always)]
    pub(crate) fn from_pair(cpu: Ifma, Fp { 0: a, .. }: &Fp, Fp { 0: b, .. }: &Fp) -> Self {
        Self::new(cpu, [a[0], a[1], a[2], a[3], b[0], b[1], b[2], b[3]])
    }

    #[inline(always)]
    pub(crate) fn to_array(self) -> [u64; 8] {
        // SAFETY: both types are 64 bytes of which every pattern is valid.
        unsafe { transmute::<__m512i, [u64; 8]>(self.0) }
    }

    #[inline(always)]
    pub(crate) fn cpu(self) -> Ifma {
        self.1
    }

    /// `self + (a·b mod 2⁵²)`, of the low 52 bits of `a` and `b`.
    #[inline(always)]
    pub(crate) fn add_low(self, a: Self, b: Self) -> Self {
        Self(
            instruction!(_mm512_madd52lo_epu64(self.0, a.0, b.0)),
            self.1,
        )
    }

    /// `self + ⌊a·b / 2⁵²⌋`, of the low 52 bits of `a` and `b`.
    #[inline(always)]
    pub(crate) fn add_high(self, a: Self, b: Self) -> Self {
        Self(
            instruction!(_mm512_madd52hi_epu64(self.0, a.0, b.0)),
            self.1,
        )
    }

    #[inline(always)]
    pub(crate) fn shl<const BITS: u32>(self) -> Self {
        Self(instruction!(_mm512_slli_epi64::<BITS>(self.0)), self.1)
    }

    #[inline(always)]
    pub(crate) fn shr<const BITS: u32>(self) -> Self {
        Self(instruction!(_mm512_srli_epi64::<BITS>(self.0)), self.1)
    }

    /// The shift of signed lanes, which rounds down.
    #[inline(always)]
    pub(crate) fn shr_signed<const BITS: u32>(self) -> Self {
        Self(instruction!(_mm512_srai_epi64::<BITS>(self.0)), self.1)
    }

    #[inline(always)]
    pub(crate) fn equals(self, other: Self) -> Mask {
        instruction!(_mm512_cmpeq_epi64_mask(self.0, other.0))
    }

    /// The lanes that have a set bit in common with `bits`.
    #[inline(always)]
    pub(crate) fn intersects(self, bits: u64) -> Mask {
        instruction!(_mm512_test_epi64_mask(self.0, Self::splat(self.1, bits).0))
    }

    /// `other` in the lanes of `mask`, `self` in the rest.
    #[inline(always)]
    pub(crate) fn blend(self, mask: Mask, other: Self) -> Self {
        Self(
            instruction!(_mm512_mask_blend_epi64(mask, self.0, other.0)),
            self.1,
        )
    }

    /// Lane `i` is lane `index[i] mod 16` of `self ‖ upper`. No address depends on `index`.
    #[inline(always)]
    pub(crate) fn pick(self, upper: Self, index: Self) -> Self {
        Self(
            instruction!(_mm512_permutex2var_epi64(self.0, index.0, upper.0)),
            self.1,
        )
    }

    /// The transpose of an 8 × 8 matrix.
    #[inline(always)]
    pub(crate) fn transpose(mut rows: [Self; 8]) -> [Self; 8] {
        // Each round moves the lanes of even index to the first four rows, the odd to the last.
        let cpu = rows[0].1;
        let even = Self::new(cpu, [0, 2, 4, 6, 8, 10, 12, 14]);
        let odd = Self::new(cpu, [1, 3, 5, 7, 9, 11, 13, 15]);
        for _ in 0..3 {
            let before = rows;
            for i in 0..4 {
                rows[i] = before[2 * i].pick(before[2 * i + 1], even);
                rows[i + 4] = before[2 * i].pick(before[2 * i + 1], odd);
            }
        }
        rows
    }
}

/// Lane by lane, modulo `2⁶⁴`.
macro_rules! operator {
    ($op:ident::$method:ident, $intrinsic:ident) => {
        impl $op for U64x8 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, rhs: Self) -> Self {
                Self(instruction!($intrinsic(self.0, rhs.0)), self.1)
            }
        }
    };
}

operator!(Add::add, _mm512_add_epi64);
operator!(Sub::sub, _mm512_sub_epi64);
operator!(Mul::mul, _mm512_mullo_epi64);
operator!(BitAnd::bitand, _mm512_and_si512);
operator!(BitOr::bitor, _mm512_or_si512);
