//! Fiore-Gennaro and Elkhiyaoui et al.

use ff::Field;
use matproof::{
    engine::Engine,
    protocol::{
        Error, Options, Rejection,
        baseline::{elkhiyaoui, fiore_gennaro},
    },
};
use proptest::proptest;

use crate::{common::config, support::*};

/// The same tests for each baseline. `$keys` gives the prover's key, the key that has `probgen`,
/// and the verifier's.
macro_rules! suite {
    ($scheme:ident, $entry_bytes:expr, $keys:expr) => {
        on_every_engine!(completeness, soundness, wrong_keys_and_lengths_are_told_apart, a_key_too_large_is_refused);

        fn completeness<E: Engine>() {
            proptest!(config(4), |(m in 1..6usize, n in 1..9usize, seed: u64)| {
                let rng = &mut rng(seed);
                let (a, x) = (matrix(m, n, rng), vector(n, rng));
                let (pk, tk, vk) = $keys($scheme::keygen_with::<E>(&a, OPTIONS, rng).unwrap());
                let (y, proof) = pk.prove(&a, &x).unwrap();
                assert_eq!(y, product(&a, &x));
                vk.verify(&tk.probgen(&x).unwrap(), &y, &proof).unwrap();
            });
        }

        fn soundness<E: Engine>() {
            proptest!(config(12), |(m in 1..4usize, n in 1..4usize, target in 0..3, seed: u64)| {
                let rng = &mut rng(seed);
                let (a, mut x) = (matrix(m, n, rng), vector(n, rng));
                let (pk, tk, vk) = $keys($scheme::keygen_with::<E>(&a, OPTIONS, rng).unwrap());
                let (mut y, mut proof) = pk.prove(&a, &x).unwrap();
                match target {
                    0 => spoil(&mut x, rng),
                    1 => spoil(&mut y, rng),
                    _ => spoil_point::<E>(proof.points_mut(), rng),
                }
                assert_eq!(rejection(vk.verify(&tk.probgen(&x).unwrap(), &y, &proof)), Rejection::Equation);
            });
        }

        fn wrong_keys_and_lengths_are_told_apart<E: Engine>() {
            let rng = &mut rng(1);
            let (a, x) = (matrix(2, 2, rng), [E::Fr::ONE; 2]);
            let (pk, tk, vk) = $keys($scheme::keygen_with::<E>(&a, OPTIONS, rng).unwrap());
            let (other_pk, other_tk, _) = $keys($scheme::keygen_with::<E>(&a, OPTIONS, rng).unwrap());
            for (pk, tk) in [(&other_pk, &tk), (&pk, &other_tk)] {
                let (y, proof) = pk.prove(&a, &x).unwrap();
                let verdict = vk.verify(&tk.probgen(&x).unwrap(), &y, &proof);
                assert!(matches!(rejection(verdict), Rejection::WrongKey { .. }));
            }
            let (y, proof) = pk.prove(&a, &x).unwrap();
            let verdict = vk.verify(&tk.probgen(&x).unwrap(), &y[..1], &proof);
            assert!(matches!(rejection(verdict), Rejection::Length { .. }));
            assert!(matches!(tk.probgen(&x[..1]), Err(Error::Length { .. })));
        }

        fn a_key_too_large_is_refused<E: Engine>() {
            let rng = &mut rng(2);
            let (a, bytes) = (matrix(2, 3, rng), (6 * $entry_bytes) as u64);
            let mut keygen = |limit| $scheme::keygen_with::<E>(&a, &Options::new().memory_limit(limit), rng);
            keygen(bytes).unwrap();
            let error = keygen(bytes - 1).unwrap_err();
            assert!(matches!(error, Error::Memory { needed, limit } if (needed, limit) == (bytes.into(), bytes - 1)));
        }
    };
}

mod fiore_and_gennaro {
    use super::*;

    suite!(
        fiore_gennaro,
        size_of::<E::G1Affine>(),
        std::convert::identity
    );
}

mod elkhiyaoui_et_al {
    use super::*;

    fn with_public_probgen<P, V: Clone>((pk, vk): (P, V)) -> (P, V, V) {
        (pk, vk.clone(), vk)
    }

    suite!(
        elkhiyaoui,
        size_of::<E::G1Affine>() + 32,
        with_public_probgen
    );
}
