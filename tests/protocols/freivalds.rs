//! Appendix B: Freivalds' test, private and by Fiat-Shamir.

use ff::Field;
use matproof::{
    engine::Engine,
    linalg::Dense,
    protocol::{Error, Rejection, fiat_shamir, freivalds},
};
use proptest::proptest;
use rand::RngExt;

use crate::{common::config, support::*};

on_every_engine!(
    private_completeness,
    private_soundness,
    fiat_shamir_completeness,
    fiat_shamir_soundness,
    a_vector_that_was_not_hashed_cannot_be_verified,
    an_altered_or_foreign_answer_is_rejected,
    the_trustee_refuses_another_matrix,
);

fn private_completeness<E: Engine>() {
    proptest!(config(32), |(m in 1..40usize, n in 1..40usize, count in 1..4usize, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, xs) = (matrix::<E::Fr>(m, n, rng), vectors(count, n, rng));
        let (pk, vk) = freivalds::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
        assert_eq!(pk.prove(&a, &xs[0]).unwrap(), product(&a, &xs[0]));
        let ys = pk.prove_many(&a, &xs).unwrap();
        vk.verify(&xs[0], &ys[0]).unwrap();
        vk.verify_many(&xs, &ys).unwrap();
        vk.verify_batch(&xs, &ys).unwrap();
    });
}

fn private_soundness<E: Engine>() {
    proptest!(config(64), |(m in 1..12usize, n in 1..12usize, count in 1..6usize, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, mut xs) = (matrix::<E::Fr>(m, n, rng), vectors(count, n, rng));
        let (pk, vk) = freivalds::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
        let mut ys = pk.prove_many(&a, &xs).unwrap();
        let bad = subset(count, rng);
        for &k in &bad {
            match rng.random_range(0..3) {
                0 => spoil(&mut xs[k], rng),
                1 => spoil(&mut ys[k], rng),
                _ => ys[k].push(E::Fr::ZERO),
            }
            rejection(vk.verify(&xs[k], &ys[k]));
        }
        assert_eq!(vk.verify_many(&xs, &ys).is_ok(), bad.is_empty());
        assert_eq!(named(vk.verify_batch(&xs, &ys)), bad);
    });
}

fn fiat_shamir_completeness<E: Engine>() {
    proptest!(config(32), |(m in 1..40usize, n in 1..40usize, count in 1..4usize, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, xs) = (matrix::<E::Fr>(m, n, rng), vectors(count, n, rng));
        let (pk, tk, vk) = fiat_shamir::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
        let (trustee, ys) = (tk.bind(&a).unwrap(), pk.prove_many(&a, &xs).unwrap());
        vk.verify(&xs[0], &ys[0], &trustee.answer(&xs[0], &ys[0]).unwrap()).unwrap();
        vk.verify_many(&xs, &ys, &trustee.answer_many(&xs, &ys).unwrap()).unwrap();
    });
}

fn fiat_shamir_soundness<E: Engine>() {
    proptest!(config(64), |(m in 1..12usize, n in 1..12usize, count in 1..6usize, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, mut xs) = (matrix::<E::Fr>(m, n, rng), vectors(count, n, rng));
        let (pk, tk, vk) = fiat_shamir::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
        let mut ys = pk.prove_many(&a, &xs).unwrap();
        let bad = subset(count, rng);
        for &k in &bad {
            spoil(if rng.random() { &mut xs[k] } else { &mut ys[k] }, rng);
        }
        let answer = tk.bind(&a).unwrap().answer_many(&xs, &ys).unwrap();
        assert_eq!(vk.verify_many(&xs, &ys, &answer).is_ok(), bad.is_empty());
        assert_eq!(named(vk.verify_batch(&xs, &ys, &answer)), bad);
    });
}

/// Each of these pairs is a true product, and is rejected all the same.
fn a_vector_that_was_not_hashed_cannot_be_verified<E: Engine>() {
    let rng = &mut rng(1);
    let (a, xs) = (matrix::<E::Fr>(3, 4, rng), vectors(3, 4, rng));
    let (pk, tk, vk) = fiat_shamir::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    let ys = pk.prove_many(&a, &xs).unwrap();
    let answer = tk
        .bind(&a)
        .unwrap()
        .answer_many(&xs[..2], &ys[..2])
        .unwrap();
    for picks in [&[2][..], &[0], &[1, 0], &[0, 2], &[0, 1, 2]] {
        let (xs, ys): (Vec<_>, Vec<_>) = picks.iter().map(|&k| (&xs[k], &ys[k])).unzip();
        assert_eq!(
            rejection(vk.verify_many(&xs, &ys, &answer)),
            Rejection::Signature
        );
    }
}

fn an_altered_or_foreign_answer_is_rejected<E: Engine>() {
    let rng = &mut rng(2);
    // With x₀ = 0, the equation does not see w₀.
    let (a, x) = (matrix::<E::Fr>(3, 2, rng), [E::Fr::ZERO, E::Fr::ONE]);
    let (pk, tk, vk) = fiat_shamir::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    let y = pk.prove(&a, &x).unwrap();
    let answer = tk.bind(&a).unwrap().answer(&x, &y).unwrap();
    let altered = resealed(&answer.to_bytes(), |bytes| bytes[120] ^= 1);
    let altered = fiat_shamir::Answer::from_bytes(&altered).unwrap();
    assert_ne!(altered, answer);
    assert_eq!(rejection(vk.verify(&x, &y, &altered)), Rejection::Signature);

    let (_, _, other) = fiat_shamir::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    let (expected, found) = (other.info().id(), answer.key_id());
    assert_eq!(
        rejection(other.verify(&x, &y, &answer)),
        Rejection::WrongKey { expected, found }
    );
}

fn the_trustee_refuses_another_matrix<E: Engine>() {
    let a = Dense::from_rows(&[[1, 2], [3, 4]]).unwrap();
    let (_, tk, _) = fiat_shamir::keygen_with::<E>(&a, OPTIONS, &mut rng(3)).unwrap();
    tk.bind(&Dense::from_rows(&[[1u8, 2], [3, 4]]).unwrap())
        .unwrap();
    for rows in [[[1, 2], [3, 5]], [[3, 4], [1, 2]], [[2, 2], [2, 4]]] {
        assert!(matches!(
            tk.bind(&Dense::from_rows(&rows).unwrap()),
            Err(Error::WrongMatrix)
        ));
    }
    let taller = Dense::from_rows(&[[1, 2], [3, 4], [0, 0]]).unwrap();
    assert!(matches!(tk.bind(&taller), Err(Error::Dimensions { .. })));
}
