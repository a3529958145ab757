//! Random instances, and ways to spoil them.

use std::fmt::Debug;

use ff::Field;
use group::{Curve, CurveAffine};
use matproof::{
    engine::Engine,
    field::Scalar,
    linalg::Dense,
    protocol::{Error, Options, Rejection, delegated::Shape},
};
use rand::{RngExt, SeedableRng, rngs::StdRng};

pub const OPTIONS: &Options = &Options::new();

pub fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

/// A scalar that is as often small, positive or negative, as it is full-width. It is never zero.
pub fn non_zero<F: Field + From<u64>>(rng: &mut StdRng) -> F {
    match rng.random_range(0..4) {
        0 => F::from(rng.random_range(1..1000)),
        1 => -F::from(rng.random_range(1..1000)),
        _ => F::random(rng),
    }
}

pub fn vector<F: Scalar>(len: usize, rng: &mut StdRng) -> Vec<F> {
    let entry = |_| {
        if rng.random_ratio(1, 6) {
            F::ZERO
        } else {
            non_zero(rng)
        }
    };
    (0..len).map(entry).collect()
}

pub fn vectors<F: Scalar>(count: usize, len: usize, rng: &mut StdRng) -> Vec<Vec<F>> {
    (0..count).map(|_| vector(len, rng)).collect()
}

pub fn uniform<F: Scalar>(len: usize, rng: &mut StdRng) -> Vec<F> {
    (0..len).map(|_| F::random(&mut *rng)).collect()
}

/// A matrix without a zero entry, so that any change of `x` in one place changes `A·x`.
pub fn matrix<F: Scalar>(m: usize, n: usize, rng: &mut StdRng) -> Dense<F> {
    Dense::from_fn(m, n, |_, _| non_zero(rng)).unwrap()
}

pub fn dot<F: Scalar>(a: &[F], b: &[F]) -> F {
    a.iter().zip(b).map(|(a, b)| *a * b).sum()
}

/// `A·x`, by the definition.
pub fn product<F: Scalar>(a: &Dense<F>, x: &[F]) -> Vec<F> {
    let row = |i| (0..a.cols()).map(|j| a.get(i, j).unwrap() * x[j]).sum();
    (0..a.rows()).map(row).collect()
}

/// `[blocks, width]` that cover `len`, sometimes with whole blocks of padding.
pub fn cut(len: usize, rng: &mut StdRng) -> [usize; 2] {
    let blocks = rng.random_range(1..=3);
    [blocks, len.div_ceil(blocks) + rng.random_range(0..3)]
}

pub fn shape(m: usize, n: usize, rng: &mut StdRng) -> Shape {
    let cuts = [m, n, n].map(|len| cut(len, rng));
    Shape::new(m, n, cuts.as_flattened().try_into().unwrap()).unwrap()
}

/// Changes one entry.
pub fn spoil<F: Scalar>(vector: &mut [F], rng: &mut StdRng) {
    vector[rng.random_range(0..vector.len())] += non_zero::<F>(rng);
}

/// Adds `[k]₁` to `point`.
pub fn shift<E: Engine>(point: &mut E::G1Affine, k: E::Fr) {
    *point = (E::G1Affine::generator() * k + *point).to_affine();
}

/// Changes one point.
pub fn spoil_point<E: Engine>(points: &mut [E::G1Affine], rng: &mut StdRng) {
    shift::<E>(
        &mut points[rng.random_range(0..points.len())],
        non_zero(rng),
    );
}

/// Some of the positions below `count`, in order.
pub fn subset(count: usize, rng: &mut StdRng) -> Vec<usize> {
    (0..count).filter(|_| rng.random_ratio(1, 3)).collect()
}

#[track_caller]
pub fn rejection<T: Debug>(verdict: Result<T, Error>) -> Rejection {
    let error = verdict.unwrap_err();
    error
        .rejection()
        .unwrap_or_else(|| panic!("not a rejection: {error}"))
        .clone()
}

/// The positions that a batch's verdict names.
#[track_caller]
pub fn named(verdict: Result<(), Error>) -> Vec<usize> {
    match verdict {
        Ok(()) => Vec::new(),
        Err(Error::Rejected(Rejection::Batch { bad })) if !bad.is_empty() => bad,
        Err(other) => panic!("{other}"),
    }
}

/// The body of a stored record.
pub fn body(record: &[u8]) -> &[u8] {
    &record[120..record.len() - 4]
}

/// `record` after `edit` of its header and body, with the length and checksums put right.
pub fn resealed(record: &[u8], edit: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = record[..record.len() - 4].to_vec();
    edit(&mut bytes);
    let body_len = bytes.len() as u64 - 120;
    bytes[108..116].copy_from_slice(&body_len.to_le_bytes());
    let sums = [&bytes[..116], &bytes[120..]].map(|part| crc32fast::hash(part).to_le_bytes());
    bytes[116..120].copy_from_slice(&sums[0]);
    bytes.extend(sums[1]);
    bytes
}

/// The representative below `r`, as 32 little-endian bytes.
pub fn little_endian<F: Scalar>(scalar: F) -> [u8; 32] {
    let mut bytes: [u8; 32] = scalar.to_repr().as_ref().try_into().unwrap();
    if F::ONE.to_repr().as_ref()[0] == 0 {
        bytes.reverse();
    }
    bytes
}
