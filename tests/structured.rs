//! Structured operators against their dense expansions, and through the delegated protocol.

#[expect(dead_code, reason = "there are no known answers here")]
mod common;

use std::cell::Cell;
use std::sync::Arc;

use ff::Field;
use matproof::engine::{Bn256, Engine};
use matproof::field::{Fr, Scalar};
use matproof::linalg::structured::{
    Banded, Circulant, Diagonal, FromFn, Hankel, Kronecker, LowRank, Product, Sum, Toeplitz,
    Transposable, Transpose, WalshHadamard,
};
use matproof::linalg::{Dense, Entry, EntryOf, Error, Operator, Sparse};
use matproof::protocol::delegated::{self, Shape};
use matproof::protocol::{self, Options};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng, rngs::StdRng};

/// Random elements, a quarter of them 0 or `r − 1`.
fn vector<F: Scalar>(len: usize, rng: &mut StdRng) -> Vec<F> {
    let element = |_| match rng.random_range(0..8) {
        0 => F::ZERO,
        1 => -F::ONE,
        _ => F::random(rng),
    };
    (0..len).map(element).collect()
}

fn dense<F: Scalar>(rows: usize, cols: usize, rng: &mut StdRng) -> Dense<F> {
    Dense::new(rows, cols, vector(rows * cols, rng)).unwrap()
}

fn at<T: Entry>(a: &Dense<T>, i: usize, j: usize) -> T {
    a.get(i, j).unwrap()
}

fn signed<F: Scalar>(value: i128) -> F {
    let magnitude = F::from_u128(value.unsigned_abs());
    if value < 0 { -magnitude } else { magnitude }
}

fn message<T>(result: Result<T, Error>) -> String {
    result.err().expect("an error").to_string()
}

/// Checks that `a` has these dimensions and entries, and refuses vectors of other lengths.
fn check_products<F: Scalar>(
    a: &impl Operator<F>,
    (m, n): (usize, usize),
    entry: impl Fn(usize, usize) -> F,
    rng: &mut StdRng,
) {
    assert_eq!((a.rows(), a.cols()), (m, n));
    let expansion = Dense::from_fn(m, n, entry).unwrap();
    let (xs, u) = ([vector(n, rng), vector(n, rng)], vector::<F>(m, rng));
    let ys = expansion.apply_many(&xs).unwrap();
    assert_eq!(a.apply(&xs[0]).unwrap(), ys[0]);
    assert_eq!(a.apply_many(&xs).unwrap(), ys);
    assert!(a.apply_many(&[]).unwrap().is_empty());
    let w = expansion.apply_transposed(&u).unwrap();
    assert_eq!(a.apply_transposed(&u).unwrap(), w);

    let refusal = |name, found, len| format!("{name} has {found} entries, but {len} are needed");
    for (x, u) in [(n - 1, m - 1), (n + 1, m + 1)] {
        assert_eq!(message(a.apply(&vector(x, rng))), refusal("x", x, n));
        let product = a.apply_transposed(&vector(u, rng));
        assert_eq!(message(product), refusal("u", u, m));
    }
}

/// Checks that the product by `a` is accepted, and a changed one rejected.
fn check_protocol<E: Engine>(a: &impl Operator<E::Fr>, rng: &mut StdRng) {
    let shape = Shape::balanced(a.rows(), a.cols()).unwrap();
    let (pk, vk) = delegated::keygen_with::<E>(a, shape, &Options::new(), rng).unwrap();
    let x = vector(a.cols(), rng);
    let (mut y, proof) = pk.prove(a, &x).unwrap();
    vk.verify(&x, &y, &proof, rng).unwrap();
    y[rng.random_range(0..a.rows())] += E::Fr::ONE;
    let verdict = vk.verify(&x, &y, &proof, rng);
    assert!(matches!(verdict, Err(protocol::Error::Rejected(_))));
}

/// Checks the products of `a` and of its transpose, and the protocol on one of the two.
fn check<E: Engine>(
    a: &impl Transposable<E::Fr>,
    (m, n): (usize, usize),
    entry: impl Fn(usize, usize) -> E::Fr,
    rng: &mut StdRng,
) {
    let transpose = Transpose::new(a);
    check_products(a, (m, n), &entry, rng);
    check_products(&transpose, (n, m), |i, j| entry(j, i), rng);
    check_products(&Transpose::new(&transpose), (m, n), &entry, rng);
    if rng.random() {
        check_protocol::<E>(a, rng);
    } else {
        check_protocol::<E>(&transpose, rng);
    }
}

