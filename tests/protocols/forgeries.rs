//! The five separate checks of Figure 4 as the reference, and forgeries built with the secrets.

use ff::Field;
use group::{Curve, CurveAffine, Group};
use matproof::{
    engine::Engine,
    protocol::{
        Rejection,
        delegated::{
            Proof, ProverKey, Shape, VerifierKey,
            hazmat::{self, Secrets},
        },
    },
};
use rand::rngs::StdRng;

use crate::support::*;

on_every_engine!(
    the_reference_accepts_an_honest_proof,
    soundness_against_a_forgery_for_each_check,
    soundness_against_errors_that_shared_randomness_would_cancel,
    soundness_against_an_error_in_each_point,
);

/// `b1 = c1 = d1`, so that the four random vectors could be shared.
const BLOCKS: usize = 2;
/// Where `ζ`, `s1`, `s2`, `z` and `C` start among the points of a proof.
const ZETA: usize = 0;
const S1: usize = 1;
const S2: usize = S1 + BLOCKS;
const Z: usize = S2 + BLOCKS;
const C: usize = Z + BLOCKS;

struct Forger<E: Engine> {
    secrets: Secrets<E::Fr>,
    pk: ProverKey<E>,
    vk: VerifierKey<E>,
    x: Vec<E::Fr>,
    y: Vec<E::Fr>,
    proof: Proof<E>,
    rng: StdRng,
}

impl<E: Engine> Forger<E> {
    fn new() -> Self {
        let mut rng = rng(1);
        let a = matrix::<E::Fr>(5, 7, &mut rng);
        let shape = Shape::new(5, 7, [BLOCKS, 3, BLOCKS, 4, BLOCKS, 5]).unwrap();
        let secrets = Secrets::random(shape, &mut rng);
        let (pk, vk) = hazmat::keygen(&a, shape, &secrets, OPTIONS, &mut rng).unwrap();
        let x = uniform(7, &mut rng);
        let (y, proof) = pk.prove(&a, &x).unwrap();
        Self {
            secrets,
            pk,
            vk,
            x,
            y,
            proof,
            rng,
        }
    }

    /// For each check, the quotient of its two sides, computed one operation at a time.
    fn quotients(&self, y: &[E::Fr], proof: &Proof<E>, v: [&[E::Fr]; 4]) -> [E::Gt; 5] {
        let Secrets {
            mu,
            eta,
            rho1,
            rho2,
            tau1,
            tau2,
            varpi,
            gamma,
            delta,
            v: big_v,
        } = &self.secrets;
        let points = proof.points();
        let (s1, s2, z, c) = (&points[S1..S2], &points[S2..Z], &points[Z..C], &points[C..]);
        let e = |p: E::G1, k: E::Fr| {
            E::pairing(&p.to_affine(), &(E::G2Affine::generator() * k).to_affine())
        };
        let msm = |points: &[E::G1Affine], v: &[E::Fr]| -> E::G1 {
            points.iter().zip(v).map(|(p, v)| *p * v).sum()
        };
        // ⟨[key], Σ vᵢ·blockᵢ⟩
        let blocks = |key: &[E::Fr], vector: &[E::Fr], v: &[E::Fr]| {
            let dots: Vec<_> = vector
                .chunks(key.len())
                .map(|block| dot(key, block))
                .collect();
            E::G1::generator() * dot(&dots, v)
        };
        let pairings = |points: &[E::G1Affine], keys: &[E::Fr]| -> E::Gt {
            points
                .iter()
                .zip(keys)
                .map(|(p, k)| e(p.to_curve(), *k))
                .sum()
        };

        let d2 = big_v.len() / BLOCKS;
        let column = |j| {
            (0..BLOCKS)
                .map(|i| *delta * varpi[i] * big_v[i * d2 + j])
                .sum()
        };
        let delta_varpi_v: Vec<_> = (0..d2).map(column).collect();
        let rows = c
            .chunks(BLOCKS)
            .zip(varpi)
            .map(|(row, varpi)| e(msm(row, v[3]), *gamma * varpi));
        let trace = (0..BLOCKS).map(|i| c[i * BLOCKS + i].to_curve()).sum();
        [
            e(msm(s1, v[0]) - blocks(tau1, &self.x, v[0]), E::Fr::ONE),
            e(msm(s2, v[1]) - blocks(tau2, &self.x, v[1]), E::Fr::ONE),
            e(msm(z, v[2]) - blocks(eta, y, v[2]), E::Fr::ONE),
            rows.sum::<E::Gt>() - e(blocks(&delta_varpi_v, &self.x, v[3]), *gamma),
            pairings(s1, rho1) + pairings(s2, rho2) + pairings(z, mu) + e(trace, *gamma)
                - e(points[ZETA].to_curve(), E::Fr::ONE),
        ]
    }

