//! The sums of many lists of points, which is all that Pippenger's method needs.
//!
//! Each round adds the terms of every list in pairs, so a round is one large batch of independent
//! additions, and a list of any length is done in logarithmically many.

use alloc::vec::Vec;

use super::batch_affine::{Adder, Pool, Term};
use crate::curve::G1Affine;

/// Lists of terms, end to end.
#[derive(Default)]
pub(super) struct Lists {
    pub(super) terms: Vec<Term>,
    /// Where each list ends in `terms`.
    pub(super) ends: Vec<u32>,
}

impl Lists {
    /// Appends the list of those of `indices` whose point is not the identity.
    pub(super) fn push(&mut self, points: &[G1Affine], indices: impl Iterator<Item = usize>) {
        let finite = indices.filter(|&index| !points[index].is_identity_vartime());
        self.terms
            .extend(finite.map(|index| Term::new(index, false)));
        self.ends.push(self.terms.len() as u32);
    }
}

/// Lists are summed in groups of about this many terms, so that the partial sums stay in cache.
const GROUP: u32 = 1 << 14;

/// A list that still has two terms or more.
#[derive(Clone, Copy)]
struct Open {
    index: u32,
    len: u32,
}

/// Sums lists, and keeps its working memory between calls.
#[derive(Default)]
pub(super) struct Summer {
    adder: Adder,
    sums: Vec<G1Affine>,
    open: Vec<Open>,
    /// The terms of the open lists in pairs, for this round and for the next.
    pairs: [Vec<[Term; 2]>; 2],
    /// For each list, its unpaired term, and in the end its sum.
    last: Vec<Term>,
}

impl Summer {
    /// Appends the sum of each list to `out`.
    pub(super) fn sum_vartime(
        &mut self,
        bases: &[G1Affine],
        lists: &Lists,
        out: &mut Vec<G1Affine>,
    ) {
        out.reserve(lists.ends.len());
        let (mut start, mut ends) = (0, &lists.ends[..]);
        while let Some(&total) = ends.last() {
            let groups = ((total - start) / GROUP).max(1);
            let limit = start + (total - start).div_ceil(groups);
            let (group, rest) = ends.split_at(ends.partition_point(|&end| end <= limit).max(1));
            self.sum_group(bases, &lists.terms, start, group, out);
            (start, ends) = (group[group.len() - 1], rest);
        }
    }

    fn sum_group(
        &mut self,
        bases: &[G1Affine],
        terms: &[Term],
        first: u32,
        ends: &[u32],
        out: &mut Vec<G1Affine>,
    ) {
        let Self {
            adder,
            sums,
            open,
            pairs: [pairs, next],
            last,
        } = self;
        // A list of k terms takes k − 1 additions, and slot 0 is the sum of an empty list.
        let count = (ends[ends.len() - 1] - first) as usize;
        if sums.len() <= count {
            sums.resize(count + 1, G1Affine::IDENTITY);
        }
        let sum_at = |slot: usize| Term::new(bases.len() + slot, false);

        pairs.clear();
        open.clear();
        last.clear();
        let mut start = first;
        for (index, &end) in (0..).zip(ends) {
            let list = &terms[start as usize..end as usize];
            pairs.extend_from_slice(list.as_chunks().0);
            last.push(list.last().copied().unwrap_or(sum_at(0)));
            if list.len() > 1 {
                open.push(Open {
                    index,
                    len: end - start,
                });
            }
            start = end;
        }

        let mut slot = 1;
        while !open.is_empty() {
            let (done, free) = sums.split_at_mut(slot);
            adder.add_vartime(Pool { bases, sums: done }, pairs, &mut free[..pairs.len()]);
            // A list is now its new sums, then its unpaired term if it had one.
            next.clear();
            open.retain_mut(|Open { index, len }| {
                let (made, last) = (*len as usize / 2, &mut last[*index as usize]);
                next.extend(
                    (0..made / 2).map(|i| [sum_at(slot + 2 * i), sum_at(slot + 2 * i + 1)]),
                );
                slot += made;
                match (made % 2, *len % 2) {
                    (1, 1) => next.push([sum_at(slot - 1), *last]),
                    (1, _) => *last = sum_at(slot - 1),
                    _ => {}
                }
                *len = len.div_ceil(2);
                *len > 1
            });
            core::mem::swap(pairs, next);
        }
        out.extend(last.iter().map(|&term| Pool { bases, sums }.get(term)));
    }
}
