//! The Miller loop, shared by all the pairs of a product.

use core::ops::Add;

use ::pairing::MillerLoopResult;

use super::arithmetic::{Arithmetic, on_backend};
use super::final_exponentiation::final_exponentiation;
use super::lines::{Evaluation, Step, steps};
use super::{G2Prepared, Gt};
use crate::curve::G1Affine;
use crate::field::Fp12;
use crate::operators::forward;
use crate::parallel;

/// A product of pairings before its final exponentiation, written additively like [`Gt`].
#[derive(Clone, Copy, Debug)]
pub struct MillerValue(Fp12);

/// `Π f_{6u+2,Q}(P)` times the two closing lines, with one squaring a step for all the pairs.
pub(super) fn miller_loop<F: Arithmetic>(one: F, terms: &[(&G1Affine, &G2Prepared)]) -> Fp12 {
    let points = Evaluation::of(terms.iter().map(|(p, _)| *p));
    let advance = |f: F, (i, step): (usize, Step)| {
        let f = if step == Step::Double { f.square() } else { f };
        f.times_lines(terms.iter().map(|(_, q)| &q.lines[i]).zip(&points))
    };
    steps().enumerate().fold(one, advance).lower()
}

impl MillerValue {
    pub(super) fn of(terms: &[(&G1Affine, &G2Prepared)]) -> Self {
        // Each share repeats the squarings, which cost as much as two pairs.
        let share = terms.len().div_ceil(parallel::threads()).max(8);
        let shares = parallel::map(terms.len().div_ceil(share), |i| {
            let terms = &terms[i * share..terms.len().min((i + 1) * share)];
            Self(on_backend!(one = Fp12::ONE => miller_loop(one, terms)))
        });
        shares.into_iter().reduce(Add::add).unwrap_or_default()
    }
}

impl MillerLoopResult for MillerValue {
    type Gt = Gt;

    fn final_exponentiation(&self) -> Gt {
        Gt(on_backend!(f = self.0 => final_exponentiation(&f)))
    }
}

impl Default for MillerValue {
    fn default() -> Self {
        Self(Fp12::ONE)
    }
}

impl Add for MillerValue {
    type Output = Self;
    #[expect(
        clippy::suspicious_arithmetic_impl,
        reason = "the group is written additively"
    )]
    fn add(self, rhs: Self) -> Self {
        Self(self.0 * rhs.0)
    }
}

forward!([] MillerValue, MillerValue: Add::add, AddAssign::add_assign);
