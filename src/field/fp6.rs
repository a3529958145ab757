//! `Fp6 = Fp2[t]/(t³ − X)`.

use core::ops::{Add, Mul, Sub};

use ff::Field;

use super::Fp2;

/// The coefficients of `1, t, t²`.
#[derive(Clone, Copy)]
pub(super) struct Fp6(pub(super) [Fp2; 3]);

impl Fp6 {
    pub(super) fn times_t(self) -> Self {
        let [a0, a1, a2] = self.0;
        Self([a2.times_x(), a0, a1])
    }

    /// `self·(b1·t + b2·t²)`.
    pub(super) fn mul_sparse(self, b1: Fp2, b2: Fp2) -> Self {
        let [a0, a1, a2] = self.0;
        let (v1, v2) = (a1 * b1, a2 * b2);
        let cross = (a1 + a2) * (b1 + b2) - v1 - v2;
        Self([cross.times_x(), a0 * b1 + v2.times_x(), a0 * b2 + v1])
    }

    /// `1/self`, or zero for zero.
    pub(super) fn invert(self) -> Self {
        // The adjugate, over the norm to Fp2.
        let [a0, a1, a2] = self.0;
        let c0 = a0.square() - (a1 * a2).times_x();
        let c1 = a2.square().times_x() - a0 * a1;
        let c2 = a1.square() - a0 * a2;
        let norm = a0 * c0 + (a2 * c1 + a1 * c2).times_x();
        let inverse = norm.invert().unwrap_or(Fp2::ZERO);
        Self([c0 * inverse, c1 * inverse, c2 * inverse])
    }
}

impl Add for Fp6 {
    type Output = Self;
    fn add(self, rhs: Self) -> Self {
        Self([
            self.0[0] + rhs.0[0],
            self.0[1] + rhs.0[1],
            self.0[2] + rhs.0[2],
        ])
    }
}

impl Sub for Fp6 {
    type Output = Self;
    fn sub(self, rhs: Self) -> Self {
        Self([
            self.0[0] - rhs.0[0],
            self.0[1] - rhs.0[1],
            self.0[2] - rhs.0[2],
        ])
    }
}

impl Mul for Fp6 {
    type Output = Self;
    fn mul(self, rhs: Self) -> Self {
        // Karatsuba: aᵢbⱼ + aⱼbᵢ = (aᵢ + aⱼ)(bᵢ + bⱼ) − aᵢbᵢ − aⱼbⱼ.
        let (a, b) = (self.0, rhs.0);
        let v = [a[0] * b[0], a[1] * b[1], a[2] * b[2]];
        let cross = |i: usize, j: usize| (a[i] + a[j]) * (b[i] + b[j]) - v[i] - v[j];
        Self([
            v[0] + cross(1, 2).times_x(),
            cross(0, 1) + v[2].times_x(),
            cross(0, 2) + v[1],
        ])
    }
}
