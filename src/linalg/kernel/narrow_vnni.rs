//! The vector twin of [`narrow`](super::narrow): eight rows against up to three planes at a time.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::array;

use super::avx512::{load, splat, unroll};
use super::narrow::{Planes, STEP, TILE, flips};
use crate::backend::Ifma;
use crate::linalg::{Kind, View};

/// Adds to `dots` the dot product of each row, of `len` pieces, with each plane.
pub(super) fn add_dot_products(
    _: Ifma,
    block: &View<'_>,
    len: usize,
    planes: &Planes,
    dots: &mut [i64],
) {
    // SAFETY: the token proves the features.
    unsafe { by_kind(block, len, planes, dots) }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vnni,bmi2")]
fn by_kind(block: &View<'_>, len: usize, planes: &Planes, dots: &mut [i64]) {
    let flips = splat(bytemuck::cast(flips(block.kind)));
    let signed = |bytes| _mm512_cvtepi8_epi16(_mm512_castsi512_si256(bytes));
    let unsigned = |bytes| _mm512_cvtepu8_epi16(_mm512_castsi512_si256(bytes));
    match block.kind {
        Kind::I8 => by_tile::<u8>(block.cells(), len, signed, planes, dots),
        Kind::U8 => by_tile::<u8>(block.cells(), len, unsigned, planes, dots),
        _ => by_tile::<u16>(
            block.cells(),
            len,
            |a| _mm512_xor_si512(a, flips),
            planes,
            dots,
        ),
    }
}

/// `cut` turns [`STEP`] cells into pieces.
#[target_feature(enable = "avx512f,avx512bw,avx512vnni,bmi2")]
fn by_tile<C: bytemuck::Pod>(
    cells: &[C],
    len: usize,
    cut: impl Fn(__m512i) -> __m512i + Copy,
    planes: &Planes,
    dots: &mut [i64],
) {
    let count = cells.len() / len;
    let eighth = count.div_ceil(8);
    // So many planes stay in cache while all the bands pass over them.
    let planes_at_once = 3 * (11 * TILE / len).clamp(2, 11);
    for first in (0..planes.count).step_by(planes_at_once) {
        let last = planes.count.min(first + planes_at_once);
        for band in 0..eighth {
            // A band has a row of each eighth, so that memory is read as eight long streams.
            // Where an eighth runs out, the last row stands in.
            let row = |i: usize| &cells[(band + i * eighth).min(count - 1) * len..];
            for start in (0..len).step_by(TILE) {
                let tile = |i| &row(i)[start..len.min(start + TILE)];
                let rows = [
                    tile(0),
                    tile(1),
                    tile(2),
                    tile(3),
                    tile(4),
                    tile(5),
                    tile(6),
                    tile(7),
                ];
                for d in (first..last).step_by(3) {
                    let plane = |k| planes.get(d + k, start);
                    let dots = dots[band * planes.count + d..].chunks_mut(eighth * planes.count);
                    match last - d {
                        1 => add_tile::<C, 1>(rows, [plane(0)], cut, dots),
                        2 => add_tile::<C, 2>(rows, [plane(0), plane(1)], cut, dots),
                        _ => add_tile::<C, 3>(rows, [plane(0), plane(1), plane(2)], cut, dots),
                    }
                }
            }
        }
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vnni,bmi2")]
fn add_tile<'a, C: bytemuck::Pod, const P: usize>(
    rows: [&[C]; 8],
    planes: [&[i16]; P],
    cut: impl Fn(__m512i) -> __m512i,
    dots: impl Iterator<Item = &'a mut [i64]>,
) {
    // A 32-bit lane gains two products of at most 2¹⁵·255 a step, so it holds 128 steps.
    const { assert!(TILE <= 128 * STEP) };
    let len = rows[0].len();
    assert!(rows.iter().all(|row| row.len() == len));
    assert!(planes.iter().all(|plane| plane.len() >= len));

    let mut sums = [[_mm512_setzero_si512(); P]; 8];
    macro_rules! step {
        ($range:expr) => {
            // SAFETY: both ranges below end within `len`, which every row and plane reaches.
            let digits: [_; P] = array::from_fn(|k| load(unsafe { planes[k].get_unchecked($range) }));
            unroll!(I in [0 1 2 3 4 5 6 7] {
                // SAFETY: as above.
                let pieces = cut(load(unsafe { rows[I].get_unchecked($range) }));
                for k in 0..P {
                    sums[I][k] = _mm512_dpwssd_epi32(sums[I][k], pieces, digits[k]);
                }
            });
        };
    }
    for step in 0..len / STEP {
        step!(step * STEP..step * STEP + STEP);
    }
    step!(len - len % STEP..len);

    for (sums, dots) in sums.iter().zip(dots) {
        for (&sum, dot) in sums.iter().zip(dots) {
            let even = _mm512_srai_epi64::<32>(_mm512_slli_epi64::<32>(sum));
            *dot += _mm512_reduce_add_epi64(_mm512_add_epi64(even, _mm512_srai_epi64::<32>(sum)));
        }
    }
}
