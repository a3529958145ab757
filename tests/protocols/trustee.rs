//! Figure 1, and Appendix D.

use ff::Field;
use matproof::{
    engine::Engine,
    linalg::Dense,
    protocol::{
        Rejection,
        trustee::{
            Answer, Keys,
            hazmat::{self, Secrets},
            keygen_with,
        },
    },
};
use proptest::proptest;
use rand::{RngExt, rngs::StdRng};

use crate::{common::config, support::*};

on_every_engine!(
    completeness,
    completeness_of_zeros,
    soundness,
    soundness_of_batches,
    a_replayed_answer_is_rejected,
    an_answer_that_the_prover_made_is_rejected,
    every_key_has_secrets_of_its_own,
    a_proof_or_answer_with_the_wrong_key_says_so,
    the_forgery_of_appendix_d_works_only_as_printed,
);

fn instance<E: Engine>(m: usize, n: usize, rng: &mut StdRng) -> (Dense<E::Fr>, Keys<E>) {
    let a = matrix(m, n, rng);
    let keys = keygen_with(&a, OPTIONS, rng).unwrap();
    (a, keys)
}

fn completeness<E: Engine>() {
    proptest!(config(12), |(m in 1..40usize, n in 1..40usize, count in 1..4usize, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, (mut pk, tk, vk)) = instance::<E>(m, n, rng);
        let xs = vectors(count, n, rng);
        let (y, proof) = pk.prove(&a, &xs[0]).unwrap();
        assert_eq!(y, product(&a, &xs[0]));
        vk.verify(&xs[0], &y, &proof, &tk.answer(&xs[0], &y).unwrap()).unwrap();

        pk.prepare();
        let (ys, proof) = pk.prove_many(&a, &xs).unwrap();
        vk.verify_many(&xs, &ys, &proof, &tk.answer_many(&xs, &ys).unwrap()).unwrap();
    });
}

/// `ζ` and `η` are then the identities.
fn completeness_of_zeros<E: Engine>() {
    let (a, (pk, tk, vk)) = instance::<E>(2, 3, &mut rng(1));
    let x = [E::Fr::ZERO; 3];
    let (y, proof) = pk.prove(&a, &x).unwrap();
    let answer = Answer::from_bytes(&tk.answer(&x, &y).unwrap().to_bytes()).unwrap();
    vk.verify(&x, &y, &proof, &answer).unwrap();
}

/// The trustee answers whatever it is shown, so the equation must do the rejecting.
fn soundness<E: Engine>() {
    proptest!(config(32), |(m in 1..8usize, n in 1..8usize, count in 1..4usize, target in 0..3, reprove: bool, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, (pk, tk, vk)) = instance::<E>(m, n, rng);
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
        let answer = tk.answer_many(&xs, &ys).unwrap();
        assert_eq!(rejection(vk.verify_many(&xs, &ys, &proof, &answer)), Rejection::Equation);
    });
}

fn soundness_of_batches<E: Engine>() {
    proptest!(config(8), |(count in 1..6usize, seed: u64)| {
        let rng = &mut rng(seed);
        let (a, (pk, tk, vk)) = instance::<E>(3, 2, rng);
        let xs = vectors(count, 2, rng);
        let (mut ys, mut proofs): (Vec<_>, Vec<_>) = xs.iter().map(|x| pk.prove(&a, x).unwrap()).unzip();
        let answers: Vec<_> = xs.iter().zip(&ys).map(|(x, y)| tk.answer(x, y).unwrap()).collect();
        let bad = subset(count, rng);
        for &k in &bad {
            match rng.random_range(0..3) {
                0 => spoil(&mut ys[k], rng),
                1 => ys[k].push(E::Fr::ZERO),
                _ => spoil_point::<E>(proofs[k].points_mut(), rng),
            }
        }
        assert_eq!(named(vk.verify_batch(&xs, &ys, &proofs, &answers)), bad);
    });
}

/// The old proof and answer still satisfy the equation, so only the signature stands in the way.
fn a_replayed_answer_is_rejected<E: Engine>() {
    let rng = &mut rng(2);
    let (a, (pk, tk, vk)) = instance::<E>(3, 3, rng);
    let (x, other) = (uniform(3, rng), uniform(3, rng));
    let (y, proof) = pk.prove(&a, &x).unwrap();
    let answer = tk.answer(&x, &y).unwrap();
    for (x, y) in [(&x, &other), (&other, &y), (&y, &x)] {
        assert_eq!(
            rejection(vk.verify(x, y, &proof, &answer)),
            Rejection::Signature
        );
    }
    let verdict = vk.verify_many(&[&x, &x], &[&y, &other], &proof, &answer);
    assert_eq!(rejection(verdict), Rejection::Signature);
}

