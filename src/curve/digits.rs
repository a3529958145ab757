//! Signed digits of scalars.

use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};

use crate::field::limbs::Limbs;

/// The number of signed digits of `width` bits in an integer of `bits` bits.
pub(crate) const fn digit_count(bits: usize, width: usize) -> usize {
    bits / width + 1
}

/// Digit `index` of `integer` in radix `2^width`, in `[−2^(width−1), 2^(width−1)]` (Booth's recoding).
///
/// A window whose top bit is set borrows from the next, so a digit depends only on its own bits and
/// the one below. The time does not depend on `integer`.
#[inline(always)]
pub(crate) fn digit(integer: &Limbs, width: usize, index: usize) -> i32 {
    let limb = |i: usize| u128::from(integer.get(i).copied().unwrap_or(0));
    let window = match (width * index).checked_sub(1) {
        Some(start) => ((limb(start / 64 + 1) << 64 | limb(start / 64)) >> (start % 64)) as u32,
        None => (integer[0] << 1) as u32,
    };
    // Sign-extend the `width + 1` bits, and add the lowest to the rest.
    let signed = (window << (31 - width)) as i32 >> (31 - width);
    signed.wrapping_add(1) >> 1
}

/// `digit·P` from `multiples = [P, 2P, …]`, or `zero` for 0. It reads every entry, in constant time.
#[inline]
pub(crate) fn look_up<T>(multiples: &[T], zero: T, digit: i32, negate: impl Fn(&T) -> T) -> T
where
    T: ConditionallySelectable,
{
    let sign = digit >> 31;
    let (magnitude, mut found) = ((digit ^ sign).wrapping_sub(sign), zero);
    for (k, multiple) in (1..).zip(multiples) {
        found.conditional_assign(multiple, magnitude.ct_eq(&k));
    }
    T::conditional_select(&found, &negate(&found), Choice::from(sign as u8 & 1))
}

/// The non-adjacent form of a constant: odd digits below `2^(width−1)` in size, lowest first.
pub(crate) const fn non_adjacent_form<const LEN: usize>(mut k: i128, width: u32) -> [i8; LEN] {
    let (mut digits, mut i) = ([0; LEN], 0);
    while k != 0 {
        if k & 1 == 1 {
            digits[i] = (k << (128 - width) >> (128 - width)) as i8;
        }
        k = (k - digits[i] as i128) >> 1;
        i += 1;
    }
    assert!(i == LEN);
    digits
}