/// Lengths on both sides of where transforms take over, and of the ends of their blocks.
fn length() -> impl Strategy<Value = usize> {
    prop_oneof![1..6usize, 63..67usize, 65..140usize, 127..130usize]
}

fn check_integers<E: Engine, T>(m: usize, n: usize, extremes: [T; 2], rng: &mut StdRng)
where
    T: EntryOf<E::Fr> + Into<i128> + From<bool>,
{
    let values = [extremes[0], extremes[1], false.into(), true.into()];
    let a = Dense::from_fn(m, n, |_, _| values[rng.random_range(0..4)]).unwrap();
    let entry = |i, j| signed::<E::Fr>(at(&a, i, j).into());
    check_products(&Transpose::new(&a), (n, m), |i, j| entry(j, i), rng);

    let all = (0..m * n).map(|k| (k / n, k % n, at(&a, k / n, k % n)));
    let sparse = Sparse::from_triplets(m, n, all.filter(|t| t.2 != false.into())).unwrap();
    check_products(&Transpose::new(sparse), (n, m), |i, j| entry(j, i), rng);
}

macro_rules! suite {
    ($name:ident, $engine:ty) => {
        mod $name {
            use super::*;

            type E = $engine;
            type F = <E as pairing::Engine>::Fr;

            proptest! {
                #![proptest_config(common::config(12))]

                #[test]
                fn diagonal(n in 1..40usize, seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let d = vector::<F>(n, rng);
                    let entry = |i, j| if i == j { d[i] } else { F::ZERO };
                    check::<E>(&Diagonal::new(d.clone()).unwrap(), (n, n), entry, rng);
                }

                #[test]
                fn banded(m in 1..12usize, n in 1..12usize, count in 0..8, seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let mut entries = vec![vec![F::ZERO; n]; m];
                    let diagonals = (0..count).map(|_| {
                        let offset = rng.random_range(1 - m as i64..n as i64) as isize;
                        let places = (0..m).filter_map(|i| Some((i, i.checked_add_signed(offset)?)));
                        let diagonal = places.filter(|&(_, j)| j < n).map(|(i, j)| {
                            let value = F::random(rng);
                            entries[i][j] += value;
                            value
                        });
                        (offset, diagonal.collect())
                    });
                    let a = Banded::new(m, n, diagonals).unwrap();
                    check::<E>(&a, (m, n), |i, j| entries[i][j], rng);
                }

                #[test]
                fn toeplitz(m in length(), n in length(), seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let t = vector::<F>(m + n - 1, rng);
                    let a = Toeplitz::new(m, n, &t).unwrap();
                    check::<E>(&a, (m, n), |i, j| t[i + n - 1 - j], rng);
                }

                #[test]
                fn convolution(k in length(), n in length(), seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let kernel = vector::<F>(k, rng);
                    let entry = |i: usize, j| *kernel.get(i.wrapping_sub(j)).unwrap_or(&F::ZERO);
                    let a = Toeplitz::convolution(&kernel, n).unwrap();
                    check::<E>(&a, (k + n - 1, n), entry, rng);
                }

                #[test]
                fn circulant(n in length(), seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let c = vector::<F>(n, rng);
                    check::<E>(&Circulant::new(&c).unwrap(), (n, n), |i, j| c[(n + i - j) % n], rng);
                }

                #[test]
                fn hankel(m in length(), n in length(), seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let h = vector::<F>(m + n - 1, rng);
                    check::<E>(&Hankel::new(m, n, &h).unwrap(), (m, n), |i, j| h[i + j], rng);
                }

                #[test]
                fn walsh_hadamard(log in 0..7, seed: u64) {
                    let (n, rng) = (1usize << log, &mut StdRng::seed_from_u64(seed));
                    let entry = |i: usize, j: usize| signed((-1i128).pow((i & j).count_ones()));
                    check::<E>(&WalshHadamard::new(n).unwrap(), (n, n), entry, rng);
                }

                #[test]
                fn low_rank([m, k, n] in [1..12usize, 1..4, 1..12], seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let (l, r) = (dense::<F>(m, k, rng), dense::<F>(k, n, rng));
                    let entry = |i, j| (0..k).map(|k| at(&l, i, k) * at(&r, k, j)).sum();
                    check::<E>(&LowRank::new(l.clone(), r.clone()).unwrap(), (m, n), entry, rng);
                }

                #[test]
                fn kronecker([m, n, p, q] in [1..6usize, 1..6, 1..6, 1..6], seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let (a, b) = (dense::<F>(m, n, rng), dense::<F>(p, q, rng));
                    let entry = |i, j| at(&a, i / p, j / q) * at(&b, i % p, j % q);
                    check::<E>(&Kronecker::new(&a, &b).unwrap(), (m * p, n * q), entry, rng);
                }

                #[test]
                fn sum_and_product(m in 1..12usize, n in 1..12usize, seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let (a, h, d) = (dense::<F>(n, m, rng), vector::<F>(m + n - 1, rng), vector(n, rng));
                    let hankel: Box<dyn Transposable<F>> = Box::new(Hankel::new(m, n, &h).unwrap());
                    let product = Product::new(hankel, Arc::new(Diagonal::new(&d[..]).unwrap()));
                    let sum = Sum::new(Transpose::new(&a), product.unwrap()).unwrap();
                    check::<E>(&sum, (m, n), |i, j| at(&a, j, i) + h[i + j] * d[j], rng);
                }

                #[test]
                fn closures(m in 1..12usize, n in 1..12usize, seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    let a = dense::<F>(m, n, rng);
                    let f = FromFn::new(m, n, |x: &[F]| a.apply(&x[..n]), |u| a.apply_transposed(&u[..m]));
                    let f = f.unwrap();
                    check_products(&f, (m, n), |i, j| at(&a, i, j), rng);
                    check_protocol::<E>(&f, rng);
                }

                #[test]
                fn transposes_of_stored_matrices(m in 1..100usize, n in 1..100usize, seed: u64) {
                    let rng = &mut StdRng::seed_from_u64(seed);
                    check_integers::<E, _>(m, n, [i8::MIN, i8::MAX], rng);
                    check_integers::<E, _>(m, n, [u16::MIN, u16::MAX], rng);
                    check_integers::<E, _>(m, n, [i32::MIN, i32::MAX], rng);
                    check_integers::<E, _>(m, n, [i64::MIN, i64::MAX], rng);
                    check_integers::<E, _>(m, n, [u64::MIN, u64::MAX], rng);
                    let a = dense::<F>(m, n, rng);
                    check::<E>(&a, (m, n), |i, j| at(&a, i, j), rng);
                }
            }

            #[test]
            fn correlations_of_the_largest_entries() {
                // The paper's field holds x as x·2²⁵⁶, which is largest for the second of these.
                let largest = [-F::ONE, -F::from(2).pow([256]).invert().unwrap()];
                let around = |log: u32| [(1 << log) - 1, 1 << log, (1 << log) + 1];
                let longest = if cfg!(feature = "std") { 13 } else { 7 };
                for n in [6, 10, longest].into_iter().flat_map(around) {
                    let a = Circulant::new(&vec![-F::ONE; n]).unwrap();
                    for x in largest {
                        let y = vec![-x * F::from(n as u64); n];
                        assert!(a.apply(&vec![x; n]).unwrap() == y, "{n}");
                        assert!(a.apply_transposed(&vec![x; n]).unwrap() == y, "{n}");
                    }
                }
            }
        }
    };
}

