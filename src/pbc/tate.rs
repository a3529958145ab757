//! PBC's pairing, the reduced Tate pairing, as a fixed power of ours.

use ::pairing::Engine;

use crate::curve::{G1Affine, G2Affine};
use crate::field::Fr;
use crate::pairing::{Bn256, Gt};

/// `κ`, with `tate(P, Q) = optimal_ate(P, Q)^κ`. A test confirms it with a textbook Tate pairing.
const KAPPA: Fr =
    Fr::from_hex("0x00000000000000007c493051f5c602c38f515e9f66e8ff050ebca6c3d8a0326a");

/// The value that PBC's type F pairing gives for these points.
pub fn tate(p: &G1Affine, q: &G2Affine) -> Gt {
    tate_from_ate(&Bn256::pairing(p, q))
}

/// The value that PBC gives for a product of pairings, from the value that we give for it.
pub fn tate_from_ate(value: &Gt) -> Gt {
    *value * KAPPA
}
