//! The earlier schemes that the paper measures itself against, on the same kernels as ours.
//!
//! They are here for comparison. Their prover keys hold a point for each entry of a dense matrix,
//! so key generation refuses a size beyond the [memory limit](super::Options::memory_limit). They
//! have no stored form, and the value that `probgen` returns must reach the verifier unchanged.

pub mod elkhiyaoui;
pub mod fiore_gennaro;

use alloc::vec::Vec;

use zeroize::Zeroizing;

use super::{Error, Options, matrix};
use crate::{engine::Engine, linalg::Dense};

/// `(m, n)`, if `entry_bytes` for each entry of `a` are within the limit.
fn affordable<E: Engine>(
    a: &Dense<E::Fr>,
    entry_bytes: usize,
    options: &Options,
) -> Result<(usize, usize), Error> {
    let (m, n) = matrix::dimensions::<E::Fr>(a)?;
    let (needed, limit) = (
        m as u128 * n as u128 * entry_bytes as u128,
        options.memory_limit,
    );
    match needed <= limit.into() {
        true => Ok((m, n)),
        false => Err(Error::Memory { needed, limit }),
    }
}

/// `[exponent(i, j, Aᵢⱼ)]₁` for each entry, row after row, in constant time.
fn publish_entries<E: Engine>(
    a: &Dense<E::Fr>,
    exponent: impl Fn(usize, usize, E::Fr) -> E::Fr,
) -> Vec<E::G1Affine> {
    /// Entries at a time: enough for the kernels and the threads, and little beside the key.
    const BATCH: usize = 1 << 16;
    let (n, entries) = (a.cols(), a.rows() * a.cols());
    let mut points = Vec::with_capacity(entries);
    let mut exponents = Zeroizing::new(Vec::with_capacity(BATCH.min(entries)));
    for start in (0..entries).step_by(BATCH) {
        let cells = (start..entries).take(BATCH).map(|at| (at / n, at % n));
        exponents.clear();
        exponents.extend(cells.filter_map(|(i, j)| Some(exponent(i, j, a.get(i, j)?))));
        points.extend(E::g1_multiples(&exponents));
    }
    points
}
