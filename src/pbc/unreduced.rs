//! PBC's G2 elements, which lie anywhere on the twist.

use super::elements::point_from_text;
use crate::curve::{Coordinate, DecodeError, G2, G2Affine};
use crate::field::{Fp, Fp2, Fr, Words, limbs};

/// Reads a point of the twist from PBC's bytes (128) or compressed bytes (65), and projects it into
/// G2. Its pairing values stay those that PBC gives, and a point of G2 stays as it is.
pub fn import_unreduced_g2(bytes: &[u8]) -> Result<G2Affine, DecodeError> {
    if bytes.len() == Fp2::BYTES + 1 {
        G2Affine::decompress_unchecked(bytes).map(project)
    } else {
        G2Affine::decode_unchecked(bytes).map(project)
    }
}

/// [`import_unreduced_g2`] for PBC's decimal text.
pub fn import_unreduced_g2_text(text: &str) -> Result<G2Affine, DecodeError> {
    point_from_text(text).map(project)
}

/// Multiplies by `h·(h⁻¹ mod r)`, which is 0 modulo the cofactor `h = 2p − r` and 1 modulo `r`.
fn project(point: G2Affine) -> G2Affine {
    let cofactor = limbs::add(&Fp::PRIME, &limbs::sub(&Fp::PRIME, &Fr::PRIME).0).0;
    (G2::from(point).mul_vartime(&cofactor) * Fr::from_words(cofactor).invert_vartime()).into()
}