/// The signature on the answer for a wrong `y`, joined to the `η` that fits the proof.
fn an_answer_that_the_prover_made_is_rejected<E: Engine>() {
    let rng = &mut rng(3);
    let (a, (pk, tk, vk)) = instance::<E>(3, 3, rng);
    let (x, wrong) = (uniform(3, rng), uniform(3, rng));
    let (y, proof) = pk.prove(&a, &x).unwrap();
    let signed = tk.answer(&x, &wrong).unwrap().to_bytes();
    let spliced = resealed(&tk.answer(&x, &y).unwrap().to_bytes(), |bytes| {
        let signature = bytes.len() - 64..bytes.len();
        bytes[signature.clone()].copy_from_slice(&signed[signature]);
    });
    let answer = Answer::from_bytes(&spliced).unwrap();
    assert_eq!(
        rejection(vk.verify(&x, &wrong, &proof, &answer)),
        Rejection::Signature
    );
}

/// Were `t` zero, `ω` would be `[u]₁` for the identity matrix; were `u` reused, two keys would give it.
fn every_key_has_secrets_of_its_own<E: Engine>() {
    let rng = &mut rng(6);
    let mut seen = std::collections::HashSet::from([[0; 32]]);
    for _ in 0..2 {
        let key = instance::<E>(2, 3, rng).1.1.to_bytes();
        // After the empty context: the seed, u and t.
        let (secrets, _) = body(&key)[8..].as_chunks();
        assert!(secrets.iter().all(|secret| seen.insert(*secret)));
    }
    assert_eq!(seen.len(), 1 + 2 * (1 + 2 + 3));
}

fn a_proof_or_answer_with_the_wrong_key_says_so<E: Engine>() {
    let rng = &mut rng(4);
    let (a, (pk, tk, vk)) = instance::<E>(2, 2, rng);
    let (other_pk, other_tk, _) = keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    let x = uniform(2, rng);
    let (y, _) = pk.prove(&a, &x).unwrap();
    let wrong_key = Rejection::WrongKey {
        expected: vk.info().id(),
        found: other_tk.info().id(),
    };
    for (pk, tk) in [(&other_pk, &tk), (&pk, &other_tk)] {
        let (proof, answer) = (pk.prove_result(&x, &y).unwrap(), tk.answer(&x, &y).unwrap());
        assert_eq!(rejection(vk.verify(&x, &y, &proof, &answer)), wrong_key);
    }
}

/// `y + e₀ − e₁` with the honest `ζ`. Over a field of `Q` elements, it passes once in `Q` keys.
fn the_forgery_of_appendix_d_works_only_as_printed<E: Engine>() {
    const Q: u64 = 5;
    let rng = &mut rng(5);
    let a = Dense::from_fn(4, 3, |_, _| rng.random_range(0..Q)).unwrap();
    let x = [1, 4, 2].map(E::Fr::from);
    let forgery_passes = |(pk, tk, vk): Keys<E>| {
        let (mut y, proof) = pk.prove(&a, &x).unwrap();
        y[0] += E::Fr::ONE;
        y[1] -= E::Fr::ONE;
        vk.verify(&x, &y, &proof, &tk.answer(&x, &y).unwrap())
            .is_ok()
    };

    let mut forged = 0;
    for _ in 0..4 * Q {
        // u = α·(r ⊗ s), with small r and s.
        let alpha = E::Fr::random(&mut *rng);
        let [r, s] = [(); 2].map(|()| [(); 2].map(|()| rng.random_range(1..Q)));
        let u = r
            .iter()
            .flat_map(|r| s.map(|s| alpha * E::Fr::from(r * s)))
            .collect();
        let secrets = Secrets {
            u,
            t: uniform(3, rng),
        };
        let passes = forgery_passes(hazmat::keygen(&a, secrets, OPTIONS, rng).unwrap());
        assert_eq!(passes, s[0] == s[1]);
        forged += usize::from(passes);

        assert!(!forgery_passes(keygen_with(&a, OPTIONS, rng).unwrap()));
    }
    assert!(forged > 0);
}
