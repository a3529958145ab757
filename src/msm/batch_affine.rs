//! Many independent affine additions that share one inversion: six products each.

use alloc::vec::Vec;

use ff::Field;

use crate::curve::G1Affine;
use crate::field::Fp;

/// One of some points, or its negative: twice the index, plus one if it is negated.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Term(u32);

impl Term {
    /// `index` is below `2³¹`.
    #[inline(always)]
    pub(super) fn new(index: usize, negative: bool) -> Self {
        debug_assert!(index < 1 << 31);
        Self((index as u32) << 1 | u32::from(negative))
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub(super) fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(super) fn of(self, points: &[G1Affine]) -> G1Affine {
        if self.is_negative() {
            -points[self.index()]
        } else {
            points[self.index()]
        }
    }
}

/// The most additions in one batch, so that its working memory stays in the second-level cache.
const BATCH: usize = 2048;

/// Adds pairs of points on the active back end, and keeps its working memory between calls.
#[derive(Default)]
pub(super) struct Adder {
    #[cfg(ifma)]
    lanes: Vec<super::batch_affine_ifma::Pending>,
}

impl Adder {
    /// `sums[i] = pairs[i][0] + pairs[i][1]`.
    pub(super) fn add_vartime(
        &mut self,
        points: &[G1Affine],
        pairs: &[[Term; 2]],
        sums: &mut [G1Affine],
    ) {
        self.run::<false>(points, pairs, sums);
    }

    /// The same, and faster where each pair is one term twice.
    pub(super) fn double_vartime(
        &mut self,
        points: &[G1Affine],
        pairs: &[[Term; 2]],
        sums: &mut [G1Affine],
    ) {
        self.run::<true>(points, pairs, sums);
    }

    fn run<const DOUBLE: bool>(
        &mut self,
        points: &[G1Affine],
        pairs: &[[Term; 2]],
        sums: &mut [G1Affine],
    ) {
        let size = pairs.len().div_ceil(pairs.len().div_ceil(BATCH).max(1));
        let size = size.next_multiple_of(8).max(8);
        for (pairs, sums) in pairs.chunks(size).zip(sums.chunks_mut(size)) {
            #[cfg(ifma)]
            if let Some(cpu) = crate::backend::Ifma::active() {
                use super::batch_affine_ifma::add_pairs_vartime;
                add_pairs_vartime::<DOUBLE>(cpu, &mut self.lanes, points, pairs, sums);
                continue;
            }
            add_pairs_vartime(points, pairs, sums);
        }
    }
}

/// The portable batch, for any points: equal, opposite or the identity.
pub(super) fn add_pairs_vartime(points: &[G1Affine], pairs: &[[Term; 2]], sums: &mut [G1Affine]) {
    // Each finite sum of finite points has the slope λ = rise/run. The first pass multiplies the runs
    // together, and each rise by the runs before it.
    let mut pending = Vec::with_capacity(pairs.len());
    let mut runs = Fp::ONE;
    for (sum, &[first, second]) in sums.iter_mut().zip(pairs) {
        let (p, q) = (first.of(points), second.of(points));
        let (mut rise, mut run) = (q.y - p.y, q.x - p.x);
        *sum = if p.is_identity_vartime() { q } else { p };
        if p.is_identity_vartime() || q.is_identity_vartime() {
            continue;
        }
        if run.is_zero_vartime() {
            if !rise.is_zero_vartime() {
                *sum = G1Affine::IDENTITY;
                continue;
            }
            let xx = p.x.square();
            (rise, run) = (xx.double() + xx, p.y.double());
        }
        pending.push((sum, rise.product(runs), run, q.x));
        runs = runs.product(run);
    }

    // Backwards, `inverse` is that of the runs up to this pair's.
    let mut inverse = runs.invert_vartime();
    for (p, rise, run, other_x) in pending.into_iter().rev() {
        let slope = rise.product(inverse);
        inverse = inverse.product(run);
        let x = slope.product(slope) - p.x - other_x;
        p.y = slope.product(p.x - x) - p.y;
        p.x = x;
    }
}
