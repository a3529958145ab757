//! The product of one point by one scalar.

use core::ops::Mul;

use group::Group;
use subtle::{Choice, ConditionallySelectable};
use zeroize::Zeroizing;

use super::digits::{digit, digit_count, look_up};
use super::{Curve, Projective, endomorphism};
use crate::field::Fr;
use crate::field::limbs::{self, Limbs};

/// `Σ kᵢ·Pᵢ` for integers of at most `bits` bits, in constant time, by signed 4-bit windows.
///
/// The group is given by its `zero`, `add`, `double` and `negate`, so that GT can use this too.
pub(crate) fn mul_by_windows<T: ConditionallySelectable, const N: usize>(
    terms: [(T, &Limbs); N],
    bits: usize,
    zero: T,
    add: impl Fn(&T, &T) -> T,
    double: impl Fn(&T) -> T,
    negate: impl Fn(&T) -> T,
) -> T {
    let tables = terms.map(|(point, _)| {
        let mut multiples = [point; 8];
        for i in 1..8 {
            multiples[i] = add(&multiples[i - 1], &point);
        }
        multiples
    });
    (0..digit_count(bits, 4)).rev().fold(zero, |sum, window| {
        let sum = double(&double(&double(&double(&sum))));
        tables
            .iter()
            .zip(&terms)
            .fold(sum, |sum, (multiples, (_, integer))| {
                add(
                    &sum,
                    &look_up(multiples, zero, digit(integer, 4, window), &negate),
                )
            })
    })
}

impl<C: Curve> Mul<Fr> for Projective<C> {
    type Output = Self;

    fn mul(self, scalar: Fr) -> Self {
        // k·P = k₁·P + k₂·(λP), with the signs of k₁ and k₂ moved to the points.
        let halves = Zeroizing::new(endomorphism::split(&scalar));
        let term = |point: Self, half: i128| {
            let sign = half >> 127;
            let magnitude = limbs::from_u128((half ^ sign).wrapping_sub(sign) as u128);
            let point = Self::conditional_select(&point, &-point, Choice::from(sign as u8 & 1));
            (point, Zeroizing::new(magnitude))
        };
        let ((p1, k1), (p2, k2)) = (term(self, halves[0]), term(self.endomorphism(), halves[1]));
        let terms = [(p1, &*k1), (p2, &*k2)];
        mul_by_windows(
            terms,
            127,
            Self::IDENTITY,
            |a, b| *a + b,
            Self::double,
            |a| -*a,
        )
    }
}

impl<C: Curve> Projective<C> {
    /// `integer·self` by double and add, for a point of any order. The time depends on `integer`.
    pub(crate) fn mul_vartime(&self, integer: &[u64]) -> Self {
        (0..64 * integer.len())
            .rev()
            .fold(Self::IDENTITY, |sum, bit| {
                if integer[bit / 64] >> (bit % 64) & 1 == 1 {
                    sum.double() + self
                } else {
                    sum.double()
                }
            })
    }
}
