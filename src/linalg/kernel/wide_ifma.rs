//! The vector twin of [`wide`](super::wide): a row in each lane, so that `xⱼ` is read once for eight.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::array;

use super::avx512::{load_half, prefetch, store_all};
use super::karatsuba::{self, ACCUMULATORS, Factor, Order};
use super::sum::Sum;
use crate::backend::Ifma;
use crate::field::limbs::Limbs;
use crate::linalg::View;

/// How many columns ahead the entries are prefetched.
const AHEAD: usize = 16;

/// `sums[i] += Σ A[i][start + j]·x[j]`, for at most [`karatsuba::DEPTH`] columns.
pub(super) fn add_tile(
    _: Ifma,
    block: &View<'_>,
    start: usize,
    x: &[Factor],
    order: &Order,
    sums: &mut [Sum],
) {
    for (band, sums) in block
        .cells::<Limbs>()
        .chunks(8 * block.cols)
        .zip(sums.chunks_mut(8))
    {
        // A short band repeats its last row.
        let rows = array::from_fn(|i| &band[i.min(sums.len() - 1) * block.cols + start..]);
        // SAFETY: the token proves the features.
        unsafe { add_band(rows, x, order, sums) };
    }
}

#[target_feature(enable = "avx512f,avx512ifma,avx512vbmi2")]
fn add_band(rows: [&[Limbs]; 8], x: &[Factor], order: &Order, sums: &mut [Sum]) {
    assert!(rows.iter().all(|row| row.len() >= x.len()));
    let mut accumulators = [_mm512_setzero_si512(); ACCUMULATORS];
    for (j, x) in x.iter().enumerate() {
        // A cache line holds two entries, so half of the rows are prefetched at each step.
        for row in &rows[4 * (j % 2)..][..4] {
            prefetch(row.as_ptr().wrapping_add(j + AHEAD));
        }
        // SAFETY: every row is as long as `x`, by the assertion.
        let entry = |i: usize| load_half(unsafe { rows[i].get_unchecked(j) });
        let pair = |i| _mm512_inserti64x4::<1>(_mm512_castsi256_si512(entry(i)), entry(i + 1));
        let entries = [pair(0), pair(2), pair(4), pair(6)];
        // SAFETY: this function has the features.
        unsafe { karatsuba::add_products(&mut accumulators, entries, x, order) };
    }
    let accumulators = store_all(&accumulators);
    for (i, sum) in sums.iter_mut().enumerate() {
        karatsuba::collect(sum, &accumulators, i);
    }
}
