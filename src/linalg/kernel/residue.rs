//! Between field elements and the integers that the kernels add up.
//!
//! A product is linear in its vector, so the kernels take each element `x` as it is *held*: as the
//! residue of `x·R`, where `R` is `2²⁵⁶` for [`Fr`] and 1 for any other field. For `Fr` that is
//! its Montgomery form, and costs nothing either way.

use core::any::Any;

use super::sum::Sum;
use crate::field::limbs::{self, Limbs};
use crate::field::{Fr, Scalar};

/// `value`, if `T` is `U`. The compiler decides which.
#[inline(always)]
fn same_type<T: Any, U: Any + Copy>(value: &T) -> Option<U> {
    (value as &dyn Any).downcast_ref().copied()
}

/// `x·R mod r`. Constant-time.
#[inline(always)]
pub(in crate::linalg) fn held<F: Scalar>(x: &F) -> Limbs {
    match same_type(x) {
        Some(Fr { 0: held, .. }) => held,
        None => x.to_words(),
    }
}

/// The element that is held as `words`, which are below `r`. Constant-time.
#[inline(always)]
fn from_held<F: Scalar>(words: Limbs) -> F {
    match same_type(&Fr::from_raw(words)) {
        Some(element) => element,
        None => F::from_words(words),
    }
}

/// Turns sums of products, each with one held factor, into field elements. Constant-time.
pub(in crate::linalg) struct Reducer<F> {
    two_192: F,
}

impl<F: Scalar> Reducer<F> {
    pub(in crate::linalg) fn new() -> Self {
        Self {
            two_192: F::from_words([0, 0, 0, 1]),
        }
    }

    #[inline]
    pub(in crate::linalg) fn reduce(&self, sum: &Sum) -> F {
        (Self::part(sum, 2) * self.two_192 + Self::part(sum, 1)) * self.two_192 + Self::part(sum, 0)
    }

    /// The same where both factors were held.
    pub(in crate::linalg) fn reduce_both_held(&self, sum: &Sum) -> F {
        self.reduce(sum) * from_held::<F>([1, 0, 0, 0])
    }

    /// The same for a sum below `2³⁸⁴`, as those of integer entries are.
    #[inline]
    pub(super) fn reduce_short(&self, sum: &Sum) -> F {
        Self::part(sum, 1) * self.two_192 + Self::part(sum, 0)
    }

    /// Digit `k` in base `2¹⁹²`, which is below `r`.
    #[inline]
    fn part(Sum(words): &Sum, k: usize) -> F {
        from_held([words[3 * k], words[3 * k + 1], words[3 * k + 2], 0])
    }
}

/// Whether `x` lies nearer to `r` than to 0, and how far from the nearer it is.
#[inline]
pub(super) fn sign_and_magnitude_vartime<F: Scalar>(x: &F) -> (bool, Limbs) {
    if let Some(small) = to_small_vartime(x) {
        return (small < 0, [small.unsigned_abs(), 0, 0, 0]);
    }
    let words = x.to_words();
    let (negated, _) = limbs::sub(&F::ORDER, &words);
    let (_, negative) = limbs::sub(&negated, &words);
    (negative, if negative { negated } else { words })
}

/// The integer that `x` stands for, if it is small. Any of magnitude below `2⁶¹` is.
#[inline(always)]
pub(super) fn to_small_vartime<F: Scalar>(x: &F) -> Option<i64> {
    let Some(Fr { 0: held, .. }) = same_type(x) else {
        let sum = (*x + F::from(1 << 62)).to_words();
        let biased = i64::try_from(sum[0]).ok().filter(|_| sum[1..] == [0; 3])?;
        return Some(biased - (1 << 62));
    };
    // held + k·r = x·2²⁵⁶ for a k near 2x. So for a small x, the low word of `held` gives all of k.
    let k = held[0].wrapping_mul(Fr::MINUS_INVERSE);
    let ([_, t1, t2, t3], t4) = limbs::mul_word_add(&Fr::PRIME, k, &held);
    // A negative k was read as k + 2⁶⁴.
    let excess = limbs::keep_if(&Fr::PRIME, k.cast_signed() < 0);
    let ([t1, t2, t3, x], _) = limbs::sub(&[t1, t2, t3, t4], &excess);
    (t1 | t2 | t3 == 0).then_some(x.cast_signed())
}

/// `2^exponent` and its negative, as they are held.
const fn signed_powers(exponent: u32) -> [Limbs; 2] {
    let power = Fr::from_word(1).times_power_of_two(exponent);
    [power.0, Fr::from_word(0).minus(power).0]
}

/// The residue of `y`.
#[inline(always)]
pub(super) fn from_integer_vartime<F: Scalar>(y: i128) -> F {
    let magnitude = y.unsigned_abs();
    if same_type::<F, Fr>(&F::ZERO).is_none() || magnitude >> 125 != 0 {
        let magnitude = F::from_words(limbs::from_u128(magnitude));
        return if y < 0 { -magnitude } else { magnitude };
    }
    // With |y| = y₀ + y₁·2⁶³, t = ±(y₀·2⁶⁴ + y₁·2¹²⁷)·R, and one Montgomery step divides by 2⁶⁴.
    // As y₀ < 2⁶³ and y₁ < 2⁶², t + k·r < 1.75·2⁶⁴·r < 2³²⁰.
    const POWERS: [[Limbs; 2]; 2] = [signed_powers(64), signed_powers(127)];
    let sign = usize::from(y < 0);
    let (y0, y1) = (magnitude as u64 & u64::MAX >> 1, (magnitude >> 63) as u64);
    let (t, top0) = limbs::mul_word_add(&POWERS[0][sign], y0, &[0; 4]);
    let (t, top1) = limbs::mul_word_add(&POWERS[1][sign], y1, &t);
    let (t, top2) = limbs::mul_word_add(&Fr::PRIME, t[0].wrapping_mul(Fr::MINUS_INVERSE), &t);
    let t = [t[1], t[2], t[3], top0 + top1 + top2];
    let (difference, borrow) = limbs::sub(&t, &Fr::PRIME);
    from_held(limbs::add(&difference, &limbs::keep_if(&Fr::PRIME, borrow)).0)
}

/// `|a|`, and `x` or `r − x` by the sign of `a`. Constant-time in `x`, which is below `r`.
#[inline(always)]
pub(super) fn move_sign(a: i128, x: &Limbs, order: &Limbs) -> ([u64; 1], Limbs) {
    // r − x = !x + (r + 1) mod 2²⁵⁶
    let flip = (a >> 127) as u64;
    let successor = [order[0] + 1, order[1], order[2], order[3]];
    let (signed, _) = limbs::add(
        &x.map(|word| word ^ flip),
        &successor.map(|word| word & flip),
    );
    ([a.unsigned_abs() as u64], signed)
}
