//! The vector twin of [`columns`](super::columns): a column in each lane.
//!
//! The accumulators of a *strip* of eight columns are in registers for a band of rows, and in memory
//! between bands and between blocks. They are emptied into the columns' sums every [`DEPTH`] rows.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::arch::x86_64::*;
use core::array;

use bytemuck::Pod;
use zeroize::{Zeroize, Zeroizing};

use super::Wiped;
use super::avx512::{Lanes, lanes, load, prefetch_far, splat, unroll, vector};
use super::columns::{bias, tile_width};
use super::karatsuba::{self, Order};
use super::sum::Sum;
use crate::backend::Ifma;
use crate::field::limbs::Limbs;
use crate::field::{Scalar, lanes::split};
use crate::linalg::{Buffer, Error, Kind, View};
use crate::parallel;

/// The rows that an accumulator holds. A row adds at most four terms below `2⁵²` to it.
const DEPTH: usize = 1024;

/// The rows that are read side by side.
const BAND: usize = 16;

/// The accumulators of a strip of integers.
const NARROW: usize = 8;

pub(super) struct Strips {
    kind: Kind,
    order: Order,
    accumulators: Wiped,
    /// The rows added since the accumulators were last empty.
    depth: usize,
}

impl Strips {
    /// The token proves the features for every method.
    pub(super) fn new<F: Scalar>(_: Ifma, kind: Kind, cols: usize) -> Result<Self, Error> {
        let each = if kind == Kind::Field {
            karatsuba::ACCUMULATORS
        } else {
            NARROW
        };
        let accumulators = Wiped(Buffer::zeroed::<Lanes>(cols.div_ceil(8) * each)?);
        Ok(Self {
            kind,
            order: Order::of::<F>(),
            accumulators,
            depth: 0,
        })
    }

    pub(super) fn add(&mut self, block: &View<'_>, u: &[Limbs], sums: &mut [Sum]) {
        for (start, u) in (0..).step_by(DEPTH).zip(u.chunks(DEPTH)) {
            if self.depth + u.len() > DEPTH {
                self.empty_into(sums);
            }
            self.depth += u.len();
            // SAFETY: `new` was given the token.
            unsafe { self.add_slab(&block.block(start..start + u.len()), u) };
        }
    }

    #[target_feature(enable = "avx512f,avx512bw,avx512ifma,avx512vbmi2,bmi2")]
    fn add_slab(&mut self, slab: &View<'_>, u: &[Limbs]) {
        const { assert!(DEPTH <= karatsuba::DEPTH) };
        let (order, bias) = (self.order, splat(bias(self.kind)));
        let unsigned = |a| _mm512_xor_si512(a, bias);
        match self.kind.size() {
            1 => self.by_strip(slab, u, halves, |sums, a: &[u8; 8], u| {
                let a = _mm512_cvtepu8_epi64(_mm512_castsi512_si128(load(a)));
                add_short(sums, unsigned(a), u);
            }),
            2 => self.by_strip(slab, u, halves, |sums, a: &[u16; 8], u| {
                let a = _mm512_cvtepu16_epi64(_mm512_castsi512_si128(load(a)));
                add_short(sums, unsigned(a), u);
            }),
            4 => self.by_strip(slab, u, split, |sums, a: &[u32; 8], u| {
                let a = _mm512_cvtepu32_epi64(_mm512_castsi512_si256(load(a)));
                add_long::<0>(sums, unsigned(a), u);
            }),
            8 => self.by_strip(slab, u, split, |sums, a: &[u64; 8], u| {
                let a = unsigned(vector(*a));
                add_long::<0>(sums, a, u);
                add_long::<1>(sums, _mm512_srli_epi64::<52>(a), u);
            }),
            _ => self.by_strip(slab, u, karatsuba::factor, |sums, a: &[Limbs; 8], u| {
                let pair = |k: usize| vector(bytemuck::cast([a[k], a[k + 1]]));
                karatsuba::add_products(sums, [pair(0), pair(2), pair(4), pair(6)], u, &order);
            }),
        }
    }