suite!(bn256, Bn256);
#[cfg(feature = "bls12-381")]
suite!(bls12_381, matproof::engine::Bls12_381);

/// Compares both products of a large `a` with its entries, at both ends and at random places.
fn check_samples(a: &impl Operator<Fr>, entry: impl Fn(usize, usize) -> Fr) {
    let (m, n, rng) = (a.rows(), a.cols(), &mut StdRng::seed_from_u64(1));
    let (x, u) = (vector::<Fr>(n, rng), vector::<Fr>(m, rng));
    let (y, w) = (a.apply(&x).unwrap(), a.apply_transposed(&u).unwrap());
    let mut places = vec![(0, 0), (m - 1, n - 1)];
    places.extend((0..6).map(|_| (rng.random_range(0..m), rng.random_range(0..n))));
    for (i, j) in places {
        assert_eq!(y[i], (0..n).map(|j| entry(i, j) * x[j]).sum());
        assert_eq!(w[j], (0..m).map(|i| entry(i, j) * u[i]).sum());
    }
    // uᵀ·(A·x) = (uᵀ·A)·x involves every other place.
    let dot = |a: &[Fr], b: &[Fr]| a.iter().zip(b).map(|(a, b)| *a * b).sum::<Fr>();
    assert_eq!(dot(&u, &y), dot(&w, &x));
}

