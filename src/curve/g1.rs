//! G1: all points of `y² = x³ + 6` over Fp.

use ff::Field;
use subtle::Choice;

use super::endomorphism::BETA;
use super::{Affine, Bytes, Curve, Equation, Projective};
use crate::field::Fp;

/// A point of G1, in the form to compute with.
pub type G1 = Projective<G1Curve>;

/// A point of G1, in the form to store and to pair.
pub type G1Affine = Affine<G1Curve>;

/// The curve `y² = x³ + 6` over Fp.
#[derive(Clone, Copy, Debug)]
pub struct G1Curve;

impl Curve for G1Curve {}

impl Equation for G1Curve {
    type Base = Fp;
    type Compressed = Bytes<33>;
    type Uncompressed = Bytes<64>;

    const B: Fp = Fp::from_word(6);
    const GENERATOR: (Fp, Fp) = (
        Fp::ONE,
        Fp::from_hex("0x098a2a44b3c83a6ad08de4c2ce9300c3d2d5bc2fea20ef99779e65e4eb6e051a"),
    );
    const BETA: Fp = BETA;

    #[inline]
    fn times_3b(value: Fp) -> Fp {
        value * const { Fp::from_word(18) }
    }

    fn to_paper(x: Fp, y: Fp) -> (Fp, Fp) {
        (x, y)
    }

    fn from_paper(x: Fp, y: Fp) -> (Fp, Fp) {
        (x, y)
    }

    fn in_subgroup(_: &G1Affine) -> Choice {
        // The curve has exactly r points.
        Choice::from(1)
    }
}
