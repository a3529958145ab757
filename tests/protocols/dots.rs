//! Figures 2 and 3, and the corollary in chunks.

use ff::Field;
use group::{Curve, Group};
use matproof::{
    engine::Engine,
    protocol::{Cut, Error, Rejection, general_dot, rank_one_dot},
};
use proptest::proptest;
use rand::rngs::StdRng;

use crate::{common::config, support::*};

on_every_engine!(
    rank_one_completeness,
    rank_one_soundness,
    general_completeness,
    general_soundness,
    errors_that_cancel_across_chunks_are_rejected,
    the_forgery_from_a_known_u_works_only_as_printed,
    wrong_keys_and_lengths_are_told_apart,
);

type RankOne<E> = (rank_one_dot::ProverKey<E>, rank_one_dot::VerifierKey<E>);
type General<E> = (general_dot::ProverKey<E>, general_dot::VerifierKey<E>);

fn rank_one<E: Engine>(len: usize, rng: &mut StdRng) -> (Vec<E::Fr>, RankOne<E>) {
    let [mu, eta] = cut(len, rng).map(|len| uniform::<E::Fr>(len, rng));
    let u = mu
        .iter()
        .flat_map(|mu| eta.iter().map(move |eta| *mu * eta))
        .collect();
    (
        u,
        rank_one_dot::keygen_with(len, &mu, &eta, OPTIONS).unwrap(),
    )
}

fn general<E: Engine>(len: usize, chunk: usize, rng: &mut StdRng) -> (Vec<E::Fr>, General<E>) {
    let (u, [blocks, width]) = (uniform(len, rng), cut(chunk, rng));
    let keys = general_dot::keygen_with(&u, Cut::new(chunk, blocks, width).unwrap(), OPTIONS, rng);
    (u, keys.unwrap())
}

fn rank_one_completeness<E: Engine>() {
    proptest!(config(12), |(len in 1..60usize, prepare: bool, seed: u64)| {
        let rng = &mut rng(seed);
        let (u, (mut pk, mut vk)) = rank_one::<E>(len, rng);
        if prepare {
            pk.prepare();
            vk.prepare();
        }
        let y = vector(len, rng);
        let value = vk.verify(&y, &pk.prove(&y).unwrap(), rng).unwrap();
        assert_eq!(value, E::Gt::generator() * dot(&u, &y));
    });
}

fn rank_one_soundness<E: Engine>() {
    proptest!(config(24), |(len in 1..20usize, in_y: bool, seed: u64)| {
        let rng = &mut rng(seed);
        let (_, (pk, vk)) = rank_one::<E>(len, rng);
        let mut y = vector(len, rng);
        let mut proof = pk.prove(&y).unwrap();
        match in_y {
            true => spoil(&mut y, rng),
            false => spoil_point::<E>(proof.points_mut(), rng),
        }
        assert_eq!(rejection(vk.verify(&y, &proof, rng)), Rejection::Equation);
    });
}

fn general_completeness<E: Engine>() {
    proptest!(config(12), |(len in 1..40usize, chunk in 5..40usize, prepare: bool, seed: u64)| {
        let rng = &mut rng(seed);
        let (u, (mut pk, mut vk)) = general::<E>(len, chunk, rng);
        if prepare {
            pk.prepare();
            vk.prepare();
        }
        let y = vector(len, rng);
        let value = vk.verify(&y, &pk.prove(&y).unwrap(), rng).unwrap();
        assert_eq!(value, E::G1::generator() * dot(&u, &y));
    });
}

fn general_soundness<E: Engine>() {
    proptest!(config(24), |(len in 1..14usize, chunk in 4..14usize, in_y: bool, seed: u64)| {
        let rng = &mut rng(seed);
        let (_, (pk, vk)) = general::<E>(len, chunk, rng);
        let mut y = vector(len, rng);
        let mut proof = pk.prove(&y).unwrap();
        match in_y {
            true => spoil(&mut y, rng),
            false => spoil_point::<E>(proof.points_mut(), rng),
        }
        assert_eq!(rejection(vk.verify(&y, &proof, rng)), Rejection::Equation);
    });
}

