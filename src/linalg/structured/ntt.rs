//! Correlation by number-theoretic transforms.
//!
//! The scalar field need not have roots of unity, so each `yᵢ = Σⱼ h[i + j]·xⱼ` is found as an
//! integer: modulo [`PRIMES`] word-size primes, then by the Chinese remainder theorem.
//!
//! A transform's tables take 32 bytes a point and prime, so `x` and `y` are cut into blocks of `L`.
//! Block `a` of `y` is the sum over `b` of block `b` of `x` correlated with the `2L` entries of `h`
//! from `(a + b)·L` on. Each block and each such window is transformed once.

use alloc::vec::Vec;
use core::{array, fmt};

use tfhe_ntt::prime::largest_prime_in_arithmetic_progression64;
use tfhe_ntt::prime64::Plan;
use zeroize::{Zeroize, Zeroizing};

use super::TASK;
use crate::field::{Scalar, limbs::Limbs};
use crate::linalg::kernel::residue::Reducer;
use crate::linalg::kernel::sum::Sum;
use crate::linalg::{Buffer, Error};
use crate::parallel;

/// The number of primes, each just below `2⁵⁰`. Their product `M` is above `2⁵⁴⁹`, and `yᵢ`, a sum of
/// fewer than `2³²` products of 256-bit integers, is below `2⁵⁴⁴`.
const PRIMES: usize = 11;

/// The most blocks in the shorter of `x` and `y`. A constant keeps the cost quasi-linear.
const BLOCKS: usize = 16;

/// The least `L`.
const MIN_BLOCK: usize = 64;

/// Each prime is 1 modulo this, and so modulo `4L`, as a negacyclic transform of `2L` points needs.
const ROOTS: u64 = 4 * (1 << 32) / BLOCKS as u64;

/// The number of points of every spectrum that are multiplied together while they are in cache.
const TILE: usize = 512;

/// The primes, in descending order.
fn primes() -> [u64; PRIMES] {
    let mut p = 1 << 50;
    array::from_fn(|_| {
        p = largest_prime_in_arithmetic_progression64(ROOTS, 1, 0, p - 1).expect("enough primes");
        p
    })
}

/// Takes 256-bit integers to their residues modulo `p`, times a constant.
struct Residues {
    p: u64,
    /// `p⁻¹ mod 2⁶⁴`
    inverse: u64,
    /// `−constant·2¹²⁸·2⁶⁴ᵏ mod p`, for word `k`.
    weights: Limbs,
}

impl Residues {
    fn new(p: u64, constant: u64) -> Self {
        let radix = ((1 << 64) % u128::from(p)) as u64;
        let weight = |k| product(p - constant, power(radix, k as u64 + 2, p), p);
        // Newton's step doubles the correct bits, of which `p` as its own inverse has three.
        let step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x)));
        Self {
            p,
            inverse: (0..5).fold(p, step),
            weights: array::from_fn(weight),
        }
    }

    /// `constant·words mod p`, below `p`. Nothing is compared, so there is nothing to branch on.
    #[inline]
    fn of(&self, words: &Limbs) -> u64 {
        let wide = |a: u64, b: u64| u128::from(a) * u128::from(b);
        // (k·p − t)/2⁶⁴ for k = t/p mod 2⁶⁴: this is −t/2⁶⁴ mod p, and below p.
        let shift = |t: u64| (wide(t.wrapping_mul(self.inverse), self.p) >> 64) as u64;
        // t < 4·2⁶⁴·p
        let terms = words.iter().zip(self.weights);
        let t = terms.fold(0, |t: u128, (&a, b)| t.wrapping_add(wide(a, b)));
        // t/2⁶⁴ mod p, below 5p
        let high = ((t >> 64) as u64).wrapping_add(self.p);
        shift(high.wrapping_sub(shift(t as u64)))
    }
}

/// `a·b mod p`, for public numbers.
fn product(a: u64, b: u64, p: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(p)) as u64
}

/// `base^exponent mod p`, for public numbers.
fn power(base: u64, exponent: u64, p: u64) -> u64 {
    tfhe_ntt::prime::exp_mod64(tfhe_ntt::fastdiv::Div64::new(p), base, exponent)
}

/// A transform of `2L` points modulo each prime.
#[derive(Clone)]
pub(super) struct Transforms {
    block: usize,
    plans: Vec<Plan>,
}

impl Transforms {
    /// For correlations in which the shorter of `x` and `y` has `short < 2³²` entries.
    pub(super) fn new(short: usize) -> Self {
        let block = short.div_ceil(BLOCKS).next_power_of_two().max(MIN_BLOCK);
        let primes = primes();
        let plan = |k: usize| Plan::try_new(2 * block, primes[k]).expect("4L divides p − 1");
        Self {
            block,
            plans: parallel::map(PRIMES, plan),
        }
    }