    /// The checks, counted from 1, that fail on independent random vectors.
    fn failing(&mut self, y: &[E::Fr], proof: &Proof<E>) -> Vec<usize> {
        let v = [(); 4].map(|()| uniform(BLOCKS, &mut self.rng));
        let quotients = self.quotients(y, proof, v.each_ref().map(|v| &v[..]));
        (1..=5)
            .filter(|check| quotients[check - 1] != E::Gt::identity())
            .collect()
    }

    /// Multiplies the quotient of `check` by `e(g1, g2)^(error·v[block])`, or for check 5 by
    /// `e(g1, g2)^error`, and leaves the other four as they are.
    fn inject(&self, proof: &mut Proof<E>, (check, block): (usize, usize), error: E::Fr) {
        let Secrets {
            mu,
            rho1,
            rho2,
            varpi,
            gamma,
            ..
        } = &self.secrets;
        let (at, step, weight_in_check_5) = match check {
            1 => (S1 + block, error, rho1[block]),
            2 => (S2 + block, error, rho2[block]),
            3 => (Z + block, error, mu[block]),
            4 => (
                C + block * BLOCKS + block,
                error * (*gamma * varpi[block]).invert().unwrap(),
                *gamma,
            ),
            _ => (ZETA, -error, E::Fr::ZERO),
        };
        shift::<E>(&mut proof.points_mut()[at], step);
        shift::<E>(&mut proof.points_mut()[ZETA], step * weight_in_check_5);
    }

    #[track_caller]
    fn assert_rejected(&mut self, y: &[E::Fr], proof: &Proof<E>) {
        assert_eq!(
            rejection(self.vk.verify(&self.x, y, proof, &mut self.rng)),
            Rejection::Equation
        );
    }
}

fn the_reference_accepts_an_honest_proof<E: Engine>() {
    let mut forger = Forger::<E>::new();
    assert!(
        forger
            .failing(&forger.y.clone(), &forger.proof.clone())
            .is_empty()
    );
}

/// Five proofs of a wrong `y`, each stopped by one check alone.
fn soundness_against_a_forgery_for_each_check<E: Engine>() {
    let mut forger = Forger::<E>::new();
    let mut y = forger.y.clone();
    y[0] += E::Fr::ONE;
    // An honest proof of this y leaves u₀ = μ₀·η₀ over in check 5. One other point can hide it.
    let Secrets {
        mu,
        eta,
        rho1,
        rho2,
        gamma,
        ..
    } = &forger.secrets;
    let u0 = mu[0] * eta[0];
    let hiding = |weight: E::Fr| -u0 * weight.invert().unwrap();
    let steps = [(S1, rho1[0]), (S2, rho2[0]), (Z, mu[0]), (C, *gamma)]
        .map(|(at, weight)| (at, hiding(weight)));

    for (check, (at, step)) in (1..).zip(steps.into_iter().chain([(ZETA, E::Fr::ZERO)])) {
        let mut proof = forger.pk.prove_result(&forger.x, &y).unwrap();
        shift::<E>(&mut proof.points_mut()[at], step);
        assert_eq!(forger.failing(&y, &proof), [check]);
        forger.assert_rejected(&y, &proof);
    }

    // The secrets do suffice for a forgery, so the rejections above are not for want of them.
    let mut proof = forger.pk.prove_result(&forger.x, &y).unwrap();
    shift::<E>(&mut proof.points_mut()[ZETA], u0);
    forger
        .vk
        .verify(&forger.x, &y, &proof, &mut forger.rng)
        .unwrap();
}

/// For any two entries of the random vectors, errors that cancel if the two are equal or opposite;
/// and for any one, errors that cancel against check 5 if it is 1 or −1.
fn soundness_against_errors_that_shared_randomness_would_cancel<E: Engine>() {
    let mut forger = Forger::<E>::new();
    let y = forger.y.clone();
    let entries = (1..=4).flat_map(|check| (0..BLOCKS).map(move |block| (check, block)));
    let entries: Vec<_> = entries.chain([(5, 0)]).collect();
    let ones = [E::Fr::ONE; BLOCKS];

    for (i, &first) in entries.iter().enumerate() {
        for &second in &entries[..i] {
            for sign in [-E::Fr::ONE, E::Fr::ONE] {
                let (mut proof, error) = (forger.proof.clone(), non_zero(&mut forger.rng));
                forger.inject(&mut proof, first, error);
                forger.inject(&mut proof, second, sign * error);
                forger.assert_rejected(&y, &proof);
                if sign != E::Fr::ONE {
                    let folded: E::Gt = forger.quotients(&y, &proof, [&ones; 4]).iter().sum();
                    assert_eq!(folded, E::Gt::identity());
                }
            }
        }
    }
}

fn soundness_against_an_error_in_each_point<E: Engine>() {
    let mut forger = Forger::<E>::new();
    forger.vk.prepare();
    for at in 0..forger.proof.points().len() {
        let mut proof = forger.proof.clone();
        shift::<E>(&mut proof.points_mut()[at], E::Fr::ONE);
        forger.assert_rejected(&forger.y.clone(), &proof);
    }
}
