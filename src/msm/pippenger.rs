//! Pippenger's method for a family of sums: rows of bases times blocks of scalars.
//!
//! A *set* is one block's digits in some windows, sorted into buckets. It is sorted once for all the
//! rows, and all the additions of a job's sets share their inversions.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use group::Group;

use super::buckets::{Signed, sort_vartime, weigh_vartime};
use super::lists::{Lists, Summer};
use super::{Table, strassen};
use crate::curve::digits::digit_count;
use crate::curve::{G1, G1Affine};
use crate::field::{Fp, Fr, limbs};
use crate::parallel;

/// The widths of a digit that are tried.
pub(super) const DIGIT_BITS: core::ops::RangeInclusive<usize> = 2..=16;

/// A job takes sets until it has about this many terms and buckets over all rows.
const JOB: usize = 1 << 16;

/// The cost in batched additions of one bit in a sum's last stage, which is projective.
const TAIL: usize = 12;

/// The cost in additions of one set of `terms` terms.
///
/// A bucket costs two additions and saves the one of its first term; the rest is bookkeeping.
pub(super) fn set_cost(terms: usize, digit_bits: usize) -> usize {
    terms + (3 << (digit_bits - 1)) / 2 + (2 << (digit_bits / 2))
}

/// How a family is computed.
pub(super) struct Plan<'a> {
    /// For each row, its bases, or their multiples window by window.
    points: &'a [G1Affine],
    row_len: usize,
    digit_bits: usize,
    /// The distance in a row between the points of two windows: 0 without a table.
    stride: usize,
    windows: usize,
    /// The windows that share a set: 1 without a table.
    span: usize,
}

impl<'a> Plan<'a> {
    /// One set a window, on the bases themselves.
    pub(super) fn plain(
        bases: &'a [G1Affine],
        width: usize,
        bits: usize,
        digit_bits: usize,
    ) -> Self {
        let windows = digit_count(bits, digit_bits);
        Self {
            points: bases,
            row_len: width,
            digit_bits,
            stride: 0,
            windows,
            span: 1,
        }
    }

    /// The plain plan with the best width of digit.
    fn cheapest(bases: &'a [G1Affine], width: usize, bits: usize) -> Self {
        let plan = |digit_bits| Self::plain(bases, width, bits, digit_bits);
        let best = DIGIT_BITS.min_by_key(|&digit_bits| plan(digit_bits).cost(width));
        plan(best.unwrap_or(*DIGIT_BITS.end()))
    }

    /// `sets` sets for all the windows, on a table's multiples.
    pub(super) fn tabled(table: &'a Table, width: usize, bits: usize, sets: usize) -> Self {
        let (points, digit_bits) = (&table.multiples[..], table.digit_bits);
        let (row_len, windows) = (width * table.windows(), digit_count(bits, digit_bits));
        Self {
            points,
            row_len,
            digit_bits,
            stride: width,
            windows,
            span: windows.div_ceil(sets),
        }
    }

    fn sets(&self) -> usize {
        self.windows.div_ceil(self.span)
    }

    fn cost(&self, width: usize) -> usize {
        self.sets() * set_cost(width * self.span, self.digit_bits)
    }

    /// For each row and each of these sets, the `digit_bits` points `Sⱼ` of [`weigh_vartime`].
    fn run_job(
        &self,
        blocks: &[&[Signed]],
        sets: Range<usize>,
        summer: &mut Summer,
    ) -> Vec<G1Affine> {
        let mut lists = Lists::default();
        for set in sets {
            let (block, first) = (blocks[set / self.sets()], set % self.sets() * self.span);
            let windows = first..self.windows.min(first + self.span);
            sort_vartime(block, self.digit_bits, windows, self.stride, &mut lists);
        }
        let mut buckets = Vec::with_capacity(self.points.len() / self.row_len * lists.ends.len());
        for row in self.points.chunks(self.row_len) {
            summer.sum_vartime(row, &lists, &mut buckets);
        }
        weigh_vartime(summer, &buckets, self.digit_bits)
    }