    /// The twin of [`schoolbook`](super::correlation::schoolbook).
    pub(super) fn correlate<F: Scalar>(
        &self,
        h: &[Limbs],
        x: &[Limbs],
        y: &mut [F],
    ) -> Result<(), Error> {
        let (l, m) = (self.block, y.len());
        let (x_blocks, y_blocks) = (x.len().div_ceil(l), m.div_ceil(l));
        let mut windows = Rows::new(x_blocks + y_blocks - 1, 2 * l)?;
        let mut blocks = Rows::new(x_blocks, 2 * l)?;
        let mut sums = Rows::new(y_blocks, 2 * l)?;
        let mut digits = Rows::new(PRIMES, m)?;

        for (k, plan) in self.plans.iter().enumerate() {
            // `h` takes the factors 1/2L of the inverse transform and (M/p)⁻¹ of the remainders.
            let p = plan.modulus();
            let divisor = self.others(k).fold(2 * l as u64, |d, q| product(d, q, p));
            let residues = Residues::new(p, power(divisor, p - 2, p));
            windows.for_each(|c, window| {
                fill(window.iter_mut(), &h[c * l..], &residues);
                plan.fwd(window);
            });

            // With each block reversed, yᵢ is coefficient L − 1 + i of a product of polynomials.
            // That has degree below 3L − 1, so modulo z²ᴸ + 1 only lower ones are disturbed.
            let residues = Residues::new(p, 1);
            blocks.for_each(|b, block| {
                let (low, high) = block.split_at_mut(l);
                fill(low.iter_mut().rev(), &x[b * l..], &residues);
                high.fill(0);
                plan.fwd(block);
            });

            sums.for_each_group(|first, group| {
                for start in (0..2 * l).step_by(TILE) {
                    let tile = start..(start + TILE).min(2 * l);
                    for (a, sum) in (first..).zip(&mut *group) {
                        let sum = &mut sum[tile.clone()];
                        sum.fill(0);
                        for b in 0..x_blocks {
                            let window = &windows.row(a + b)[tile.clone()];
                            plan.mul_accumulate(sum, window, &blocks.row(b)[tile.clone()]);
                        }
                    }
                }
                group.iter_mut().for_each(|sum| plan.inv(sum));
            });

            for (a, digits) in digits.row_mut(k).chunks_mut(l).enumerate() {
                digits.copy_from_slice(&sums.row(a)[l - 1..][..digits.len()]);
            }
        }
        self.recombine(&digits, y);
        Ok(())
    }

    /// The factors of `M/pₖ`.
    fn others(&self, k: usize) -> impl Iterator<Item = u64> {
        let plans = self.plans[..k].iter().chain(&self.plans[k + 1..]);
        plans.map(Plan::modulus)
    }

    /// `y = Σ vₖ·M/pₖ − q·M`, from the digits `vₖ = y·(M/pₖ)⁻¹ mod pₖ`.
    ///
    /// `Σ vₖ/pₖ = q + y/M` and `y/M < 2⁻⁵`, so that sum rounds to `q`. It is taken with 112
    /// fractional bits: it stays below `2¹¹⁶`, and falls short by less than `2⁻⁵⁸`.
    fn recombine<F: Scalar>(&self, digits: &Rows, y: &mut [F]) {
        let prime = |k: usize| self.plans[k].modulus();
        let cofactor = |k| self.others(k).map(F::from).product::<F>();
        let cofactors: [Limbs; PRIMES] = array::from_fn(|k| cofactor(k).to_words());
        let minus_m = (-cofactor(0) * F::from(prime(0))).to_words();
        let reciprocals: [u64; PRIMES] =
            array::from_fn(|k| ((1 << 112) / u128::from(prime(k))) as u64);
        let digits: [&[u64]; PRIMES] = array::from_fn(|k| digits.row(k));
        let reducer = Reducer::new();
        parallel::for_each_chunk(y, TASK, |first, y| {
            for (i, y) in (first..).zip(y) {
                let v = digits.iter().map(|digits| digits[i]);
                let fractions = v.clone().zip(reciprocals);
                let fractions = fractions.map(|(v, c)| u128::from(v) * u128::from(c));
                let q = (fractions.fold(1 << 111, u128::wrapping_add) >> 112) as u64;
                let mut sum = Zeroizing::new(Sum::default());
                sum.add_products(v.zip(&cofactors).map(|(v, c)| ([v], *c)));
                sum.add_products([([q], minus_m)].into_iter());
                *y = reducer.reduce(&sum);
            }
        });
    }
}

impl fmt::Debug for Transforms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "transforms of {} points", 2 * self.block)
    }
}

/// Writes the residues of `integers` to `slots`, and zeros once they run out.
fn fill<'a>(mut slots: impl Iterator<Item = &'a mut u64>, integers: &[Limbs], residues: &Residues) {
    for (words, slot) in integers.iter().zip(&mut slots) {
        *slot = residues.of(words);
    }
    slots.for_each(|slot| *slot = 0);
}

