//! Elements of the fields and groups as PBC's bytes and text.

use alloc::{string::String, vec, vec::Vec};

use ff::Field;
use group::UncompressedEncoding;

use super::text::Text;
use crate::curve::{Affine, Coordinate, Curve, DecodeError, exactly};
use crate::field::{Fp2, Modulus, Montgomery};
use crate::pairing::Gt;

/// An element that PBC can read.
pub trait ToPbc {
    /// The bytes of `element_to_bytes`.
    ///
    /// Fp and Fr are 32 bytes, big-endian. Fp2 is `c0 ‖ c1`, a point is `x ‖ y` with the identity as
    /// all zeros, and GT is its six [coefficients](Gt::coefficients).
    fn to_pbc_bytes(&self) -> Vec<u8>;

    /// The text of `element_snprint`: decimal numbers in nested brackets, and `O` for the identity.
    fn to_pbc_text(&self) -> String;
}

/// An element that PBC can write. Whatever is not in the field or the group is refused.
pub trait FromPbc: Sized {
    /// The inverse of [`ToPbc::to_pbc_bytes`].
    fn from_pbc_bytes(bytes: &[u8]) -> Result<Self, DecodeError>;

    /// The inverse of [`ToPbc::to_pbc_text`], with any spacing.
    fn from_pbc_text(text: &str) -> Result<Self, DecodeError>;
}

/// Reads `x ‖ s`, the bytes of `element_to_bytes_compressed` and of [`group::GroupEncoding`].
///
/// `s` is 1 where `y` is odd (in Fp2: its first non-zero coordinate). PBC has no compressed identity;
/// ours is `x = 0, s = 2`.
pub fn decompress<C: Curve>(bytes: &[u8]) -> Result<Affine<C>, DecodeError> {
    Affine::decompress_unchecked(bytes)?.check_subgroup()
}

/// A point of the curve, of any order.
pub(super) fn point_from_text<C: Curve<Base: Text>>(text: &str) -> Result<Affine<C>, DecodeError> {
    if text.trim() == "O" {
        return Ok(Affine::IDENTITY);
    }
    let [x, y] = Text::parse(text)?;
    Affine::on_curve(x, y)
}

impl<M: Modulus> ToPbc for Montgomery<M> {
    fn to_pbc_bytes(&self) -> Vec<u8> {
        self.to_be_bytes().into()
    }

    fn to_pbc_text(&self) -> String {
        self.print()
    }
}

impl<M: Modulus> FromPbc for Montgomery<M> {
    fn from_pbc_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        Self::from_be_bytes(bytes)
    }

    fn from_pbc_text(text: &str) -> Result<Self, DecodeError> {
        Self::parse(text)
    }
}

impl ToPbc for Fp2 {
    fn to_pbc_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; Self::BYTES];
        self.write(&mut bytes);
        bytes
    }

    fn to_pbc_text(&self) -> String {
        self.print()
    }
}

impl FromPbc for Fp2 {
    fn from_pbc_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        Self::read(bytes)
    }

    fn from_pbc_text(text: &str) -> Result<Self, DecodeError> {
        Self::parse(text)
    }
}

impl<C: Curve<Base: Text>> ToPbc for Affine<C> {
    fn to_pbc_bytes(&self) -> Vec<u8> {
        self.to_uncompressed().as_ref().into()
    }

    fn to_pbc_text(&self) -> String {
        self.coordinates()
            .map_or("O".into(), |(x, y)| [x, y].print())
    }
}

impl<C: Curve<Base: Text>> FromPbc for Affine<C> {
    fn from_pbc_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        Self::decode_unchecked(bytes)?.check_subgroup()
    }

    fn from_pbc_text(text: &str) -> Result<Self, DecodeError> {
        point_from_text(text)?.check_subgroup()
    }
}

impl ToPbc for Gt {
    fn to_pbc_bytes(&self) -> Vec<u8> {
        self.coefficients()
            .iter()
            .flat_map(Fp2::to_pbc_bytes)
            .collect()
    }

    fn to_pbc_text(&self) -> String {
        self.coefficients().print()
    }
}

impl FromPbc for Gt {
    fn from_pbc_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        let mut coefficients = [Fp2::ZERO; 6];
        let parts = exactly(6 * Fp2::BYTES, bytes)?.chunks(Fp2::BYTES);
        for (coefficient, bytes) in coefficients.iter_mut().zip(parts) {
            *coefficient = Fp2::read(bytes)?;
        }
        Self::from_coefficients(coefficients)
    }

    fn from_pbc_text(text: &str) -> Result<Self, DecodeError> {
        Self::from_coefficients(Text::parse(text)?)
    }
}
