//! SHAKE128, with a label for each use and a length before each list.

use alloc::vec::Vec;

use group::UncompressedEncoding;
use shake::{ExtendableOutput, Shake128, Update, XofReader};

use super::random;
use crate::field::Scalar;

/// A hash of a sequence of items. The label fixes their types, and each item delimits itself.
pub(super) struct Transcript(Shake128);

impl Transcript {
    pub(super) fn new(label: &str) -> Self {
        let mut transcript = Self(Shake128::default());
        transcript.bytes(label.as_bytes());
        transcript
    }

    pub(super) fn number(&mut self, number: usize) -> &mut Self {
        self.0.update(&(number as u64).to_le_bytes());
        self
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.number(bytes.len()).0.update(bytes);
        self
    }

    pub(super) fn points(&mut self, points: &[impl UncompressedEncoding]) -> &mut Self {
        self.number(points.len());
        for point in points {
            self.0.update(point.to_uncompressed().as_ref());
        }
        self
    }

    /// Absorbs 32 bytes a scalar, in constant time.
    pub(super) fn scalars(&mut self, scalars: &[impl Scalar]) -> &mut Self {
        self.number(scalars.len());
        for scalar in scalars {
            self.0
                .update(scalar.to_words().map(u64::to_le_bytes).as_flattened());
        }
        self
    }

    /// Absorbs each scalar in as few bytes as its absolute value takes, since data is often small.
    pub(super) fn vector_vartime(&mut self, vector: &[impl Scalar]) -> &mut Self {
        const CHUNK: usize = 256;
        self.number(vector.len());
        let mut buffer = Vec::with_capacity(33 * CHUNK.min(vector.len()));
        for chunk in vector.chunks(CHUNK) {
            buffer.clear();
            chunk
                .iter()
                .for_each(|scalar| push_compact(scalar, &mut buffer));
            self.0.update(&buffer);
        }
        self
    }

    pub(super) fn digest(&mut self) -> [u8; 32] {
        let mut digest = [0; 32];
        self.output().read(&mut digest);
        digest
    }

    /// `count` scalars of 128 bits.
    pub(super) fn challenges<F: Scalar>(&mut self, count: usize) -> Vec<F> {
        let mut output = self.output();
        random::short_scalars(count, |bytes| output.read(bytes))
    }

    fn output(&mut self) -> impl XofReader + use<> {
        core::mem::take(&mut self.0).finalize_xof()
    }
}

/// Appends the representative in `(−r/2, r/2)`: a byte with the length of its absolute value, plus
/// 128 if it is negative, then that value in little-endian bytes.
fn push_compact<F: Scalar>(scalar: &F, buffer: &mut Vec<u8>) {
    let halves = |[a, b, c, d]: [u64; 4]| {
        let join = |low: u64, high: u64| u128::from(low) + (u128::from(high) << 64);
        (join(c, d), join(a, b))
    };
    let (value, order) = (halves(scalar.to_words()), halves(F::ORDER));
    let (low, borrow) = order.1.overflowing_sub(value.1);
    let opposite = (order.0 - value.0 - u128::from(borrow), low);

    let (sign, (high, low)) = core::cmp::min_by_key((0, value), (128, opposite), |pair| pair.1);
    let bytes = [low.to_le_bytes(), high.to_le_bytes()];
    let zeros = match high {
        0 => 128 + low.leading_zeros(),
        _ => high.leading_zeros(),
    };
    let length = 32 - zeros as usize / 8;
    buffer.push(sign + length as u8);
    buffer.extend_from_slice(&bytes.as_flattened()[..length]);
}

#[cfg(test)]
mod tests {
    use ff::{Field, PrimeField};

    use super::*;
    use crate::field::Fr;

    fn compact(scalar: Fr) -> Vec<u8> {
        let mut buffer = Vec::new();
        push_compact(&scalar, &mut buffer);
        buffer
    }

    #[test]
    fn a_compact_scalar_takes_the_bytes_of_its_absolute_value() {
        assert_eq!(compact(Fr::ZERO), [0]);
        for bit in 0..254 {
            let power = Fr::from(2).pow_vartime([bit as u64]);
            let mut expected = alloc::vec![0; bit / 8 + 2];
            expected[0] = bit as u8 / 8 + 1;
            expected[bit / 8 + 1] = 1 << (bit % 8);
            assert_eq!(compact(power), expected);
            expected[0] += 128;
            assert_eq!(compact(-power), expected);
        }
    }

    #[test]
    fn the_sign_changes_at_half_the_order() {
        let (below, above) = (compact(-Fr::TWO_INV), compact(Fr::TWO_INV));
        assert_eq!((below[0], above[0]), (32, 128 + 32));
        assert_eq!(below[1..], above[1..]);
    }
}
