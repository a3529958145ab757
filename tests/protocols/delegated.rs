//! Figure 4.

use ff::Field;
use matproof::{
    engine::Engine,
    linalg::{Dense, Operator, Sparse},
    protocol::{
        Rejection,
        delegated::{ProverKey, Shape, VerifierKey, keygen_with},
    },
};
use proptest::proptest;
use rand::{RngExt, rngs::StdRng};

use crate::{common::config, support::*};

on_every_engine!(
    completeness,
    completeness_of_the_presets,
    completeness_of_zeros,
    completeness_of_many_vectors,
    soundness,
    soundness_of_many_vectors,
    soundness_of_batches,
    errors_that_cancel_across_vectors_are_rejected,
    a_proof_with_the_wrong_key_says_so,
);

fn instance<E: Engine>(
    m: usize,
    n: usize,
    rng: &mut StdRng,
) -> (Dense<E::Fr>, ProverKey<E>, VerifierKey<E>) {
    let a = matrix(m, n, rng);
    let (pk, vk) = keygen_with(&a, shape(m, n, rng), OPTIONS, rng).unwrap();
    (a, pk, vk)
}

fn completeness<E: Engine>() {
    proptest!(config(12), |(m in 1..40usize, n in 1..40usize, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, mut pk, mut vk) = instance::<E>(m, n, rng);
        let x = vector(n, rng);
        let (y, proof) = pk.prove(&a, &x).unwrap();
        assert_eq!(y, product(&a, &x));
        assert_eq!(proof.points().len(), pk.shape().proof_points());
        vk.verify(&x, &y, &proof, rng).unwrap();

        pk.prepare();
        vk.prepare();
        assert_eq!(pk.prove_result(&x, &y).unwrap(), proof);
        vk.verify(&x, &y, &proof, rng).unwrap();
    });
}

/// Large enough for the tables and the long multi-scalar multiplications, through a `dyn` operator.
fn completeness_of_the_presets<E: Engine>() {
    let (m, n, rng) = (300, 700, &mut rng(1));
    let entries = (0..n).map(|j| (j * j % m, j, j as i32 - 350));
    let a: &dyn Operator<E::Fr> = &Sparse::from_triplets(m, n, entries).unwrap();
    for preset in [
        Shape::balanced,
        Shape::for_prover,
        Shape::for_verifier,
        Shape::paper,
    ] {
        let shape = preset(m, n).unwrap();
        let (mut pk, mut vk) = keygen_with::<E>(a, shape, OPTIONS, rng).unwrap();
        assert_eq!((pk.shape(), vk.shape()), (shape, shape));
        pk.prepare();
        vk.prepare();
        let xs = vectors(2, n, rng);
        let (mut ys, proof) = pk.prove_many(a, &xs).unwrap();
        vk.verify_many(&xs, &ys, &proof, rng).unwrap();
        ys[1][m - 1] += E::Fr::ONE;
        assert_eq!(
            rejection(vk.verify_many(&xs, &ys, &proof, rng)),
            Rejection::Equation
        );
    }
}

fn completeness_of_zeros<E: Engine>() {
    let rng = &mut rng(2);
    let a = Dense::new(2, 3, vec![0u8; 6]).unwrap();
    let (pk, vk) = keygen_with::<E>(&a, shape(2, 3, rng), OPTIONS, rng).unwrap();
    for x in [[E::Fr::ZERO; 3], [E::Fr::ONE; 3]] {
        let (y, proof) = pk.prove(&a, &x).unwrap();
        vk.verify(&x, &y, &proof, rng).unwrap();
        assert_eq!(
            rejection(vk.verify(&x, &x.map(|_| E::Fr::ONE)[1..], &proof, rng)),
            Rejection::Equation
        );
    }
}

fn completeness_of_many_vectors<E: Engine>() {
    proptest!(config(8), |(m in 1..12usize, n in 1..12usize, count in 1..6usize, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, pk, vk) = instance::<E>(m, n, rng);
        let xs = vectors(count, n, rng);
        let (ys, proof) = pk.prove_many(&a, &xs).unwrap();
        assert!(xs.iter().map(|x| product(&a, x)).eq(ys.clone()));
        vk.verify_many(&xs, &ys, &proof, rng).unwrap();
        assert_eq!(proof == pk.prove_result(&xs[0], &ys[0]).unwrap(), xs[1..].concat().iter().all(|x| x.is_zero_vartime()));
    });
}

