//! Unreduced sums of products. Everything here is constant-time.

use bytemuck::{Pod, Zeroable};

use crate::field::limbs::Limbs;

/// A 576-bit unsigned integer: room for `2⁶⁴` products of any two 256-bit integers.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub(in crate::linalg) struct Sum(pub(super) [u64; 9]);

impl zeroize::DefaultIsZeroes for Sum {}

impl Sum {
    /// How many terms to give [`add_products`](Self::add_products) at once: enough to hide its
    /// fixed cost, and few enough that they stay in the first cache between its passes.
    pub(in crate::linalg) const RUN: usize = 32;

    /// Adds `Σ a·b` over the `terms`, where `a` has `N ≤ 4` words.
    ///
    /// Each word of the result takes a pass over the terms, so that three registers hold all that
    /// is carried. They overflow only after `2⁶²` terms.
    #[inline(always)]
    pub(in crate::linalg) fn add_products<const N: usize>(
        &mut self,
        terms: impl Iterator<Item = ([u64; N], Limbs)> + Clone,
    ) {
        let mut carry = 0u128;
        macro_rules! passes {
            ($($k:literal)*) => {$({
                let (mut low, mut high) = (carry.wrapping_add(self.0[$k].into()), 0u64);
                if $k < N + 3 {
                    for (a, b) in terms.clone() {
                        for i in usize::saturating_sub($k, 3)..N.min($k + 1) {
                            let product = u128::from(a[i]) * u128::from(b[$k - i]);
                            let overflow;
                            (low, overflow) = low.overflowing_add(product);
                            high = high.wrapping_add(u64::from(overflow));
                        }
                    }
                }
                self.0[$k] = low as u64;
                carry = low >> 64 | u128::from(high) << 64;
            })*};
        }
        passes!(0 1 2 3 4 5 6 7);
        self.0[8] = self.0[8].wrapping_add(carry as u64);
    }

    /// Adds `Σ digits[k]·2^(radix·k)`, which must not be negative. `radix` is below 64, the digits
    /// are below `2¹²⁶` in magnitude, and `radix·(N + 2) ≤ 576`.
    #[cfg(ifma)]
    #[inline(always)]
    pub(super) fn add_digits<const N: usize>(&mut self, digits: [i128; N], radix: usize) {
        let mut words = [0; 10];
        let mut carry = 0;
        let mut put = |k: usize, digit: i128| {
            carry = digit.wrapping_add(carry);
            let shifted = u128::from(carry as u64 & ((1 << radix) - 1)) << (radix * k % 64);
            words[radix * k / 64] |= shifted as u64;
            words[radix * k / 64 + 1] |= (shifted >> 64) as u64;
            carry >>= radix;
        };
        // The last carry is below 2^(2·radix) for every caller, so two more digits hold it.
        for (k, digit) in digits.into_iter().enumerate() {
            put(k, digit);
        }
        put(N, 0);
        put(N + 1, 0);
        let mut overflow = false;
        for (word, addend) in self.0.iter_mut().zip(words) {
            (*word, overflow) = word.carrying_add(addend, overflow);
        }
    }
}
