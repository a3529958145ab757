//! Hazardous: keys from secrets of the caller's, for known-answer tests and audits.
//!
//! **Whoever knows or can guess the secrets can forge a proof of any result**, and so can whoever
//! holds the keys of two matrices made from the same secrets. Use [`keygen`](super::keygen) for real
//! keys.

use alloc::{vec, vec::Vec};

use ff::Field;
use rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::{ProverKey, Shape, VerifierKey};
use crate::{
    engine::Engine,
    field::Scalar,
    linalg::{Operator, combine_blocks},
    protocol::{
        Error, Options, error::check_length, key::secrets, matrix, points::publish, random,
        rank_one_dot::add_rank_one,
    },
};

/// The secrets of Figure 4. They are wiped when dropped, and never printed.
pub struct Secrets<F: Scalar> {
    /// `μ`, of length `b1`.
    pub mu: Vec<F>,
    /// `η`, of length `b2`.
    pub eta: Vec<F>,
    /// `ρ1`, of length `c1`.
    pub rho1: Vec<F>,
    /// `ρ2`, of length `c1`.
    pub rho2: Vec<F>,
    /// `τ1`, of length `c2`.
    pub tau1: Vec<F>,
    /// `τ2`, of length `c2`.
    pub tau2: Vec<F>,
    /// `ϖ`, of length `d1`.
    pub varpi: Vec<F>,
    /// `γ`.
    pub gamma: F,
    /// `δ`.
    pub delta: F,
    /// `V`, as `d1` rows of `d2`.
    pub v: Vec<F>,
}

secrets!(Secrets {
    mu,
    eta,
    rho1,
    rho2,
    tau1,
    tau2,
    varpi,
    gamma,
    delta,
    v
});

impl<F: Scalar> Secrets<F> {
    /// Uniform secrets for `shape`.
    pub fn random(shape: Shape, rng: &mut (impl CryptoRng + ?Sized)) -> Self {
        let [b1, b2, c1, c2, d1, d2] = shape.to_array();
        Self {
            mu: random::secrets(b1, rng),
            eta: random::secrets(b2, rng),
            rho1: random::secrets(c1, rng),
            rho2: random::secrets(c1, rng),
            tau1: random::secrets(c2, rng),
            tau2: random::secrets(c2, rng),
            varpi: random::secrets(d1, rng),
            gamma: random::secret(rng),
            delta: random::secret(rng),
            v: random::secrets(d1 * d2, rng),
        }
    }

    fn check_lengths(&self, shape: Shape) -> Result<(), Error> {
        let [b1, b2, c1, c2, d1, d2] = shape.to_array();
        check_length("μ", &self.mu, b1)?;
        check_length("η", &self.eta, b2)?;
        check_length("ρ1", &self.rho1, c1)?;
        check_length("ρ2", &self.rho2, c1)?;
        check_length("τ1", &self.tau1, c2)?;
        check_length("τ2", &self.tau2, c2)?;
        check_length("ϖ", &self.varpi, d1)?;
        check_length("V", &self.v, d1 * d2)
    }
}

/// Keys for `a` from `secrets`. `rng` serves only the check of the operator's transpose.
pub fn keygen<E: Engine>(
    a: &(impl Operator<E::Fr> + ?Sized),
    shape: Shape,
    secrets: &Secrets<E::Fr>,
    options: &Options,
    rng: &mut (impl CryptoRng + ?Sized),
) -> Result<(ProverKey<E>, VerifierKey<E>), Error> {
    matrix::check_dimensions(a, (shape.rows(), shape.cols()))?;
    secrets.check_lengths(shape)?;
    Ok(Published::new(a, shape, secrets, options, rng)?.into_keys(shape, &options.context))
}

/// Every point of both keys.
struct Published<E: Engine> {
    /// `ω, [δV], [τ1], [τ2], [η], [δϖᵀV]`
    g1: [Vec<E::G1Affine>; 6],
    /// `[ρ1], [ρ2], [μ], [γϖ], [γ]`
    g2: [Vec<E::G2Affine>; 5],
}

impl<E: Engine> Published<E> {
    /// All the work on secrets, in constant time.
    fn new(
        a: &(impl Operator<E::Fr> + ?Sized),
        shape: Shape,
        secrets: &Secrets<E::Fr>,
        options: &Options,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Self, Error> {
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
            v,
        } = secrets;
        let scaled = |k: &E::Fr, vector: &[E::Fr]| -> Zeroizing<Vec<_>> {
            Zeroizing::new(vector.iter().map(|entry| *k * entry).collect())
        };
        let (delta_v, gamma_varpi) = (scaled(delta, v), scaled(gamma, varpi));
        let delta_varpi_v = Zeroizing::new(combine_blocks(&delta_v, shape.d.width, varpi));
        let gamma = core::slice::from_ref(gamma);

        // u = μ ⊗ η
        let mut u = Zeroizing::new(vec![E::Fr::ZERO; shape.rows()]);
        add_rank_one(&mut u, mu, eta);

        // ω = [uᵀA + ρ1 ⊗ τ1 + ρ2 ⊗ τ2 + γδv]₁
        let mut omega = matrix::project(a, &u, options, rng)?;
        add_rank_one(&mut omega, rho1, tau1);
        add_rank_one(&mut omega, rho2, tau2);
        add_rank_one(&mut omega, gamma, &delta_v);

        Ok(Self {
            g1: publish(
                E::g1_multiples,
                [&omega, &delta_v, tau1, tau2, eta, &delta_varpi_v],
            ),
            g2: publish(E::g2_multiples, [rho1, rho2, mu, &gamma_varpi, gamma]),
        })
    }

    /// Arranges and names the keys. No secret is in reach.
    fn into_keys(self, shape: Shape, context: &[u8]) -> (ProverKey<E>, VerifierKey<E>) {
        let [omega, delta_v, tau1, tau2, eta, delta_varpi_v] = self.g1;
        let g1 = [tau1.clone(), tau2.clone(), eta.clone(), delta_varpi_v];
        let vk = VerifierKey::new(shape, context, g1, self.g2);
        let pk = ProverKey::new(vk.info.clone(), shape, [omega, tau1, tau2, eta, delta_v]);
        (pk, vk)
    }
}
