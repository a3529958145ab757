//! Points as `(x, y)`.

use core::fmt;
use core::ops::{Mul, Neg};

use ff::Field;
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};
use zeroize::DefaultIsZeroes;

use super::{Curve, DecodeError, Projective};
use crate::field::Fr;
use crate::operators::forward;

/// A point `(x, y)`: the one implementation of [`G1Affine`](super::G1Affine) and
/// [`G2Affine`](super::G2Affine).
// The identity is (0, 0); no point of either curve has x = 0. A point of G1 fills one cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Affine<C: Curve> {
    pub(crate) x: C::Base,
    pub(crate) y: C::Base,
}

impl<C: Curve> Affine<C> {
    pub(crate) const IDENTITY: Self = Self {
        x: C::Base::ZERO,
        y: C::Base::ZERO,
    };
    pub(crate) const GENERATOR: Self = Self {
        x: C::GENERATOR.0,
        y: C::GENERATOR.1,
    };

    /// The point with these coordinates on the paper's curve, if it is in the group.
    pub fn from_coordinates(x: C::Base, y: C::Base) -> Result<Self, DecodeError> {
        Self::on_curve(x, y)?.check_subgroup()
    }

    /// The coordinates on the paper's curve. The identity has none.
    pub fn coordinates(&self) -> Option<(C::Base, C::Base)> {
        (!self.is_identity_vartime()).then(|| C::to_paper(self.x, self.y))
    }

    /// The point with these coordinates on the paper's curve, of any order.
    pub(crate) fn on_curve(x: C::Base, y: C::Base) -> Result<Self, DecodeError> {
        let (x, y) = C::from_paper(x, y);
        (y.square() == x.cube() + C::B)
            .then_some(Self { x, y })
            .ok_or(DecodeError::NotOnCurve)
    }

    pub(crate) fn check_subgroup(self) -> Result<Self, DecodeError> {
        bool::from(C::in_subgroup(&self))
            .then_some(self)
            .ok_or(DecodeError::NotInSubgroup)
    }

    #[inline]
    pub(crate) fn is_identity_vartime(&self) -> bool {
        self.x.is_zero_vartime()
    }
}

impl<C: Curve> group::CurveAffine for Affine<C> {
    type Curve = Projective<C>;
    type Scalar = Fr;

    fn identity() -> Self {
        Self::IDENTITY
    }

    fn generator() -> Self {
        Self::GENERATOR
    }

    fn is_identity(&self) -> Choice {
        self.x.is_zero()
    }

    fn to_curve(&self) -> Projective<C> {
        (*self).into()
    }
}

impl<C: Curve> Neg for Affine<C> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self {
            x: self.x,
            y: -self.y,
        }
    }
}

impl<C: Curve> Mul<Fr> for Affine<C> {
    type Output = Projective<C>;
    fn mul(self, scalar: Fr) -> Projective<C> {
        Projective::from(self) * scalar
    }
}

forward!([C: Curve] Affine<C>, Fr: Mul::mul);

impl<C: Curve> ConstantTimeEq for Affine<C> {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.x.ct_eq(&other.x) & self.y.ct_eq(&other.y)
    }
}

impl<C: Curve> ConditionallySelectable for Affine<C> {
    #[inline]
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        Self {
            x: C::Base::conditional_select(&a.x, &b.x, choice),
            y: C::Base::conditional_select(&a.y, &b.y, choice),
        }
    }
}

impl<C: Curve> PartialEq for Affine<C> {
    fn eq(&self, other: &Self) -> bool {
        self.ct_eq(other).into()
    }
}

impl<C: Curve> Eq for Affine<C> {}

impl<C: Curve> Default for Affine<C> {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl<C: Curve> DefaultIsZeroes for Affine<C> {}

impl<C: Curve> fmt::Debug for Affine<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.coordinates() {
            Some(coordinates) => coordinates.fmt(f),
            None => f.write_str("identity"),
        }
    }
}