    pub(super) fn run_vartime(&self, width: usize, scalars: &[Signed]) -> Vec<G1Affine> {
        let blocks: Vec<_> = scalars.chunks(width).collect();
        let (rows, sets) = (self.points.len() / self.row_len, blocks.len() * self.sets());
        let work = rows * blocks.len() * self.cost(width);
        let shares = parallel::threads().min(1 + work / 2000).min(sets);
        let jobs = (work / JOB / shares).clamp(1, sets / shares) * shares;
        let job = |i: usize| i * sets / jobs..(i + 1) * sets / jobs;
        let done = parallel::map(shares, |share| {
            let mut summer = Summer::default();
            let own = share * jobs / shares..(share + 1) * jobs / shares;
            own.map(|i| self.run_job(&blocks, job(i), &mut summer))
                .collect::<Vec<_>>()
        });

        // Regroup by row, then block, then set.
        let mut by_row = vec![Vec::new(); rows];
        for sums in done.iter().flatten() {
            for (row, sums) in by_row.iter_mut().zip(sums.chunks(sums.len() / rows)) {
                row.extend(sums.chunks(self.digit_bits));
            }
        }
        let results = parallel::map(rows * blocks.len(), |i| {
            self.combine(&by_row[i / blocks.len()][i % blocks.len() * self.sets()..][..self.sets()])
        });
        G1::normalize_with(&results, Fp::invert_vartime)
    }

    /// `Σ 2ʲ·Sⱼ` over the sets of one row and block, each shifted to its window unless a table did so.
    fn combine(&self, sets: &[&[G1Affine]]) -> G1 {
        let horner = |start: G1, set: &&[G1Affine]| {
            set.iter()
                .rev()
                .fold(start, |sum, point| match point.is_identity_vartime() {
                    true => sum.double(),
                    false => sum.double().add_finite(point),
                })
        };
        match self.stride {
            0 => sets.iter().rev().fold(G1::IDENTITY, horner),
            _ => sets.iter().map(|set| horner(G1::IDENTITY, set)).sum(),
        }
    }
}

/// The scalars with their signs, and the most bits in one.
pub(super) fn signed_vartime(scalars: &[Fr]) -> (Vec<Signed>, usize) {
    let signed: Vec<_> = scalars.iter().map(Signed::new_vartime).collect();
    let all = signed.iter().fold([0; 4], |all, s| {
        core::array::from_fn(|i| all[i] | s.magnitude[i])
    });
    (signed, limbs::bit_length_vartime(&all))
}

/// Entry `i·blocks + k` is row `i` of `bases` times block `k` of `scalars`, all `width` long but the
/// last block. `width` is between 1 and `2²⁸`.
pub(crate) fn star_vartime(
    bases: &[G1Affine],
    width: usize,
    table: Option<&Table>,
    scalars: &[Fr],
) -> Vec<G1Affine> {
    if bases.is_empty() || scalars.is_empty() {
        return Vec::new();
    }
    let (signed, bits) = signed_vartime(scalars);
    let (rows, blocks) = (bases.len() / width, scalars.len().div_ceil(width));
    let sets = parallel::threads().div_ceil(blocks);
    let plain = Plan::cheapest(bases, width, bits);
    let tabled = table.map(|table| Plan::tabled(table, width, bits, sets));
    let plan = tabled
        .filter(|plan| plan.cost(width) < plain.cost(width))
        .unwrap_or(plain);

    // Strassen's sums add a bit to the scalars, and cost about three additions a base.
    let (half, quarters) = (width.div_ceil(2), rows.div_ceil(2) * blocks.div_ceil(2));
    let halved = Plan::cheapest(bases, half, (bits + 1).min(255)).cost(half);
    let cost = |sums: usize, each: usize| sums as u64 * (each + TAIL * bits) as u64;
    if cost(7 * quarters, halved) + 3 * (bases.len() as u64) < cost(rows * blocks, plan.cost(width))
    {
        drop(signed);
        let half =
            |bases: &[G1Affine], width, scalars: &[Fr]| star_vartime(bases, width, None, scalars);
        return strassen::star_vartime(bases, width, scalars, half);
    }
    plan.run_vartime(width, &signed)
}
