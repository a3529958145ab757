//! Points as bytes. Each has one compressed and one uncompressed encoding, and nothing else decodes.
//!
//! | Value | Bytes |
//! |---|---|
//! | Fp, Fr | 32, big-endian, below the prime |
//! | Fp2 | `c0 ‖ c1` |
//! | point | `x ‖ y`; the identity is all zeros |
//! | compressed point | `x ‖ s`, with `s = 1` if `y` is odd, else 0; the identity is `x = 0, s = 2` |
//!
//! An element of Fp2 is odd if its first non-zero coordinate is. Encodings are public, and decoding
//! is not constant-time.

use ff::{Field, PrimeField};
use group::{GroupEncoding, UncompressedEncoding};
use subtle::{Choice, CtOption};
use zeroize::Zeroize;

use super::{Affine, Curve, Projective};
use crate::field::{Fp, Fp2, Modulus, Montgomery};

/// Why bytes or text are no element of a field or a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The encoding has the wrong length.
    #[error("the encoding has {found} bytes, not {expected}")]
    Length {
        /// The length of every encoding of this kind.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// The text is not in PBC's form.
    #[error("the text is not a decimal number or a bracketed list of the right shape")]
    Syntax,
    /// A number is not below the field's prime.
    #[error("a number is not below the field's prime")]
    NotReduced,
    /// The last byte of a compressed point is wrong.
    #[error("the sign byte is neither 0 nor 1, nor 2 after a zero x")]
    SignByte,
    /// The coordinates are those of no point.
    #[error("the point is not on the curve")]
    NotOnCurve,
    /// The element's order does not divide `r`.
    #[error("the element is outside the subgroup of order r")]
    NotInSubgroup,
}

/// The `N` bytes of an encoded point, as the `group` traits pass them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bytes<const N: usize>(pub [u8; N]);

impl<const N: usize> Default for Bytes<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> AsRef<[u8]> for Bytes<N> {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl<const N: usize> AsMut<[u8]> for Bytes<N> {
    fn as_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

/// `bytes`, if there are `expected` of them.
pub(crate) fn exactly(expected: usize, bytes: &[u8]) -> Result<&[u8], DecodeError> {
    let found = bytes.len();
    (found == expected)
        .then_some(bytes)
        .ok_or(DecodeError::Length { expected, found })
}

impl<M: Modulus> Montgomery<M> {
    pub(crate) fn to_be_bytes(self) -> [u8; 32] {
        let mut bytes = self.to_repr();
        bytes.reverse();
        bytes
    }

    pub(crate) fn from_be_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        let bytes = exactly(32, bytes)?;
        let element = Self::from_repr(core::array::from_fn(|i| bytes[31 - i]));
        element.into_option().ok_or(DecodeError::NotReduced)
    }
}

/// A field that a curve's coordinates lie in.
pub trait Coordinate: Field + Zeroize {
    /// The length of the encoding.
    const BYTES: usize;

    /// Encodes into [`BYTES`](Self::BYTES) bytes.
    fn write(&self, bytes: &mut [u8]);

    /// Decodes [`BYTES`](Self::BYTES) bytes.
    fn read(bytes: &[u8]) -> Result<Self, DecodeError>;

    /// The sign that tells a non-zero `y` from `−y`.
    fn is_odd_vartime(&self) -> bool;

    /// The product by an element of Fp.
    fn scale(self, factor: Fp) -> Self;
}

impl Coordinate for Fp {
    const BYTES: usize = 32;

    fn write(&self, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.to_be_bytes());
    }

    fn read(bytes: &[u8]) -> Result<Self, DecodeError> {
        Self::from_be_bytes(bytes)
    }

    fn is_odd_vartime(&self) -> bool {
        self.is_odd().into()
    }

    fn scale(self, factor: Fp) -> Self {
        self * factor
    }
}

impl Coordinate for Fp2 {
    const BYTES: usize = 64;

    fn write(&self, bytes: &mut [u8]) {
        self.c0.write(&mut bytes[..32]);
        self.c1.write(&mut bytes[32..]);
    }

    fn read(bytes: &[u8]) -> Result<Self, DecodeError> {
        let (c0, c1) = exactly(64, bytes)?.split_at(32);
        Ok(Self::new(Fp::read(c0)?, Fp::read(c1)?))
    }

