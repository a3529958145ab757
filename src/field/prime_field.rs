//! The `ff` traits, conversions and printing for [`Montgomery`].

use core::fmt;

use ff::{Field, FromUniformBytes, PrimeField};
use rand_core::TryRng;
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq, CtOption};
use zeroize::{DefaultIsZeroes, Zeroizing};

use super::limbs::{self, Limbs};
use super::{Fr, Modulus, Montgomery, Scalar, Words};
use crate::operators::field_operators;

impl<M: Modulus> Montgomery<M> {
    /// `self^exponent` by 4-bit windows. The time depends on the exponent, and not on `self`.
    fn pow_public(&self, exponent: &Limbs) -> Self {
        let mut powers = [Self::ONE; 16];
        for i in 1..16 {
            powers[i] = powers[i - 1] * self;
        }
        (0..64).rev().fold(Self::ONE, |power, i| {
            let power = power.square().square().square().square();
            power * powers[(exponent[i / 16] >> (4 * (i % 16)) & 15) as usize]
        })
    }

    /// The element with this least non-negative residue, if it is one.
    pub(crate) fn from_canonical(integer: Limbs) -> CtOption<Self> {
        let (_, below) = limbs::sub(&integer, &Self::PRIME);
        CtOption::new(
            Self::RADIX * Self::from_raw(integer),
            Choice::from(u8::from(below)),
        )
    }
}

impl<M: Modulus> Field for Montgomery<M> {
    const ZERO: Self = Self::from_raw([0; 4]);
    const ONE: Self = Self::UNIT;

    fn try_random<R: TryRng + ?Sized>(rng: &mut R) -> Result<Self, R::Error> {
        let mut bytes = Zeroizing::new([0; 64]);
        rng.try_fill_bytes(&mut *bytes)?;
        Ok(Self::from_uniform_bytes(&bytes))
    }

    #[inline]
    fn square(&self) -> Self {
        *self * self
    }

    #[inline(always)]
    fn double(&self) -> Self {
        *self + self
    }

    fn invert(&self) -> CtOption<Self> {
        // Fermat: 1/a = a^(q − 2).
        let exponent = const { limbs::sub(&Self::PRIME, &[2, 0, 0, 0]).0 };
        CtOption::new(self.pow_public(&exponent), !self.is_zero())
    }

    fn sqrt(&self) -> CtOption<Self> {
        // Atkin, for q ≡ 5 (mod 8): with b = (2a)^((q − 5)/8), i = 2ab² is √−1 and √a = ab(i − 1).
        let b = self
            .double()
            .pow_public(&const { limbs::div_word_vartime(&Self::PRIME, 8).0 });
        let i = self.double() * b.square();
        let root = *self * b * (i - Self::ONE);
        CtOption::new(root, root.square().ct_eq(self))
    }

    fn sqrt_ratio(num: &Self, div: &Self) -> (Choice, Self) {
        ff::helpers::sqrt_ratio_generic(num, div)
    }

    #[inline]
    fn is_zero_vartime(&self) -> bool {
        self.0 == [0; 4]
    }
}

impl<M: Modulus> PrimeField for Montgomery<M> {
    type Repr = [u8; 32];

    const MODULUS: &'static str = M::HEX;
    const NUM_BITS: u32 = 256;
    const CAPACITY: u32 = 255;
    // Held as 2²⁵⁶/2.
    const TWO_INV: Self = Self::from_raw([0, 0, 0, 1 << 63]);
    const MULTIPLICATIVE_GENERATOR: Self = Self::from_word(2);
    const S: u32 = 2;
    const ROOT_OF_UNITY: Self =
        Self::from_word(2).const_pow_vartime(&limbs::div_word_vartime(&Self::PRIME, 4).0);
    const ROOT_OF_UNITY_INV: Self = Self::ZERO.minus(Self::ROOT_OF_UNITY);
    const DELTA: Self = Self::from_word(16);

    fn from_repr(repr: [u8; 32]) -> CtOption<Self> {
        Self::from_canonical(limbs::from_le_bytes(&repr))
    }

    fn to_repr(&self) -> [u8; 32] {
        limbs::to_le_bytes(&self.to_limbs())
    }

    fn from_u128(integer: u128) -> Self {
        Self::from_words(limbs::from_u128(integer))
    }

    fn is_odd(&self) -> Choice {
        Choice::from(self.to_limbs()[0] as u8 & 1)
    }
}

impl<M: Modulus> FromUniformBytes<64> for Montgomery<M> {
    /// The residue of a little-endian 512-bit integer.
    fn from_uniform_bytes(bytes: &[u8; 64]) -> Self {
        let (halves, _) = bytes.as_chunks();
        let half = |i| Self::from_words(limbs::from_le_bytes(&halves[i]));
        half(0) + half(1) * Self::RADIX
    }
}

impl<M: Modulus> Words for Montgomery<M> {
    const ORDER: Limbs = Self::PRIME;

    #[inline]
    fn to_words(&self) -> Limbs {
        self.to_limbs()
    }

    #[inline]
    fn from_words(words: Limbs) -> Self {
        Self::RADIX * Self::from_raw(words)
    }
}

impl Scalar for Fr {}

impl<M: Modulus> From<u64> for Montgomery<M> {
    #[inline]
    fn from(integer: u64) -> Self {
        Self::from_words([integer, 0, 0, 0])
    }
}

impl<M: Modulus> ConstantTimeEq for Montgomery<M> {
    #[inline]
    fn ct_eq(&self, other: &Self) -> Choice {
        (0..4)
            .fold(0, |differing, i| differing | (self.0[i] ^ other.0[i]))
            .ct_eq(&0)
    }
}

impl<M: Modulus> ConditionallySelectable for Montgomery<M> {
    #[inline]
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        let limb = |i: usize| u64::conditional_select(&a.0[i], &b.0[i], choice);
        Self::from_raw([limb(0), limb(1), limb(2), limb(3)])
    }
}

impl<M: Modulus> PartialEq for Montgomery<M> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.ct_eq(other).into()
    }
}

impl<M: Modulus> Eq for Montgomery<M> {}

impl<M: Modulus> DefaultIsZeroes for Montgomery<M> {}

impl<M: Modulus> fmt::Display for Montgomery<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad_integral(true, "", &limbs::to_decimal_vartime(&self.to_limbs()))
    }
}

impl<M: Modulus> fmt::Debug for Montgomery<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

field_operators!([M: Modulus] Montgomery<M>);
