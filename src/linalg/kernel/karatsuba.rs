//! Eight products of 256-bit integers at a time, in 15 multiplications instead of 25.
//!
//! With five limbs in base `B = 2⁵¹`, `Dᵢ = aᵢxᵢ` and `Cᵢⱼ = (aᵢ + aⱼ)(xᵢ + xⱼ)`,
//!
//! ```text
//! a·x = Σᵢ Dᵢ·B²ⁱ + Σᵢ﹤ⱼ (Cᵢⱼ − Dᵢ − Dⱼ)·Bⁱ⁺ʲ.
//! ```
//!
//! That is linear in `C` and `D`, so the loop only adds them up, and the subtractions happen once
//! for a whole sum. IFMA multiplies 52 bits, so two limbs must add up to less than `2⁵²`. They do
//! if the top limb is at most `2⁵¹`, that is, below `2²⁵⁵ + 2²⁰⁴`, where both fields' orders lie.

#![allow(unsafe_code)]

use core::arch::asm;
use core::arch::x86_64::*;

use super::avx512::{Lanes, splat, unroll, vector};
use super::sum::Sum;
use crate::field::Scalar;
use crate::field::limbs::Limbs;

const RADIX: usize = 51;
const MASK: u64 = (1 << RADIX) - 1;

/// The pairs `i < j`.
const PAIRS: [(usize, usize); 10] = [
    (0, 1),
    (0, 2),
    (0, 3),
    (1, 2),
    (0, 4),
    (1, 3),
    (1, 4),
    (2, 3),
    (2, 4),
    (3, 4),
];

/// The number of accumulators: a low and a high half for each of the five `Dᵢ`, and then for the
/// `Cᵢⱼ` of each `i + j` from 1 to 7.
pub(super) const ACCUMULATORS: usize = 24;

/// The most products that the accumulators hold. Each adds at most two terms below `2⁵²` to one.
pub(super) const DEPTH: usize = 2048;

/// The limbs of `x`, and then their sums by [`PAIRS`].
pub(super) type Factor = [u64; 15];

/// The limbs of a field's order.
#[derive(Clone, Copy)]
pub(super) struct Order([u64; 5]);

impl Order {
    pub(super) fn of<F: Scalar>() -> Self {
        const { assert!(split(&F::ORDER)[4] <= 1 << RADIX) };
        Self(split(&F::ORDER))
    }
}

const fn split(&[w0, w1, w2, w3]: &Limbs) -> [u64; 5] {
    let (l1, l2, l3) = (
        w0 >> 51 | w1 << 13,
        w1 >> 38 | w2 << 26,
        w2 >> 25 | w3 << 39,
    );
    [w0 & MASK, l1 & MASK, l2 & MASK, l3 & MASK, w3 >> 12]
}

/// Prepares an `x` below the order. Constant-time.
#[inline]
pub(super) fn factor(x: &Limbs) -> Factor {
    let x = split(x);
    let mut factor = [0; 15];
    factor[..5].copy_from_slice(&x);
    factor[5..].copy_from_slice(&PAIRS.map(|(i, j)| x[i].wrapping_add(x[j])));
    factor
}

/// The lane in which [`add_products`] works on entry `k`.
pub(super) const LANE: [usize; 8] = [0, 2, 1, 3, 4, 6, 5, 7];

/// Adds `a·x` for the eight matrix entries `a`, given two to a vector. Constant-time in `x`.
///
/// # Safety
///
/// The processor must have AVX-512 F, IFMA and VBMI2. They are not declared here, since a function
/// that declares them cannot insist on being inlined, and the accumulators must stay in registers.
#[inline(always)]
pub(super) unsafe fn add_products(
    sums: &mut [__m512i; ACCUMULATORS],
    entries: [__m512i; 4],
    x: &Factor,
    order: &Order,
) {
    // SAFETY: the caller vouches for the features.
    unsafe {
        let a = limbs(entries, order);
        let (slots, _) = sums.as_chunks_mut();
        unroll!(I in [0 1 2 3 4] {
            multiply_add::<I>(&mut slots[I], a[I], x);
        });
        unroll!(PAIR in [0 1 2 4 6 3 5 7 8 9] {
            let (i, j) = PAIRS[PAIR];
            multiply_add::<{ 5 + PAIR }>(&mut slots[4 + i + j], _mm512_add_epi64(a[i], a[j]), x);
        });
    }
}

