//! Random scalars.

use alloc::{vec, vec::Vec};

use rand_core::CryptoRng;
use zeroize::Zeroizing;

use crate::field::Scalar;

/// `count` uniform scalars, in constant time. The caller wipes them.
///
/// Each is 512 random bits reduced mod `r`: the bias is below `2⁻²⁵⁶`, and no draw is refused.
pub(super) fn secrets<F: Scalar>(count: usize, rng: &mut (impl CryptoRng + ?Sized)) -> Vec<F> {
    let two_to_256 = F::from_words([u64::MAX; 4]) + F::ONE;
    let mut words = Zeroizing::new([[0; 4]; 2]);
    let draw = |_| {
        rng.fill_bytes(bytemuck::cast_slice_mut(&mut words[..]));
        let [low, high] = words.map(|half| F::from_words(half.map(u64::from_le)));
        low + high * two_to_256
    };
    (0..count).map(draw).collect()
}

/// One uniform scalar, in constant time.
pub(super) fn secret<F: Scalar>(rng: &mut (impl CryptoRng + ?Sized)) -> F {
    Zeroizing::new(secrets(1, rng))[0]
}

/// `count` scalars of 128 bits for one check. They need be hidden only until it ends.
pub(super) fn challenges<F: Scalar>(count: usize, rng: &mut (impl CryptoRng + ?Sized)) -> Vec<F> {
    short_scalars(count, |bytes| rng.fill_bytes(bytes))
}

/// `count` scalars, each from 16 little-endian bytes of `source`.
pub(super) fn short_scalars<F: Scalar>(count: usize, source: impl FnOnce(&mut [u8])) -> Vec<F> {
    let mut words = vec![[0; 2]; count];
    source(bytemuck::cast_slice_mut(&mut words));
    let scalar = |[low, high]: [u64; 2]| F::from_words([low, high, 0, 0].map(u64::from_le));
    words.into_iter().map(scalar).collect()
}

#[cfg(test)]
mod tests {
    use ff::{Field, PrimeField};
    use rand_core::Rng;

    use super::*;
    use crate::{field::Fr, testing::rng};

    /// The next `len` bytes of `rng`, as a little-endian integer.
    fn integer(len: usize, rng: &mut impl Rng) -> Fr {
        let mut bytes = vec![0; len];
        rng.fill_bytes(&mut bytes);
        let shift_in = |sum, &byte| sum * Fr::from(256) + Fr::from_u128(u128::from(byte));
        bytes.iter().rev().fold(Fr::ZERO, shift_in)
    }

    #[test]
    fn every_random_bit_is_used() {
        let (mut ours, mut plain) = (rng(1), rng(1));
        assert_eq!(
            secrets::<Fr>(2, &mut ours),
            [64; 2].map(|len| integer(len, &mut plain))
        );
        assert_eq!(secret::<Fr>(&mut ours), integer(64, &mut plain));
        assert_eq!(
            challenges::<Fr>(2, &mut ours),
            [16; 2].map(|len| integer(len, &mut plain))
        );
    }
}