    fn is_odd_vartime(&self) -> bool {
        if self.c0.is_zero_vartime() {
            self.c1
        } else {
            self.c0
        }
        .is_odd_vartime()
    }

    fn scale(self, factor: Fp) -> Self {
        Fp2::scale(self, factor)
    }
}

impl<C: Curve> Affine<C> {
    /// Decodes `x ‖ y`: a point of the curve, of any order.
    pub(crate) fn decode_unchecked(bytes: &[u8]) -> Result<Self, DecodeError> {
        let (x, y) = exactly(2 * C::Base::BYTES, bytes)?.split_at(C::Base::BYTES);
        let (x, y) = (C::Base::read(x)?, C::Base::read(y)?);
        if x.is_zero_vartime() && y.is_zero_vartime() {
            return Ok(Self::IDENTITY);
        }
        Self::on_curve(x, y)
    }

    /// Decodes `x ‖ s`: a point of the curve, of any order.
    pub(crate) fn decompress_unchecked(bytes: &[u8]) -> Result<Self, DecodeError> {
        let (x, sign) = exactly(C::Base::BYTES + 1, bytes)?.split_at(C::Base::BYTES);
        let (x, _) = C::from_paper(C::Base::read(x)?, C::Base::ZERO);
        let odd = match sign {
            [0] => false,
            [1] => true,
            [2] if x.is_zero_vartime() => return Ok(Self::IDENTITY),
            _ => return Err(DecodeError::SignByte),
        };
        let y = (x.cube() + C::B)
            .sqrt()
            .into_option()
            .ok_or(DecodeError::NotOnCurve)?;
        let (_, paper_y) = C::to_paper(x, y);
        Ok(Self {
            x,
            y: if paper_y.is_odd_vartime() == odd {
                y
            } else {
                -y
            },
        })
    }
}

fn optional<C: Curve>(decoded: Result<Affine<C>, DecodeError>) -> CtOption<Affine<C>> {
    CtOption::new(
        decoded.unwrap_or_default(),
        Choice::from(u8::from(decoded.is_ok())),
    )
}

impl<C: Curve> GroupEncoding for Affine<C> {
    type Repr = C::Compressed;

    fn from_bytes(bytes: &Self::Repr) -> CtOption<Self> {
        optional(Self::decompress_unchecked(bytes.as_ref()).and_then(Self::check_subgroup))
    }

    fn from_bytes_unchecked(bytes: &Self::Repr) -> CtOption<Self> {
        optional(Self::decompress_unchecked(bytes.as_ref()))
    }

    fn to_bytes(&self) -> Self::Repr {
        let mut bytes = Self::Repr::default();
        let (x, y) = C::to_paper(self.x, self.y);
        x.write(&mut bytes.as_mut()[..C::Base::BYTES]);
        bytes.as_mut()[C::Base::BYTES] = if self.is_identity_vartime() {
            2
        } else {
            y.is_odd_vartime().into()
        };
        bytes
    }
}

impl<C: Curve> UncompressedEncoding for Affine<C> {
    type Uncompressed = C::Uncompressed;

    fn from_uncompressed(bytes: &Self::Uncompressed) -> CtOption<Self> {
        optional(Self::decode_unchecked(bytes.as_ref()).and_then(Self::check_subgroup))
    }

    fn from_uncompressed_unchecked(bytes: &Self::Uncompressed) -> CtOption<Self> {
        optional(Self::decode_unchecked(bytes.as_ref()))
    }

    fn to_uncompressed(&self) -> Self::Uncompressed {
        let mut bytes = Self::Uncompressed::default();
        let (x, y) = C::to_paper(self.x, self.y);
        x.write(&mut bytes.as_mut()[..C::Base::BYTES]);
        y.write(&mut bytes.as_mut()[C::Base::BYTES..]);
        bytes
    }
}

impl<C: Curve> GroupEncoding for Projective<C> {
    type Repr = C::Compressed;

    fn from_bytes(bytes: &Self::Repr) -> CtOption<Self> {
        Affine::from_bytes(bytes).map(Self::from)
    }

    fn from_bytes_unchecked(bytes: &Self::Repr) -> CtOption<Self> {
        Affine::from_bytes_unchecked(bytes).map(Self::from)
    }

    fn to_bytes(&self) -> Self::Repr {
        Affine::from(*self).to_bytes()
    }
}