/// With `w = (1, 2)`, errors of 2 and −1 would cancel if both chunks had the same `v`.
fn errors_that_cancel_across_chunks_are_rejected<E: Engine>() {
    let rng = &mut rng(1);
    let (u, y, w) = (uniform(4, rng), uniform(4, rng), [1, 2].map(E::Fr::from));
    let (pk, vk) =
        general_dot::hazmat::keygen::<E>(&u, Cut::new(2, 1, 2).unwrap(), &w, OPTIONS).unwrap();
    let mut proof = pk.prove(&y).unwrap();
    shift::<E>(&mut proof.points_mut()[0], w[1]);
    shift::<E>(&mut proof.points_mut()[1], -w[0]);
    assert_eq!(rejection(vk.verify(&y, &proof, rng)), Rejection::Equation);
}

/// With `U` the identity matrix, the verifier's key as printed shows `[w]₁`. The forger uses no secret.
fn the_forgery_from_a_known_u_works_only_as_printed<E: Engine>() {
    let rng = &mut rng(3);
    let (u, y) = ([1, 0, 0, 1].map(E::Fr::from), uniform(4, rng));
    let (cut, w) = (Cut::new(4, 2, 2).unwrap(), uniform(2, rng));
    let printed = general_dot::hazmat::keygen::<E>(&u, cut, &w, OPTIONS).unwrap();
    let ours = general_dot::keygen_with::<E>(&u, cut, OPTIONS, rng).unwrap();

    // Tries the forgery on the matrix C of each share, and with the sum of the shares' keys.
    let mut forge = |(pk, vk): &General<E>, share: usize, keys: &[usize]| {
        let wu: Vec<_> = vk.wu().collect();
        let w = |i: usize| {
            keys.iter()
                .fold(E::G1::identity(), |sum, key| sum + wu[2 * key + i])
        };
        let mut proof = pk.prove(&y).unwrap();
        let c = &mut proof.points_mut()[4 * share..];
        (c[0], c[2]) = ((w(1) + c[0]).to_affine(), (-w(0) + c[2]).to_affine());
        vk.verify(&y, &proof, rng)
    };
    let wrong = E::G1::generator() * (dot(&u, &y) + w[1]);
    assert_eq!(forge(&printed, 0, &[0]).unwrap(), wrong);
    for share in 0..2 {
        for keys in [&[0][..], &[1], &[0, 1]] {
            assert_eq!(rejection(forge(&ours, share, keys)), Rejection::Equation);
        }
    }
    // Were w shared, the two keys would add up to [wᵀU]₁.
    let w: Vec<_> = ours.1.w().collect();
    assert_ne!(w[..2], w[2..]);
}

fn wrong_keys_and_lengths_are_told_apart<E: Engine>() {
    let (rng, y) = (&mut rng(2), [E::Fr::ONE; 4]);
    macro_rules! check {
        ($keys:expr) => {
            let ((_, (pk, vk)), (_, (_, other))) = ($keys, $keys);
            let proof = pk.prove(&y).unwrap();
            assert!(matches!(
                rejection(other.verify(&y, &proof, rng)),
                Rejection::WrongKey { .. }
            ));
            assert!(matches!(pk.prove(&y[1..]), Err(Error::Length { .. })));
            assert!(matches!(
                vk.verify(&y[1..], &proof, rng),
                Err(Error::Length { .. })
            ));
        };
    }
    check!(rank_one::<E>(4, rng));
    check!(general::<E>(4, 4, rng));

    let chunk = Cut::with_blocks(4, 2).unwrap();
    let keygen = |u, w| general_dot::hazmat::keygen::<E>(u, chunk, w, OPTIONS);
    assert!(matches!(keygen(&[], &[]), Err(Error::Size(0))));
    assert!(matches!(
        keygen(&y, &y),
        Err(Error::Length { what: "w", .. })
    ));
    assert!(matches!(
        rank_one_dot::keygen_with::<E>(5, &y[..1], &y, OPTIONS),
        Err(Error::Cut { .. })
    ));
}
