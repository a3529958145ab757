//! Private verification by Freivalds' test (Appendix B.1): no proof, and no group operation.
//!
//! The verifier keeps a secret `u` and `w = uᵀA`, and checks `w·x = u·y`. A wrong `y` passes only if
//! `u` is orthogonal to its error. Each rejection tells the prover no more than that one error
//! fails, so a key serves any number of checks: `q` tries succeed with probability about `q/r`.
//! The key's id is a public hash of `u` and `w`, so this takes SHAKE128 for a random oracle.
//!
//! ```
//! use matproof::{field::Fr, linalg::Dense, protocol::freivalds};
//!
//! let a = Dense::from_rows(&[[1, 2, 3], [4, 5, 6]])?;
//! let (pk, vk) = freivalds::keygen(&a, &mut rand::rng())?;
//!
//! let x = [1, 0, 2].map(Fr::from);
//! let y = pk.prove(&a, &x)?;
//! vk.verify(&x, &y)?;
//! # Ok::<(), matproof::protocol::Error>(())
//! ```

use alloc::vec::Vec;
use core::marker::PhantomData;

use rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::{
    Error, KeyInfo, Options,
    declassify::{declassify, verdict},
    error::{accept_batch, accept_if},
    key::keys,
    matrix, random,
    statement::{Statement, check_batch},
};
use crate::{
    engine::{Bn256, Engine},
    field::{Fr, Scalar},
    linalg::{Operator, dot},
    parallel,
};

/// Keys for `a` over the scalar field of the paper's curve.
pub fn keygen(
    a: &(impl Operator<Fr> + ?Sized),
    rng: &mut (impl CryptoRng + ?Sized),
) -> Result<(ProverKey, VerifierKey), Error> {
    keygen_with(a, &Options::new(), rng)
}

/// [`keygen`] over the scalar field of any engine, with options.
pub fn keygen_with<E: Engine>(
    a: &(impl Operator<E::Fr> + ?Sized),
    options: &Options,
    rng: &mut (impl CryptoRng + ?Sized),
) -> Result<(ProverKey<E>, VerifierKey<E>), Error> {
    let (m, _) = matrix::dimensions(a)?;
    let u = Zeroizing::new(random::secrets(m, rng));
    let w = matrix::project(a, &u, options, rng)?;
    let vk = VerifierKey::new(&options.context, u, w);
    Ok((ProverKey::new(vk.info.clone()), vk))
}

/// Defines the prover key of a scheme without proofs. Each scheme has its own type, so that one
/// is never taken for the other.
macro_rules! plain_prover_key {
    () => {
        /// The prover's key, which only names the keys' id, dimensions and context. It is public.
        #[derive(Clone)]
        pub struct ProverKey<E: Engine = Bn256> {
            pub(crate) info: KeyInfo,
            engine: PhantomData<E>,
        }

        impl<E: Engine> ProverKey<E> {
            pub(crate) fn new(info: KeyInfo) -> Self {
                Self {
                    info,
                    engine: PhantomData,
                }
            }

            /// `y = A·x`, which is all that the prover sends.
            pub fn prove(
                &self,
                a: &(impl Operator<E::Fr> + ?Sized),
                x: &[E::Fr],
            ) -> Result<Vec<E::Fr>, Error> {
                matrix::apply(&self.info, a, x)
            }

            /// `A·x` for each `x` of `xs`.
            pub fn prove_many(
                &self,
                a: &(impl Operator<E::Fr> + ?Sized),
                xs: &[Vec<E::Fr>],
            ) -> Result<Vec<Vec<E::Fr>>, Error> {
                matrix::apply_many(&self.info, a, xs)
            }
        }
    };
}
pub(super) use plain_prover_key;

plain_prover_key!();

/// The verifier's **secret** key, `u` and `w = uᵀA`. It is wiped when dropped.
///
/// A prover who reads it can have a wrong result accepted.
#[derive(Clone)]
pub struct VerifierKey<E: Engine = Bn256> {
    pub(crate) info: KeyInfo,
    pub(crate) u: Zeroizing<Vec<E::Fr>>,
    pub(crate) w: Zeroizing<Vec<E::Fr>>,
}

impl<E: Engine> VerifierKey<E> {
    pub(crate) fn new(context: &[u8], u: Zeroizing<Vec<E::Fr>>, w: Zeroizing<Vec<E::Fr>>) -> Self {
        let mut info =
            KeyInfo::new::<E>("freivalds", (u.len(), w.len()), [0; 6], context, |hash| {
                hash.scalars(&u).scalars(&w);
            });
        info.stamp.id = declassify(info.stamp.id);
        Self { info, u, w }
    }

    /// Accepts if `y = A·x`. Only the verdict depends on the secrets.
    pub fn verify(&self, x: &[E::Fr], y: &[E::Fr]) -> Result<(), Error> {
        self.verify_many(&[x], &[y])
    }

    /// Accepts if `ys[k] = A·xs[k]` for every `k`.
    pub fn verify_many(
        &self,
        xs: &[impl AsRef<[E::Fr]>],
        ys: &[impl AsRef<[E::Fr]>],
    ) -> Result<(), Error> {
        let Statement { xs, ys, .. } = Statement::claimed(&self.info, xs, ys)?;
        accept_if(failures(&self.u, &self.w, &xs, &ys).is_empty())
    }

    /// Like [`verify_many`](Self::verify_many), but
    /// [`Rejection::Batch`](super::Rejection::Batch) names all the bad results.
    pub fn verify_batch(
        &self,
        xs: &[impl AsRef<[E::Fr]>],
        ys: &[impl AsRef<[E::Fr]>],
    ) -> Result<(), Error> {
        check_batch(&self.info, xs, ys)?;
        let (xs, ys): (Vec<_>, Vec<_>) = xs
            .iter()
            .zip(ys)
            .map(|(x, y)| (x.as_ref(), y.as_ref()))
            .unzip();
        accept_batch(failures(&self.u, &self.w, &xs, &ys))
    }
}

keys!(ProverKey, VerifierKey);

/// Freivalds' test: the positions where `w·x = u·y` fails, or `y` has the wrong length.
pub(super) fn failures<F: Scalar>(u: &[F], w: &[F], xs: &[&[F]], ys: &[&[F]]) -> Vec<usize> {
    let verdicts = parallel::map(xs.len(), |k| {
        ys[k].len() == u.len() && verdict(dot(w, xs[k]).ct_eq(&dot(u, ys[k])))
    });
    (0..xs.len()).filter(|&k| !verdicts[k]).collect()
}