/// Adds the two halves of `a·x[K]`. Given intrinsics, the compiler loads several `x[K]` early and
/// spills accumulators to make room.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn multiply_add<const K: usize>([low, high]: &mut [__m512i; 2], a: __m512i, x: &Factor) {
    const { assert!(K < 15) };
    // SAFETY: the only memory read is `x[K]`, and every register written is declared.
    unsafe {
        asm!(
            "vpbroadcastq {factor}, qword ptr [{x} + {offset}]",
            "vpmadd52luq {low}, {a}, {factor}",
            "vpmadd52huq {high}, {a}, {factor}",
            low = inout(zmm_reg) *low,
            high = inout(zmm_reg) *high,
            factor = out(zmm_reg) _,
            a = in(zmm_reg) a,
            x = in(reg) x,
            offset = const 8 * K,
            options(readonly, nostack, preserves_flags),
        );
    }
}

/// The limbs of eight entries, each congruent to its entry and with a top limb of at most `2⁵¹`.
#[inline]
#[target_feature(enable = "avx512f,avx512vbmi2")]
fn limbs([e01, e23, e45, e67]: [__m512i; 4], order: &Order) -> [__m512i; 5] {
    let even = [
        _mm512_unpacklo_epi64(e01, e23),
        _mm512_unpacklo_epi64(e45, e67),
    ];
    let odd = [
        _mm512_unpackhi_epi64(e01, e23),
        _mm512_unpackhi_epi64(e45, e67),
    ];
    let w0 = _mm512_shuffle_i64x2::<0x88>(even[0], even[1]);
    let w1 = _mm512_shuffle_i64x2::<0x88>(odd[0], odd[1]);
    let w2 = _mm512_shuffle_i64x2::<0xdd>(even[0], even[1]);
    let w3 = _mm512_shuffle_i64x2::<0xdd>(odd[0], odd[1]);
    let low = |limb| _mm512_and_si512(limb, const { vector([MASK; 8]) });
    let mut a = [
        low(w0),
        low(_mm512_shrdi_epi64::<51>(w0, w1)),
        low(_mm512_shrdi_epi64::<38>(w1, w2)),
        low(_mm512_shrdi_epi64::<25>(w2, w3)),
        _mm512_srli_epi64::<12>(w3),
    ];
    loop {
        let large = _mm512_cmpgt_epu64_mask(a[4], const { vector([1 << RADIX; 8]) });
        if large == 0 {
            return a;
        }
        // Only a file that was written elsewhere has unreduced entries. Subtract the order.
        // Hiding its value keeps it out of the registers, which the accumulators need.
        core::hint::cold_path();
        let Order(order) = core::hint::black_box(order);
        unroll!(K in [0 1 2 3 4] {
            a[K] = _mm512_mask_sub_epi64(a[K], large, a[K], splat(order[K]));
        });
        unroll!(K in [0 1 2 3] {
            a[K + 1] = _mm512_add_epi64(a[K + 1], _mm512_srai_epi64::<51>(a[K]));
            a[K] = low(a[K]);
        });
    }
}

/// Adds to `sum` what the accumulators hold for entry `k`. Constant-time.
pub(super) fn collect(sum: &mut Sum, accumulators: &[Lanes; ACCUMULATORS], k: usize) {
    let half = |index: usize| i128::from(accumulators[index][LANE[k]]);
    let slot = |slot: usize| half(2 * slot).wrapping_add(half(2 * slot + 1) << 52);
    let mut digits = [0i128; 9];
    unroll!(I in [0 1 2 3 4] {
        digits[2 * I] = slot(I);
    });
    unroll!(POSITION in [1 2 3 4 5 6 7] {
        digits[POSITION] = digits[POSITION].wrapping_add(slot(4 + POSITION));
    });
    unroll!(PAIR in [0 1 2 3 4 5 6 7 8 9] {
        let (i, j) = PAIRS[PAIR];
        digits[i + j] = digits[i + j].wrapping_sub(slot(i)).wrapping_sub(slot(j));
    });
    sum.add_digits(digits, RADIX);
}