    /// Calls `add(accumulators, entries, factor(uᵢ))` for each row of each strip.
    #[target_feature(enable = "avx512f,avx512bw,avx512ifma,avx512vbmi2,bmi2")]
    fn by_strip<C: Pod + Sync, const N: usize, const L: usize>(
        &mut self,
        slab: &View<'_>,
        u: &[Limbs],
        factor: impl Fn(&Limbs) -> [u64; L],
        add: impl Fn(&mut [__m512i; N], &[C; 8], &[u64; L]) + Sync,
    ) {
        let u = Zeroizing::new(u.iter().map(factor).collect::<Vec<_>>());
        let (cells, cols) = (slab.cells::<C>(), slab.cols);
        let strips = self.accumulators.0.as_mut_slice::<[Lanes; N]>();
        parallel::for_each_chunk(strips, tile_width(cols) / 8, |first, strips| {
            let mut padded = [[C::zeroed(); 8]; BAND];
            for (band, u) in cells.chunks(BAND * cols).zip(u.chunks(BAND)) {
                for (j, strip) in (8 * first..).step_by(8).zip(strips.iter_mut()) {
                    let (mut cells, mut stride) = (&band[j..], cols);
                    if cols - j < 8 {
                        for (copy, row) in padded.iter_mut().zip(band.chunks(cols)) {
                            copy[..cols - j].copy_from_slice(&row[j..]);
                        }
                        (cells, stride) = (padded.as_flattened(), 8);
                    }
                    add_band(strip, cells, stride, u, &add);
                }
            }
        });
    }

    pub(super) fn empty_into(&mut self, sums: &mut [Sum]) {
        match self.kind.size() {
            1 | 2 => self.collect(sums, collect_narrow::<32>),
            4 | 8 => self.collect(sums, collect_narrow::<52>),
            _ => self.collect(sums, karatsuba::collect),
        }
        self.accumulators.0.as_mut_slice::<u64>().zeroize();
        self.depth = 0;
    }

    fn collect<const N: usize>(
        &self,
        sums: &mut [Sum],
        collect: impl Fn(&mut Sum, &[Lanes; N], usize) + Sync,
    ) {
        let strips = self.accumulators.0.as_slice();
        parallel::for_each_chunk(sums, tile_width(sums.len()), |start, sums| {
            (start..)
                .zip(sums)
                .for_each(|(j, sum)| collect(sum, &strips[j / 8], j % 8));
        });
    }
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512ifma,avx512vbmi2,bmi2")]
fn add_band<C, const N: usize, U>(
    strip: &mut [Lanes; N],
    cells: &[C],
    stride: usize,
    u: &[U],
    add: impl Fn(&mut [__m512i; N], &[C; 8], &U),
) {
    let mut sums = strip.map(vector);
    for (i, u) in u.iter().enumerate() {
        let entries = cells[i * stride..]
            .first_chunk()
            .expect("a strip has eight columns");
        if size_of::<C>() < 32 {
            prefetch_far(entries.as_ptr().wrapping_add(BAND * stride));
        }
        add(&mut sums, entries, u);
    }
    *strip = sums.map(lanes);
}

/// Eight limbs of 32 bits.
fn halves(u: &Limbs) -> [u64; 8] {
    array::from_fn(|k| u64::from((u[k / 2] >> (32 * (k % 2))) as u32))
}

/// Entries of 16 bits times limbs of 32: the low half is the whole product.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn add_short(sums: &mut [__m512i; NARROW], a: __m512i, u: &[u64; 8]) {
    unroll!(k in [0 1 2 3 4 5 6 7] {
        sums[k] = _mm512_madd52lo_epu64(sums[k], a, splat(u[k]));
    });
}

/// Limb `POSITION` of the entries times the limbs of `u`, all of 52 bits.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn add_long<const POSITION: usize>(sums: &mut [__m512i; NARROW], a: __m512i, u: &[u64; 5]) {
    unroll!(k in [0 1 2 3 4] {
        let at = POSITION + k;
        sums[at] = _mm512_madd52lo_epu64(sums[at], a, splat(u[k]));
        sums[at + 1] = _mm512_madd52hi_epu64(sums[at + 1], a, splat(u[k]));
    });
}

fn collect_narrow<const RADIX: usize>(sum: &mut Sum, strip: &[Lanes; NARROW], lane: usize) {
    sum.add_digits::<NARROW>(array::from_fn(|k| strip[k][lane].into()), RADIX);
}