/// Rows of words, which wipe themselves.
struct Rows {
    words: Buffer,
    len: usize,
    /// Rows a power of two apart would compete for the same sets of the cache.
    stride: usize,
}

impl Rows {
    fn new(count: usize, len: usize) -> Result<Self, Error> {
        let stride = len + (len / 8).min(TILE);
        let words = Buffer::zeroed::<u64>(count.saturating_mul(stride))?;
        Ok(Self { words, len, stride })
    }

    fn row(&self, i: usize) -> &[u64] {
        &self.words.as_slice()[i * self.stride..][..self.len]
    }

    fn row_mut(&mut self, i: usize) -> &mut [u64] {
        &mut self.words.as_mut_slice()[i * self.stride..][..self.len]
    }

    /// Calls `task(i, row i)` on every row.
    fn for_each(&mut self, task: impl Fn(usize, &mut [u64]) + Sync) {
        self.for_each_group(|first, group| (first..).zip(group).for_each(|(i, row)| task(i, row)));
    }

    /// Calls `task(first, rows from first on)` on one group of rows for each thread.
    fn for_each_group(&mut self, task: impl Fn(usize, &mut [&mut [u64]]) + Send + Sync) {
        let rows = self.words.as_mut_slice().chunks_mut(self.stride);
        let mut rows: Vec<_> = rows.map(|row| &mut row[..self.len]).collect();
        let share = rows.len().div_ceil(parallel::threads());
        parallel::for_each_chunk(&mut rows, share.max(TASK / self.len), task);
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        self.words.as_mut_slice::<u64>().zeroize();
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use crypto_bigint::{NonZero, U64, U256};
    use ff::Field;
    use proptest::prelude::*;
    use rand::RngExt;

    use super::super::correlation::schoolbook;
    use super::*;
    use crate::field::Fr;
    use crate::linalg::view::MAX_DIMENSION;
    use crate::testing::{config, rng};

    #[test]
    fn the_primes_serve_the_largest_dimensions() {
        let bits: f64 = primes().iter().map(|&p| (p as f64).log2()).sum();
        assert!(bits > 549.0);
        assert!(primes().is_sorted_by(|a, b| a > b) && primes()[0] < 1 << 50);
        let block = MAX_DIMENSION.div_ceil(BLOCKS).next_power_of_two() as u64;
        assert!(primes().iter().all(|p| p % (4 * block) == 1));
    }

    #[test]
    fn remainders_recombine_at_both_ends_of_their_range() {
        // 0, 1, and 2⁵⁴⁴ − 1, which no test could reach through a product.
        let transforms = Transforms::new(1);
        let mut digits = Rows::new(PRIMES, 3).unwrap();
        for (k, p) in primes().into_iter().enumerate() {
            let cofactor = transforms.others(k).fold(1, |c, q| product(c, q, p));
            let digit = |y| product(y, power(cofactor, p - 2, p), p);
            let row = [0, 1, power(2, 544, p) - 1].map(digit);
            digits.row_mut(k).copy_from_slice(&row);
        }
        let mut y = [Fr::ZERO; 3];
        transforms.recombine(&digits, &mut y);
        let two = Fr::from(2);
        let held = [Fr::ZERO, Fr::ONE, two.pow([544]) - Fr::ONE];
        assert_eq!(y.map(|y| y * two.pow([256])), held);
    }

    fn word() -> impl Strategy<Value = u64> {
        prop_oneof![Just(0), Just(u64::MAX), any::<u64>()]
    }

    proptest! {
        #![proptest_config(config(256))]

        #[test]
        fn residues_are_remainders(words in [word(), word(), word(), word()], c in 1..1u64 << 49) {
            for p in primes() {
                let integer = U256::from_le_slice(words.map(u64::to_le_bytes).as_flattened());
                let remainder = integer.rem(&NonZero::new(U64::from(p)).unwrap());
                let residues = Residues::new(p, c);
                prop_assert_eq!(residues.of(&words), product(remainder.into(), c, p));
                prop_assert_eq!(residues.of(&[p, 0, p, 0]), 0);
            }
        }
    }

    proptest! {
        #![proptest_config(config(24))]

        #[test]
        fn transforms_equal_the_schoolbook(m in 1..300usize, n in 1..300usize, full: bool, seed: u64) {
            let mut rng = rng(seed);
            let mut draw = |_| if full { [u64::MAX; 4] } else { rng.random() };
            let h: Vec<Limbs> = (1..m + n).map(&mut draw).collect();
            let x: Vec<Limbs> = (0..n).map(&mut draw).collect();
            let (mut fast, mut plain) = (vec![Fr::ZERO; m], vec![Fr::ZERO; m]);
            Transforms::new(m.min(n)).correlate(&h, &x, &mut fast).unwrap();
            schoolbook(&h, &x, &mut plain);
            prop_assert_eq!(fast, plain);
        }
    }
}
