//! The vector twins of [`gather`](super::gather) and [`scatter`](super::scatter), for integer entries
//! and a full-width vector. Entries come one at a time, so the lanes are the limbs of one product.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use super::avx512::{Lanes, lanes, load_half, splat, vector};
use super::gather::Row;
use super::residue::held;
use super::scatter::{Term, add_terms};
use super::sum::Sum;
use crate::backend::Ifma;
use crate::field::limbs::Limbs;
use crate::field::{Scalar, lanes::split};
use crate::linalg::entry::Integer;

/// An integer in base `2⁵²`, with signed limbs.
pub(super) type Limbs52 = Lanes;

/// `Σ a·xⱼ` over a row, plus a multiple of the order.
pub(super) fn dot<T: Integer>(_: Ifma, row: Row<'_, T, Limbs>, order: &Limbs) -> Sum {
    #[target_feature(enable = "avx512f,avx512ifma,avx512vbmi")]
    fn enabled<T: Integer>(row: Row<'_, T, Limbs>) -> Limbs52 {
        let mut sum = _mm512_setzero_si512();
        for (at, (a, x)) in row.terms().enumerate() {
            sum = add_product(sum, *a, x);
            // 256 products add less than 2⁶² to a limb.
            if at % 256 == 255 {
                sum = carry(sum);
            }
        }
        lanes(sum)
    }
    // SAFETY: the token proves the features.
    to_sum(&unsafe { enabled(row) }, order)
}

/// Adds each term times its `uᵢ` to the sum of its column. Constant-time in `u`.
pub(super) fn add<F: Scalar, T: Integer>(
    _: Ifma,
    terms: &[Term<T>],
    u: &[F],
    sums: &mut [Limbs52],
) {
    #[target_feature(enable = "avx512f,avx512ifma,avx512vbmi")]
    fn enabled<F: Scalar, T: Integer>(terms: &[Term<T>], u: &[F], sums: &mut [Limbs52]) {
        add_terms(terms, u, sums, |sum, a, u| {
            *sum = lanes(carry(add_product(vector(*sum), *a, &held(u))));
        });
    }
    // SAFETY: the token proves the features.
    unsafe { enabled(terms, u, sums) }
}

/// `sum + 2¹¹⁴·r`, which is positive and below `2³⁸⁴` for up to `2⁵⁰` terms. Constant-time.
#[inline]
pub(super) fn to_sum(sum: &Limbs52, order: &Limbs) -> Sum {
    let mut digits = sum.map(|limb| i128::from(limb.cast_signed()));
    for (digit, limb) in digits[2..].iter_mut().zip(split(order)) {
        *digit = digit.wrapping_add(i128::from(limb << 10));
    }
    let mut total = Sum::default();
    total.add_digits(digits, 52);
    total
}

/// `sum + a·x`. Each limb changes by less than `2⁵⁴`.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma,avx512vbmi")]
fn add_product<T: Integer>(sum: __m512i, a: T, x: &Limbs) -> __m512i {
    // Limb k starts at bit 52k, in byte ⌊6.5k⌋. Bytes 32 and up are zero, and IFMA reads 52 bits.
    let from = |byte: u64| 0x0706_0504_0302_0100 + byte * 0x0101_0101_0101_0101;
    let starts = [
        from(0),
        from(6),
        from(13),
        from(19),
        from(26),
        from(32),
        from(32),
        from(32),
    ];
    let bytes = _mm512_permutexvar_epi8(vector(starts), _mm512_zextsi256_si512(load_half(x)));
    let x = _mm512_srlv_epi64(bytes, vector([0, 4, 0, 4, 0, 4, 0, 4]));

    let magnitude = a.value().unsigned_abs() as u64;
    let times = |product, x, a| {
        let low = _mm512_madd52lo_epu64(product, x, splat(a));
        _mm512_madd52hi_epu64(low, next_limb(x), splat(a))
    };
    let mut product = times(_mm512_setzero_si512(), x, magnitude);
    if T::BITS > 52 {
        product = times(product, next_limb(x), magnitude >> 52);
    }
    let negative = (a.value() >> 127) as u8;
    _mm512_add_epi64(
        sum,
        _mm512_mask_sub_epi64(product, negative, _mm512_setzero_si512(), product),
    )
}

/// The same integer, with all limbs but the last below `2⁵³` in magnitude.
#[inline]
#[target_feature(enable = "avx512f")]
fn carry(sum: __m512i) -> __m512i {
    const LOW: u64 = (1 << 52) - 1;
    let kept = _mm512_and_si512(sum, vector([LOW, LOW, LOW, LOW, LOW, LOW, LOW, u64::MAX]));
    _mm512_add_epi64(kept, next_limb(_mm512_srai_epi64::<52>(sum)))
}

/// Moves each limb up one place, and drops the last.
#[inline]
#[target_feature(enable = "avx512f")]
fn next_limb(limbs: __m512i) -> __m512i {
    _mm512_alignr_epi64::<7>(limbs, _mm512_setzero_si512())
}
