//! Eight integers modulo `p` side by side, in five 52-bit limbs each, for AVX-512 IFMA.
//!
//! Five limbs hold up to `2²⁶⁰`, which is just under `32p`. The types say how far a value is from
//! being usable in a product:
//!
//! | Type | Limbs | Value |
//! |---|---|---|
//! | [`Lanes`] | in `[0, 2⁵²)` | in `[0, 2²⁶⁰)`; each caller states its own bound |
//! | [`Loose`] | signed, below `2⁶²` in size | any sign: sums and differences, with no carries |
//! | [`Wide`] | ten, signed | sums of products, before Montgomery reduction |
//!
//! The Montgomery radix is `2²⁶⁰`: the product of values below `a·p` and `b·p` is below
//! `(1 + ab/31)·p`. All of it is constant-time. The plain twin is [`Fp`].

use core::ops::{Add, Mul, Sub};

use ff::Field;

use super::simd::{FpPair, Mask, U64x8};
use super::{Fp, limbs::Limbs};
use crate::backend::Ifma;

const LIMB: u64 = (1 << 52) - 1;

/// A 256-bit integer in radix `2⁵²`.
pub(crate) const fn split(w: &Limbs) -> [u64; 5] {
    [
        w[0] & LIMB,
        (w[0] >> 52 | w[1] << 12) & LIMB,
        (w[1] >> 40 | w[2] << 24) & LIMB,
        (w[2] >> 28 | w[3] << 36) & LIMB,
        w[3] >> 16,
    ]
}

/// `p`. Its top limb is exactly `2⁴⁷`.
const P: [u64; 5] = split(&Fp::PRIME);

/// An array whose element `$i` is `$value`. Unlike a closure, it is compiled for AVX-512 with the
/// kernel around it.
macro_rules! limbwise {
    ($i:ident => $value:expr) => {
        limbwise!($i in [0 1 2 3 4] => $value)
    };
    ($i:ident in [$($index:literal)*] => $value:expr) => {
        [$({ let $i: usize = $index; $value }),*]
    };
}
pub(crate) use limbwise;

#[derive(Clone, Copy)]
pub(crate) struct Lanes(pub(crate) [U64x8; 5]);

#[derive(Clone, Copy)]
pub(crate) struct Loose([U64x8; 5]);

/// Each product adds less than `2⁵⁶` to a limb, so 32 of them leave room for the reduction.
#[derive(Clone, Copy)]
pub(crate) struct Wide([U64x8; 10]);

impl Lanes {
    #[inline(always)]
    pub(crate) fn splat(cpu: Ifma, integer: &Limbs) -> Self {
        let limbs = split(integer);
        Self(limbwise!(i => U64x8::splat(cpu, limbs[i])))
    }

    #[inline(always)]
    pub(crate) fn cpu(&self) -> Ifma {
        self.0[0].cpu()
    }

    /// From four 64-bit words a lane.
    #[inline(always)]
    pub(crate) fn from_words([w0, w1, w2, w3]: [U64x8; 4]) -> Self {
        let limb = U64x8::splat(w0.cpu(), LIMB);
        Self([
            w0 & limb,
            (w0.shr::<52>() | w1.shl::<12>()) & limb,
            (w1.shr::<40>() | w2.shl::<24>()) & limb,
            (w2.shr::<28>() | w3.shl::<36>()) & limb,
            w3.shr::<16>(),
        ])
    }

    /// To four 64-bit words a lane, for values below `2²⁵⁶`.
    #[inline(always)]
    pub(crate) fn to_words(self) -> [U64x8; 4] {
        let [l0, l1, l2, l3, l4] = self.0;
        [
            l0 | l1.shl::<52>(),
            l1.shr::<12>() | l2.shl::<40>(),
            l2.shr::<24>() | l3.shl::<28>(),
            l3.shr::<36>() | l4.shl::<16>(),
        ]
    }

    /// The integers that the elements are held as, `a·2²⁵⁶ mod p`.
    #[inline(always)]
    pub(crate) fn load(cpu: Ifma, elements: &[Fp; 8]) -> Self {
        let (pairs, _) = elements.as_chunks::<2>();
        Self::load_pairs(cpu, limbwise!(i in [0 1 2 3] => &pairs[i]))
    }

