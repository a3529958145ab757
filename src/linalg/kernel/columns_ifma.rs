//! The vector twin of [`columns`](super::columns): a column in each lane.
//!
//! The accumulators of a *strip* of 8 or 16 columns are in registers for a band of rows, and in memory
//! between bands and between blocks. They are emptied into the columns' sums every [`DEPTH`] rows.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::arch::x86_64::*;
use core::array;

use bytemuck::Pod;
use zeroize::{Zeroize, Zeroizing};

use super::Wiped;
use super::avx512::{Lanes, load, load_all, prefetch, prefetch_far, splat, store_all, unroll};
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

/// The most rows that are read side by side.
const BAND: usize = 32;

/// The accumulators of eight columns of integers.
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
        let count = match kind {
            Kind::Field => cols.div_ceil(8) * karatsuba::ACCUMULATORS,
            _ => cols.div_ceil(16) * 2 * NARROW,
        };
        let accumulators = Wiped(Buffer::zeroed::<Lanes>(count)?);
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
        let unsigned = move |a| _mm512_xor_si512(a, bias);
        match self.kind.size() {
            1 => self.by_strip(
                slab,
                u,
                halves,
                #[inline(always)]
                move |sums, a: &[u8; 16], u| {
                    let widen = |a| unsigned(_mm512_cvtepu8_epi64(_mm512_castsi512_si128(load(a))));
                    add_short(sums, [widen(&a[..8]), widen(&a[8..])], u);
                },
            ),
            2 => self.by_strip(
                slab,
                u,
                halves,
                #[inline(always)]
                move |sums, a: &[u16; 16], u| {
                    let widen =
                        |a| unsigned(_mm512_cvtepu16_epi64(_mm512_castsi512_si128(load(a))));
                    add_short(sums, [widen(&a[..8]), widen(&a[8..])], u);
                },
            ),
            4 => self.by_strip(
                slab,
                u,
                split,
                #[inline(always)]
                move |sums, a: &[u32; 16], u| {
                    let widen =
                        |a| unsigned(_mm512_cvtepu32_epi64(_mm512_castsi512_si256(load(a))));
                    add_long::<0>(sums, [widen(&a[..8]), widen(&a[8..])], u);
                },
            ),
            8 => self.by_strip(
                slab,
                u,
                split,
                #[inline(always)]
                move |sums, a: &[u64; 16], u| {
                    let [left, right] = [unsigned(load(&a[..8])), unsigned(load(&a[8..]))];
                    add_long::<0>(sums, [left, right], u);
                    add_long::<1>(
                        sums,
                        [
                            _mm512_srli_epi64::<52>(left),
                            _mm512_srli_epi64::<52>(right),
                        ],
                        u,
                    );
                },
            ),
            _ => self.by_strip(
                slab,
                u,
                karatsuba::factor,
                #[inline(always)]
                move |sums, a: &[Limbs; 8], u| {
                    let entries = load_all(bytemuck::cast_ref(a));
                    // SAFETY: this function has the features.
                    unsafe { karatsuba::add_products(sums, entries, u, &order) };
                },
            ),
        }
    }

    /// Calls `add(accumulators, entries, factor(uᵢ))` for each row of each strip of `W` columns.
    #[target_feature(enable = "avx512f,avx512bw,avx512ifma,avx512vbmi2,bmi2")]
    fn by_strip<C: Pod + Sync, const W: usize, const N: usize, const L: usize>(
        &mut self,
        slab: &View<'_>,
        u: &[Limbs],
        factor: impl Fn(&Limbs) -> [u64; L],
        add: impl Fn(&mut [__m512i; N], &[C; W], &[u64; L]) + Sync + Copy,
    ) {
        let u = Zeroizing::new(u.iter().map(factor).collect::<Vec<_>>());
        let (cells, cols) = (slab.cells::<C>(), slab.cols);
        // Field entries have more accumulators to load and store, so their bands are taller.
        let height = if W == 8 { BAND } else { BAND / 2 };
        let strips = self.accumulators.0.as_mut_slice::<[Lanes; N]>();
        parallel::for_each_chunk(strips, tile_width(cols) / W, |first, strips| {
            let mut padded = [[C::zeroed(); W]; BAND];
            for (band, u) in cells.chunks(height * cols).zip(u.chunks(height)) {
                for (j, strip) in (W * first..).step_by(W).zip(strips.iter_mut()) {
                    let (mut cells, mut stride) = (&band[j..], cols);
                    if cols - j < W {
                        for (copy, row) in padded.iter_mut().zip(band.chunks(cols)) {
                            copy[..cols - j].copy_from_slice(&row[j..]);
                        }
                        (cells, stride) = (padded.as_flattened(), W);
                    }
                    add_band(strip, cells, stride, u, add);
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
fn add_band<C, const W: usize, const N: usize, U>(
    strip: &mut [Lanes; N],
    cells: &[C],
    stride: usize,
    u: &[U],
    add: impl Fn(&mut [__m512i; N], &[C; W], &U),
) {
    let mut sums = load_all(strip);
    if W == 8 {
        // Unrolled, the kernel of field entries would spill its 24 accumulators.
        assert!(cells.len() >= (u.len() - 1) * stride + W);
        for (i, u) in u.iter().enumerate() {
            // SAFETY: the assertion covers the last row.
            let entries = unsafe { &*cells.as_ptr().add(i * stride).cast::<[C; W]>() };
            for line in 0..4 {
                prefetch_far(entries.as_ptr().wrapping_byte_add(512 + 64 * line));
            }
            add(&mut sums, entries, u);
        }
    } else {
        // With a load instruction of its own, each row looks like a stream to the processor.
        const { assert!(BAND / 2 == 16) };
        unroll!(I in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15] {
            if let Some(u) = u.get(I) {
                let entries: &[C; W] = cells[I * stride..].first_chunk().expect("a whole strip");
                for line in 0..size_of_val(entries).div_ceil(64) {
                    prefetch(entries.as_ptr().wrapping_byte_add(256 + 64 * line));
                }
                add(&mut sums, entries, u);
            }
        });
    }
    *strip = store_all(&sums);
}

/// Eight limbs of 32 bits.
fn halves(u: &Limbs) -> [u64; 8] {
    array::from_fn(|k| u64::from((u[k / 2] >> (32 * (k % 2))) as u32))
}

/// Entries of 16 bits times limbs of 32: the low half is the whole product.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn add_short(sums: &mut [__m512i; 2 * NARROW], a: [__m512i; 2], u: &[u64; 8]) {
    unroll!(K in [0 1 2 3 4 5 6 7] {
        unroll!(HALF in [0 1] {
            let at = NARROW * HALF + K;
            sums[at] = _mm512_madd52lo_epu64(sums[at], a[HALF], splat(u[K]));
        });
    });
}

/// Limb `POSITION` of the entries times the limbs of `u`, all of 52 bits.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn add_long<const POSITION: usize>(
    sums: &mut [__m512i; 2 * NARROW],
    a: [__m512i; 2],
    u: &[u64; 5],
) {
    unroll!(K in [0 1 2 3 4] {
        unroll!(HALF in [0 1] {
            let at = NARROW * HALF + POSITION + K;
            sums[at] = _mm512_madd52lo_epu64(sums[at], a[HALF], splat(u[K]));
            sums[at + 1] = _mm512_madd52hi_epu64(sums[at + 1], a[HALF], splat(u[K]));
        });
    });
}

fn collect_narrow<const RADIX: usize>(sum: &mut Sum, strip: &[Lanes; NARROW], lane: usize) {
    sum.add_digits::<NARROW>(array::from_fn(|k| strip[k][lane].into()), RADIX);
}
