//! Many inversions for the price of one, and a fast inversion for public values.
//!
//! The latter is Bernstein and Yang's division step ("Fast constant-time gcd computation and modular
//! inversion", 2019) with early exits. Its plain twin is Fermat's, in [`Field::invert`].

use alloc::vec::Vec;

use ff::Field;
use zeroize::{Zeroize, Zeroizing};

use super::limbs;
use super::{Modulus, Montgomery};

/// Replaces each value by its inverse, with one call of `invert` (Montgomery's trick).
///
/// No value may be zero. The time is constant if that of `invert` is.
pub(crate) fn invert_all<F: Field + Zeroize>(values: &mut [F], invert: impl FnOnce(&F) -> F) {
    let mut prefixes = Zeroizing::new(Vec::with_capacity(values.len()));
    let mut product = F::ONE;
    for value in values.iter() {
        prefixes.push(product);
        product *= value;
    }
    let mut inverse = invert(&product);
    for (value, prefix) in values.iter_mut().zip(prefixes.iter()).rev() {
        (*value, inverse) = (inverse * prefix, inverse * *value);
    }
}

/// A 320-bit integer in two's complement.
type Signed = [u64; 5];

/// A row `(a, b)` of the matrix of 62 division steps, scaled by `2⁶²`. `|a| + |b| ≤ 2⁶²`.
type Row = (i64, i64);

impl<M: Modulus> Montgomery<M> {
    /// `1/self`, or zero for zero.
    pub(crate) fn invert_vartime(&self) -> Self {
        let extend = |[a, b, c, d]: [u64; 4]| [a, b, c, d, 0];
        // With raw = self·2²⁵⁶: 4^rounds·(d, e)·self = (f, g) mod q, and gcd(f, g) = gcd(q, raw).
        let (mut f, mut g) = (extend(Self::PRIME), extend(self.0));
        let (mut d, mut e) = (Self::ZERO, Self::RADIX);
        let (mut delta, mut rounds) = (1, 0);
        while g != [0; 5] {
            let (upper, lower) = division_steps(&mut delta, f[0], g[0]);
            (f, g) = (combine(upper, &f, &g), combine(lower, &f, &g));
            (d, e) = (Self::combine(upper, d, e), Self::combine(lower, d, e));
            rounds += 1;
        }
        // Now f = ±1.
        let inverse = d * Self::from(1 << rounds).square();
        if (f[4] as i64) < 0 { -inverse } else { inverse }
    }

    /// `(a·d + b·e) / 2⁶⁴`.
    fn combine((a, b): Row, d: Self, e: Self) -> Self {
        let signed = |x: Self, factor: i64| if factor < 0 { -x } else { x };
        // The sum is below 2⁶²·q, so one Montgomery step leaves less than 2q.
        let (t, first) = limbs::mul_word_add(&signed(d, a).0, a.unsigned_abs(), &[0; 4]);
        let (t, second) = limbs::mul_word_add(&signed(e, b).0, b.unsigned_abs(), &t);
        let (t, carry) = Self::shift_out(t, first + second);
        Self::reduce_once(t, carry)
    }
}

/// The matrix of the next 62 steps, which the low words of `f` (odd) and `g` determine.
///
/// A step maps `(δ, f, g)` to `(1 − δ, g, (g − f)/2)` if `δ > 0` and `g` is odd, and otherwise to
/// `(1 + δ, f, (g + (g mod 2)·f)/2)`.
fn division_steps(delta: &mut i64, mut f: u64, mut g: u64) -> (Row, Row) {
    let (mut upper, mut lower): (Row, Row) = ((1, 0), (0, 1));
    let mut left = 62;
    loop {
        let halvings = i64::from(g.trailing_zeros()).min(left);
        g >>= halvings;
        upper = (upper.0 << halvings, upper.1 << halvings);
        *delta += halvings;
        left -= halvings;
        if left == 0 {
            return (upper, lower);
        }
        if *delta > 0 {
            *delta = -*delta;
            (f, g) = (g, f.wrapping_neg());
            (upper, lower) = (lower, (-upper.0, -upper.1));
        }
        // The next 1 − δ steps do not swap, so take up to six at once: f·(f² − 2) = −1/f mod 2⁶.
        let mask = (1 << (1 - *delta).min(left).min(6)) - 1;
        let k = g
            .wrapping_mul(f)
            .wrapping_mul(f.wrapping_mul(f).wrapping_sub(2))
            & mask;
        g = g.wrapping_add(f.wrapping_mul(k));
        lower = (lower.0 + upper.0 * k as i64, lower.1 + upper.1 * k as i64);
    }
}

/// `(a·f + b·g) / 2⁶²`, which is whole, and at most `q` in size.
fn combine((a, b): Row, f: &Signed, g: &Signed) -> Signed {
    // The numerator is below 2³¹⁸ in size, so it is enough to know it modulo 2³²⁰.
    let (mut sum, mut carry) = ([0; 5], 0i128);
    for i in 0..5 {
        carry += i128::from(a) * i128::from(f[i]) + i128::from(b) * i128::from(g[i]);
        sum[i] = carry as u64;
        carry >>= 64;
    }
    let limb = |i: usize| sum[i] >> 62 | sum[i + 1] << 2;
    [
        limb(0),
        limb(1),
        limb(2),
        limb(3),
        (sum[4] as i64 >> 62) as u64,
    ]
}