    #[inline(always)]
    pub(crate) fn load_pairs(cpu: Ifma, pairs: [&impl FpPair; 4]) -> Self {
        let rows = limbwise!(i in [0 1 2 3] => U64x8::load(cpu, pairs[i]));
        Self::from_words(U64x8::unzip(U64x8::unzip(rows)))
    }

    /// The inverse of [`load`](Self::load), for values below `2p`.
    #[inline(always)]
    pub(crate) fn store(self) -> [Fp; 8] {
        let words = self.canonical().to_words();
        let words = limbwise!(i in [0 1 2 3] => words[i].to_array());
        core::array::from_fn(|lane| Fp::from_raw(limbwise!(i in [0 1 2 3] => words[i][lane])))
    }

    /// The same element in radix `2²⁶⁰` instead of `2²⁵⁶`, below `1.001p`.
    #[inline(always)]
    pub(crate) fn enter(self) -> Self {
        self.times(16).fold()
    }

    /// The elements that values below `2p` stand for in radix `2²⁶⁰`.
    #[inline(always)]
    pub(crate) fn leave(self) -> [Fp; 8] {
        (self * Self::splat(self.cpu(), &Fp::ONE.0)).store()
    }

    /// The least residue, for values below `2p`.
    #[inline(always)]
    pub(crate) fn canonical(self) -> Self {
        let less = self.loose().plus_p(-1).carry();
        less.blend(less.0[4].intersects(1 << 63), self)
    }

    #[inline(always)]
    pub(crate) fn loose(self) -> Loose {
        Loose(self.0)
    }

    /// `factor·self`, for a factor below `2¹⁰`.
    #[inline(always)]
    pub(crate) fn times(self, factor: u64) -> Loose {
        self.loose().times(U64x8::splat(self.cpu(), factor))
    }

    /// `other` in the lanes of `mask`, `self` in the rest.
    #[inline(always)]
    pub(crate) fn blend(self, mask: Mask, other: Self) -> Self {
        Self(limbwise!(i => self.0[i].blend(mask, other.0[i])))
    }

    /// Lane `i` is lane `index[i] mod 16` of `self ‖ upper`.
    #[inline(always)]
    pub(crate) fn pick(self, upper: Self, index: U64x8) -> Self {
        Self(limbwise!(i => self.0[i].pick(upper.0[i], index)))
    }

    /// `self²/2²⁶⁰`, with each cross product computed once.
    #[inline(always)]
    pub(crate) fn square(self) -> Loose {
        let (a, mut wide) = (self.0, Wide::zero(self.cpu()));
        limbwise!(i in [0 1 2 3] => for j in i + 1..5 {
            wide.add_limb_product(i + j, a[i], a[j]);
        });
        wide = wide + wide;
        limbwise!(i => wide.add_limb_product(2 * i, a[i], a[i]));
        wide.reduce()
    }
}

/// `self·rhs/2²⁶⁰`, which must be below `2²⁶⁰`.
impl Mul for Lanes {
    type Output = Self;
    #[inline(always)]
    fn mul(self, rhs: Self) -> Self {
        Wide::product(self, rhs).reduce().carry()
    }
}

impl Loose {
    /// `self + multiple·p`, for a multiple below `2⁹` in size.
    #[inline(always)]
    pub(crate) fn plus_p(self, multiple: i64) -> Self {
        let cpu = self.0[0].cpu();
        self + Self(limbwise!(i => U64x8::splat(cpu, P[i].wrapping_mul(multiple as u64))))
    }

    /// Each lane times its own signed factor.
    #[inline(always)]
    pub(crate) fn times(self, factors: U64x8) -> Self {
        Self(limbwise!(i => self.0[i] * factors))
    }

    /// `−self` in the lanes of `mask`.
    #[inline(always)]
    pub(crate) fn negate(self, mask: Mask) -> Self {
        let zero = U64x8::splat(self.0[0].cpu(), 0);
        Self(limbwise!(i => self.0[i].blend(mask, zero - self.0[i])))
    }