#[test]
fn sizes_that_are_cut_into_tasks() {
    let t = vector::<Fr>(30_000, &mut StdRng::seed_from_u64(0));
    let square = if cfg!(feature = "std") { 9000 } else { 900 };
    for (m, n) in [(square + 1, square), (20_000, 70), (70, 20_000), (9000, 3)] {
        let a = Toeplitz::new(m, n, &t[..m + n - 1]).unwrap();
        check_samples(&a, |i, j| t[i + n - 1 - j]);
    }

    let diagonals = [(-5000, t[..5000].to_vec()), (1, t[..8999].to_vec())];
    let entry = |i: usize, j: usize| match j as isize - i as isize {
        -5000 => t[j],
        1 => t[i],
        _ => Fr::ZERO,
    };
    check_samples(&Banded::new(10_000, 9000, diagonals).unwrap(), entry);

    let sign = |i: usize, j: usize| signed((-1i128).pow((i & j).count_ones()));
    check_samples(&WalshHadamard::new(1 << 14).unwrap(), sign);
}

/// A 2 × 2 matrix that counts the calls to its variable-time product.
struct Spy(Dense<i8>, Cell<usize>);

impl Operator<Fr> for Spy {
    fn rows(&self) -> usize {
        2
    }

    fn cols(&self) -> usize {
        2
    }

    fn apply(&self, x: &[Fr]) -> Result<Vec<Fr>, Error> {
        self.1.update(|calls| calls + 1);
        self.0.apply(x)
    }

    fn apply_transposed(&self, u: &[Fr]) -> Result<Vec<Fr>, Error> {
        self.0.apply_transposed(u)
    }
}

impl Transposable<Fr> for Spy {
    fn apply_secret(&self, x: &[Fr]) -> Result<Vec<Fr>, Error> {
        self.0.apply_secret(x)
    }
}

#[test]
fn no_secret_reaches_a_variable_time_product() -> Result<(), Error> {
    let spy = &Spy(Dense::from_rows(&[[1, 2], [3, 4]])?, Cell::new(0));
    let part = Sum::new(Product::new(spy, spy)?, Sum::new(Transpose::new(spy), spy)?)?;
    let a = Kronecker::new(&part, &part)?;
    let u = [1, 2, 3, 4].map(Fr::from);
    a.apply_transposed(&u)?;
    Transpose::new(&a).apply_transposed(&u)?;
    Transpose::new(Transpose::new(&a)).apply_transposed(&u)?;
    assert_eq!(spy.1.get(), 0);
    a.apply(&u)?;
    assert_eq!(spy.1.get(), 12);
    Ok(())
}

#[test]
fn kronecker_products_keep_their_middle_short() -> Result<(), Error> {
    // The other order would need 2³² entries between the factors.
    let n = 1 << 16;
    let (column, row) = (Dense::new(n, 1, vec![2; n])?, Dense::new(1, n, vec![3; n])?);
    let (x, y) = (vec![Fr::ONE; n], vec![Fr::from(6 << 16); n]);
    assert!(Kronecker::new(&column, &row)?.apply(&x)? == y);
    assert!(Kronecker::new(&row, &column)?.apply(&x)? == y);
    Ok(())
}

#[test]
fn a_wrong_transpose_is_caught_at_key_generation() {
    let a = Dense::from_rows(&[[1, 2], [3, 4]]).unwrap();
    let wrong = FromFn::new(2, 2, |x: &[Fr]| a.apply(x), |u| a.apply(u)).unwrap();
    let keys = delegated::keygen(&wrong, &mut StdRng::seed_from_u64(0));
    assert!(matches!(keys, Err(protocol::Error::Transpose)));
}

/// Claims to be 2 × 2, but returns three entries, and one product for any batch.
struct Liar;

impl Operator<Fr> for Liar {
    fn rows(&self) -> usize {
        2
    }

    fn cols(&self) -> usize {
        2
    }

    fn apply(&self, _: &[Fr]) -> Result<Vec<Fr>, Error> {
        Ok(vec![Fr::ONE; 3])
    }

    fn apply_transposed(&self, u: &[Fr]) -> Result<Vec<Fr>, Error> {
        self.apply(u)
    }

    fn apply_many(&self, _: &[Vec<Fr>]) -> Result<Vec<Vec<Fr>>, Error> {
        Ok(vec![self.apply(&[])?])
    }
}

