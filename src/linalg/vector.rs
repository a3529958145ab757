//! Sums of products of vectors, for the protocols.

use alloc::{vec, vec::Vec};

use crate::field::Scalar;

/// `Σ aᵢ·bᵢ`, the shorter vector padded with zeros. Constant-time.
pub(crate) fn dot<F: Scalar>(a: &[F], b: &[F]) -> F {
    a.iter().zip(b).map(|(a, b)| *a * b).sum()
}

/// `Σ cₖ·blockₖ`, of length `len ≥ 1`, where `vector` is cut into consecutive blocks of `len` and
/// padded with zeros. Constant-time.
pub(crate) fn combine_blocks<F: Scalar>(vector: &[F], len: usize, c: &[F]) -> Vec<F> {
    let mut sums = vec![F::ZERO; len];
    for (block, c) in vector.chunks(len).zip(c) {
        sums.iter_mut()
            .zip(block)
            .for_each(|(sum, entry)| *sum += *entry * c);
    }
    sums
}