    /// The same integer, which must be in `[0, 2²⁶⁰)`. A negative one shows in the top limb's sign.
    #[inline(always)]
    pub(crate) fn carry(self) -> Lanes {
        let (mut limbs, mask) = (self.0, U64x8::splat(self.0[0].cpu(), LIMB));
        for i in 0..4 {
            limbs[i + 1] = limbs[i + 1] + limbs[i].shr_signed::<52>();
            limbs[i] = limbs[i] & mask;
        }
        Lanes(limbs)
    }

    /// A congruent value in `[0, 2²⁵⁵ + 2²²¹)`, so below `1.001p`, for `|self| < 2⁹·p`.
    #[inline(always)]
    pub(crate) fn fold(self) -> Lanes {
        // In units of 2²⁰⁸, the lower limbs are worth less than 2¹⁰ + 1 and k·(p − 2²⁵⁵) less than
        // 2⁵. So with a margin of 2¹¹, the top limb gives a quotient k that is never too large.
        let cpu = self.0[0].cpu();
        let k = (self.0[4] - U64x8::splat(cpu, 1 << 11)).shr_signed::<47>();
        (self - Self(limbwise!(i => U64x8::splat(cpu, P[i]))).times(k)).carry()
    }
}

impl Wide {
    #[inline(always)]
    pub(crate) fn zero(cpu: Ifma) -> Self {
        Self([U64x8::splat(cpu, 0); 10])
    }

    #[inline(always)]
    pub(crate) fn product(a: Lanes, b: Lanes) -> Self {
        Self::zero(a.cpu()).add_product(a, b)
    }

    #[inline(always)]
    fn add_limb_product(&mut self, position: usize, a: U64x8, b: U64x8) {
        self.0[position] = self.0[position].add_low(a, b);
        self.0[position + 1] = self.0[position + 1].add_high(a, b);
    }

    /// `self + a·b`.
    #[inline(always)]
    pub(crate) fn add_product(mut self, a: Lanes, b: Lanes) -> Self {
        limbwise!(i => limbwise!(j => self.add_limb_product(i + j, a.0[i], b.0[j])));
        self
    }

    /// `(self + k·p)/2²⁶⁰` for the `k` in `[0, 2²⁶⁰)` that makes it whole.
    #[inline(always)]
    pub(crate) fn reduce(mut self) -> Loose {
        let cpu = self.0[0].cpu();
        let (zero, minus_inverse) = (U64x8::splat(cpu, 0), U64x8::splat(cpu, Fp::MINUS_INVERSE));
        limbwise!(i => {
            let k = zero.add_low(self.0[i], minus_inverse);
            // Adding k·p₀ mod 2⁵² rounds limb i up to a multiple of 2⁵², so its carry needs no k.
            let carry = (self.0[i] + U64x8::splat(cpu, LIMB)).shr_signed::<52>();
            limbwise!(j in [1 2 3 4] => self.add_limb_product(i + j, k, U64x8::splat(cpu, P[j])));
            self.0[i + 1] = self.0[i + 1] + carry.add_high(k, U64x8::splat(cpu, P[0]));
        });
        Loose(limbwise!(i => self.0[i + 5]))
    }
}

/// Limb by limb, with no carries.
macro_rules! operator {
    ($op:ident::$method:ident: $lhs:ty, $rhs:ty => $output:ident, $indices:tt) => {
        impl $op<$rhs> for $lhs {
            type Output = $output;
            #[inline(always)]
            fn $method(self, rhs: $rhs) -> $output {
                $output(limbwise!(i in $indices => self.0[i].$method(rhs.0[i])))
            }
        }
    };
    ($lhs:ty, $rhs:ty => $output:ident, $indices:tt) => {
        operator!(Add::add: $lhs, $rhs => $output, $indices);
        operator!(Sub::sub: $lhs, $rhs => $output, $indices);
    };
}

operator!(Lanes, Lanes => Loose, [0 1 2 3 4]);
operator!(Loose, Lanes => Loose, [0 1 2 3 4]);
operator!(Loose, Loose => Loose, [0 1 2 3 4]);
operator!(Wide, Wide => Wide, [0 1 2 3 4 5 6 7 8 9]);