/// A change of `x`, of `y` or of one point, with the old proof or a new one for the false claim.
fn soundness<E: Engine>() {
    proptest!(config(48), |(m in 1..10usize, n in 1..10usize, target in 0..3, reprove: bool, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, pk, vk) = instance::<E>(m, n, rng);
        let mut x = vector(n, rng);
        let (mut y, mut proof) = pk.prove(&a, &x).unwrap();
        match target {
            0 => spoil(&mut x, rng),
            1 => spoil(&mut y, rng),
            _ => spoil_point::<E>(proof.points_mut(), rng),
        }
        if reprove && target < 2 {
            proof = pk.prove_result(&x, &y).unwrap();
        }
        assert_eq!(rejection(vk.verify(&x, &y, &proof, rng)), Rejection::Equation);
    });
}

fn soundness_of_many_vectors<E: Engine>() {
    proptest!(config(16), |(m in 1..8usize, n in 1..8usize, count in 2..5usize, target in 0..3, reprove: bool, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, pk, vk) = instance::<E>(m, n, rng);
        let mut xs = vectors(count, n, rng);
        let (mut ys, mut proof) = pk.prove_many(&a, &xs).unwrap();
        let k = rng.random_range(0..count);
        match target {
            0 => spoil(&mut xs[k], rng),
            1 => spoil(&mut ys[k], rng),
            _ => spoil_point::<E>(proof.points_mut(), rng),
        }
        if reprove && target < 2 {
            proof = pk.prove_results(&xs, &ys).unwrap();
        }
        assert_eq!(rejection(vk.verify_many(&xs, &ys, &proof, rng)), Rejection::Equation);
    });
}

fn soundness_of_batches<E: Engine>() {
    let (_, stranger, _) = instance::<E>(1, 1, &mut rng(3));
    let foreign = stranger.prove_result(&[E::Fr::ONE], &[E::Fr::ONE]).unwrap();
    proptest!(config(16), |(m in 1..6usize, n in 1..6usize, count in 1..8usize, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, pk, vk) = instance::<E>(m, n, rng);
        let mut xs = vectors(count, n, rng);
        let (mut ys, mut proofs): (Vec<_>, Vec<_>) = xs.iter().map(|x| pk.prove(&a, x).unwrap()).unzip();
        vk.verify_batch(&xs, &ys, &proofs, rng).unwrap();

        let bad = subset(count, rng);
        for &k in &bad {
            match rng.random_range(0..5) {
                0 => spoil(&mut xs[k], rng),
                1 => spoil(&mut ys[k], rng),
                2 => spoil_point::<E>(proofs[k].points_mut(), rng),
                3 => ys[k].push(E::Fr::ZERO),
                _ => proofs[k] = foreign.clone(),
            }
        }
        assert_eq!(named(vk.verify_batch(&xs, &ys, &proofs, rng)), bad);
    });
}

fn errors_that_cancel_across_vectors_are_rejected<E: Engine>() {
    let rng = &mut rng(4);
    let (a, pk, vk) = instance::<E>(3, 4, rng);
    let xs = vectors(3, 4, rng);
    for (i, j) in [(0, 1), (0, 2), (1, 2)] {
        let (mut ys, proofs): (Vec<_>, Vec<_>) =
            xs.iter().map(|x| pk.prove(&a, x).unwrap()).unzip();
        ys[i][0] += E::Fr::ONE;
        ys[j][0] -= E::Fr::ONE;
        assert_eq!(named(vk.verify_batch(&xs, &ys, &proofs, rng)), [i, j]);
        let proof = pk.prove_results(&xs, &ys).unwrap();
        assert_eq!(
            rejection(vk.verify_many(&xs, &ys, &proof, rng)),
            Rejection::Equation
        );
    }
}

fn a_proof_with_the_wrong_key_says_so<E: Engine>() {
    let rng = &mut rng(5);
    let (a, pk, _) = instance::<E>(3, 4, rng);
    let (_, vk) = keygen_with::<E>(&a, pk.shape(), OPTIONS, rng).unwrap();
    let x = vector(4, rng);
    let (y, proof) = pk.prove(&a, &x).unwrap();
    let (expected, found) = (vk.info().id(), pk.info().id());
    assert_eq!(proof.key_id(), found);
    assert_eq!(
        rejection(vk.verify(&x, &y, &proof, rng)),
        Rejection::WrongKey { expected, found }
    );
    assert_eq!(named(vk.verify_batch(&[x], &[y], &[proof], rng)), [0]);
}
