//! `Fp12 = Fp6[w]/(w² − t) = Fp2[w]/(w⁶ − X) = Fp[w]/(w¹² − 2)`.

use core::array::from_fn;
use core::ops::Mul;

use ff::Field;
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};

use super::fp6::Fp6;
use super::{Fp, Fp2, limbs};

/// The powers of `γ = w^(p − 1) = 2^((p − 1)/12)`, a twelfth root of unity in Fp.
pub(crate) const FROBENIUS: [Fp; 12] = {
    let gamma = Fp::from_word(2).const_pow_vartime(&limbs::div_word_vartime(&Fp::PRIME, 12).0);
    let mut powers = [Fp::ONE; 12];
    let mut i = 1;
    while i < 12 {
        powers[i] = powers[i - 1].product(gamma);
        i += 1;
    }
    powers
};

/// The coefficients of `1, w, …, w⁵`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fp12(pub(crate) [Fp2; 6]);

impl Fp12 {
    pub(crate) const ONE: Self = Self([
        Fp2::ONE,
        Fp2::ZERO,
        Fp2::ZERO,
        Fp2::ZERO,
        Fp2::ZERO,
        Fp2::ZERO,
    ]);

    /// `(a, b)` with `self = a + b·w`.
    fn halves(&self) -> (Fp6, Fp6) {
        let [g0, g1, g2, g3, g4, g5] = self.0;
        (Fp6([g0, g2, g4]), Fp6([g1, g3, g5]))
    }

    fn from_halves(Fp6([g0, g2, g4]): Fp6, Fp6([g1, g3, g5]): Fp6) -> Self {
        Self([g0, g1, g2, g3, g4, g5])
    }

    pub(crate) fn square(&self) -> Self {
        // a² + tb² = (a + b)(a + tb) − ab − tab
        let (a, b) = self.halves();
        let cross = a * b;
        Self::from_halves(
            (a + b) * (a + b.times_t()) - cross - cross.times_t(),
            cross + cross,
        )
    }

    /// `self·(1 + l3·w³ + l5·w⁵)`.
    pub(crate) fn mul_sparse(&self, l3: Fp2, l5: Fp2) -> Self {
        let (a, b) = self.halves();
        Self::from_halves(a + b.mul_sparse(l3, l5).times_t(), b + a.mul_sparse(l3, l5))
    }

    /// `1/self`, or zero for zero.
    pub(crate) fn invert(&self) -> Self {
        // 1/(a + bw) = (a − bw)/(a² − tb²)
        let (a, b) = self.halves();
        let inverse = (a * a - (b * b).times_t()).invert();
        Self::from_halves(a * inverse, b * inverse).conjugate()
    }

    /// `self^(p⁶)`, which is `1/self` in the cyclotomic subgroup.
    pub(crate) fn conjugate(&self) -> Self {
        Self(from_fn(|i| if i % 2 == 0 { self.0[i] } else { -self.0[i] }))
    }

    /// `self^(p^k)`: the coefficient of `wⁱ` over Fp is multiplied by `γ^(ik)`.
    pub(crate) fn frobenius(&self, k: usize) -> Self {
        let factor = |i: usize| FROBENIUS[i * k % 12];
        Self(from_fn(|i| {
            Fp2::new(self.0[i].c0 * factor(i), self.0[i].c1 * factor(i + 6))
        }))
    }

    /// `self²` in the cyclotomic subgroup, of order `p⁴ − p² + 1` (Granger and Scott, 2010).
    pub(crate) fn cyclotomic_square(&self) -> Self {
        // With self = A + Bw + Cw² over Fp2[w³], the square is 3(A² + B²w² + C²w⁴) − 2·conjugate.
        let g = &self.0;
        let square = |a: Fp2, b: Fp2| {
            let (aa, bb) = (a.square(), b.square());
            (aa + bb.times_x(), (a + b).square() - aa - bb)
        };
        let ((s0, s3), (s2, s5)) = (square(g[0], g[3]), square(g[1], g[4]));
        let (s4, s7) = square(g[2], g[5]);
        let s = [s0, s7.times_x(), s2, s3, s4, s5];
        Self(from_fn(|i| {
            s[i] + if i % 2 == 0 { s[i] - g[i] } else { s[i] + g[i] }.double()
        }))
    }
}

impl Mul for Fp12 {
    type Output = Self;
    fn mul(self, rhs: Self) -> Self {
        // Karatsuba.
        let ((a, b), (c, d)) = (self.halves(), rhs.halves());
        let (low, high) = (a * c, b * d);
        Self::from_halves(low + high.times_t(), (a + b) * (c + d) - low - high)
    }
}

impl ConstantTimeEq for Fp12 {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.0.ct_eq(&other.0)
    }
}

impl ConditionallySelectable for Fp12 {
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        Self(from_fn(|i| {
            Fp2::conditional_select(&a.0[i], &b.0[i], choice)
        }))
    }
}