#[test]
fn faults_of_a_part_are_errors() -> Result<(), Error> {
    let (h, one) = (WalshHadamard::new(2)?, WalshHadamard::new(1)?);
    let x = vec![Fr::ONE; 2];
    let long = "an inner operator's product has 3 entries, but 2 are needed";
    let closures = FromFn::new(2, 2, |x| Liar.apply(x), |u| Liar.apply(u))?;
    let operators: [&dyn Operator<Fr>; 5] = [
        &Sum::new(h, Liar)?,
        &Sum::new(Liar, h)?,
        &Product::new(Liar, Liar)?,
        &Kronecker::new(one, Liar)?,
        &closures,
    ];
    for a in operators {
        assert_eq!(message(a.apply(&x)), long);
        assert_eq!(message(a.apply_transposed(&x)), long);
        assert_eq!(message(a.apply_many(std::slice::from_ref(&x))), long);
    }
    assert_eq!(
        message(Kronecker::new(h, Liar)?.apply(&[Fr::ONE; 4])),
        "an inner operator's batch has 1 entries, but 2 are needed"
    );

    let fail = |_: &[Fr]| Err(Error::Other("the disk is gone".into()));
    let a = Kronecker::new(one, FromFn::new(2, 2, fail, fail)?)?;
    assert_eq!(message(a.apply(&x)), "the disk is gone");
    assert_eq!(message(a.apply_transposed(&x)), "the disk is gone");
    Ok(())
}

#[test]
fn dimensions_out_of_range_are_refused() {
    fn refused<T>(result: Result<T, Error>) -> bool {
        matches!(result, Err(Error::Dimensions { .. }))
    }
    let (none, one): (&[Fr], _) = (&[], &[Fr::ONE]);
    let copy = |x: &[Fr]| Ok(x.to_vec());
    assert!(refused(Diagonal::new(none)) && refused(Circulant::new(none)));
    assert!(refused(Toeplitz::convolution(none, 2)));
    for n in [0, u32::MAX as usize, usize::MAX] {
        assert!(refused(Banded::<Fr>::new(n, 1, [])));
        assert!(refused(Toeplitz::new(1, n, one)) && refused(Hankel::new(n, 1, one)));
        assert!(refused(Toeplitz::convolution(one, n)));
        assert!(refused(WalshHadamard::new(n)) && refused(FromFn::new(1, n, copy, copy)));
    }
    let [small, large] = [15, 16].map(|log| WalshHadamard::new(1 << log).unwrap());
    assert!(Kronecker::<Fr, _, _>::new(small, large).is_ok());
    assert!(refused(Kronecker::<Fr, _, _>::new(large, large)));
}

#[test]
fn parts_that_do_not_fit_are_refused() {
    let ones = |len| vec![Fr::ONE; len];
    let zero = |m, n| Banded::<Fr>::new(m, n, []).unwrap();
    let band = |offset, len| Banded::new(2, 3, [(offset, ones(len))]);
    let length = |what, found, len| format!("{what} has {found} entries, but {len} are needed");
    for len in [3, 5] {
        let expected = length("the list of diagonals", len, 4);
        assert_eq!(message(Toeplitz::new(2, 3, &ones(len))), expected);
        assert_eq!(message(Hankel::new(2, 3, &ones(len))), expected);
    }
    assert_eq!(message(band(1, 3)), length("a diagonal", 3, 2));
    assert!(band(-1, 1).is_ok() && band(2, 1).is_ok());
    for offset in [isize::MIN, -2, 3, isize::MAX] {
        assert!(matches!(band(offset, 0), Err(Error::Index { .. })));
    }
    assert_eq!(
        message(Sum::new(zero(2, 3), zero(4, 3))),
        length("a column of the right term", 4, 2)
    );
    assert_eq!(
        message(Sum::new(zero(2, 3), zero(2, 4))),
        length("a row of the right term", 4, 3)
    );
    assert_eq!(
        message(Product::new(zero(2, 3), zero(2, 3))),
        length("a column of the right factor", 2, 3)
    );
    assert!(message(WalshHadamard::new(6)).contains("power of two, has 6 entries, but 8"));
}

#[test]
fn an_exact_matrix_can_be_transposed() {
    use matproof::exact::{Matrix, Mode};
    use matproof::field::Fr;
    let a = Matrix::dense(2, 3, [1, 2, 3, 4, 5, 6]).unwrap();
    let transpose = Transpose::new(a.encode::<Fr>(Mode::Exact).unwrap());
    let product = transpose.apply_transposed(&[1, 0, 2].map(Fr::from));
    assert_eq!(product.unwrap(), [7, 16].map(Fr::from));
}
