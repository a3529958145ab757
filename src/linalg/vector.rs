//! Sums of products of vectors, for the protocols. Each is reduced once, and is constant-time.

use alloc::{vec, vec::Vec};

use zeroize::Zeroizing;

use super::kernel::residue::{Reducer, held};
use super::kernel::sum::Sum;
use crate::field::Scalar;

/// `Σ aᵢ·bᵢ`, the shorter vector padded with zeros.
pub(crate) fn dot<F: Scalar>(a: &[F], b: &[F]) -> F {
    let mut sum = Zeroizing::new(Sum::default());
    let mut run = Zeroizing::new([[[0; 4]; 2]; Sum::RUN]);
    for (a, b) in a.chunks(Sum::RUN).zip(b.chunks(Sum::RUN)) {
        let run = &mut run[..a.len().min(b.len())];
        run.iter_mut()
            .zip(a.iter().zip(b))
            .for_each(|(slot, (a, b))| *slot = [held(a), held(b)]);
        sum.add_products(run.iter().map(|&[a, b]| (a, b)));
    }
    Reducer::new().reduce_both_held(&sum)
}

/// `Σ cₖ·blockₖ`, of length `len ≥ 1`, where `vector` is cut into consecutive blocks of `len` and
/// padded with zeros.
pub(crate) fn combine_blocks<F: Scalar>(vector: &[F], len: usize, c: &[F]) -> Vec<F> {
    let mut sums = Zeroizing::new(vec![Sum::default(); len]);
    let mut run = Zeroizing::new([[0; 4]; Sum::RUN]);
    let c = Zeroizing::new(c.iter().map(F::to_words).collect::<Vec<_>>());
    for (band, c) in vector.chunks(Sum::RUN * len).zip(c.chunks(Sum::RUN)) {
        for (j, sum) in sums.iter_mut().enumerate().take(band.len()) {
            let column = band[j..].iter().step_by(len);
            let run = &mut run[..column.len()];
            run.iter_mut()
                .zip(column)
                .for_each(|(slot, entry)| *slot = held(entry));
            sum.add_products(c.iter().zip(run.iter()).map(|(c, entry)| (*c, *entry)));
        }
    }
    let reducer = Reducer::new();
    sums.iter().map(|sum| reducer.reduce(sum)).collect()
}
