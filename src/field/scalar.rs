//! What linear algebra and the protocols ask of a scalar field.

use ff::PrimeField;
use zeroize::Zeroize;

/// A prime field of 255 or 256 bits that matrices and vectors live in. The trait is sealed.
pub trait Scalar: PrimeField + Zeroize + Words {}

/// A field's elements as little-endian 64-bit words. Both conversions are constant-time.
pub trait Words {
    /// The field's order.
    const ORDER: [u64; 4];

    /// The representative below [`ORDER`](Self::ORDER).
    fn to_words(&self) -> [u64; 4];

    /// The residue of any 256-bit integer.
    fn from_words(words: [u64; 4]) -> Self;
}
