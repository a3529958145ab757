//! 256-bit integers as four 64-bit limbs, least significant first.
//!
//! All of it is `const`, so that constants are derived by the code that computes with them.

use alloc::{format, string::String};

pub(crate) type Limbs = [u64; 4];

/// `a + b + carry`, and the carry out.
#[inline(always)]
pub(crate) const fn adc(a: u64, b: u64, carry: bool) -> (u64, bool) {
    let (sum, first) = a.overflowing_add(b);
    let (sum, second) = sum.overflowing_add(carry as u64);
    (sum, first | second)
}

/// `a − b − borrow`, and the borrow out.
#[inline(always)]
pub(crate) const fn sbb(a: u64, b: u64, borrow: bool) -> (u64, bool) {
    let (difference, first) = a.overflowing_sub(b);
    let (difference, second) = difference.overflowing_sub(borrow as u64);
    (difference, first | second)
}

/// The low and high words of `a·b + c + d`, which is at most `2¹²⁸ − 1`.
#[inline(always)]
pub(crate) const fn mac(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let wide = (a as u128)
        .wrapping_mul(b as u128)
        .wrapping_add(c as u128)
        .wrapping_add(d as u128);
    (wide as u64, (wide >> 64) as u64)
}

/// `a + b mod 2²⁵⁶`, and the carry out.
#[inline(always)]
pub(crate) const fn add(a: &Limbs, b: &Limbs) -> (Limbs, bool) {
    let (s0, carry) = adc(a[0], b[0], false);
    let (s1, carry) = adc(a[1], b[1], carry);
    let (s2, carry) = adc(a[2], b[2], carry);
    let (s3, carry) = adc(a[3], b[3], carry);
    ([s0, s1, s2, s3], carry)
}

/// `a − b mod 2²⁵⁶`, and whether `a < b`.
#[inline(always)]
pub(crate) const fn sub(a: &Limbs, b: &Limbs) -> (Limbs, bool) {
    let (d0, borrow) = sbb(a[0], b[0], false);
    let (d1, borrow) = sbb(a[1], b[1], borrow);
    let (d2, borrow) = sbb(a[2], b[2], borrow);
    let (d3, borrow) = sbb(a[3], b[3], borrow);
    ([d0, d1, d2, d3], borrow)
}

/// `a` if `keep`, else zero. The mask is hidden from the optimiser, which would branch on it.
#[inline(always)]
pub(crate) const fn keep_if(a: &Limbs, keep: bool) -> Limbs {
    let mask = core::hint::black_box((keep as u64).wrapping_neg());
    [a[0] & mask, a[1] & mask, a[2] & mask, a[3] & mask]
}

/// `a·b + c`, as four low limbs and a fifth.
#[inline(always)]
pub(crate) const fn mul_word_add(a: &Limbs, b: u64, c: &Limbs) -> (Limbs, u64) {
    let (t0, carry) = mac(a[0], b, c[0], 0);
    let (t1, carry) = mac(a[1], b, c[1], carry);
    let (t2, carry) = mac(a[2], b, c[2], carry);
    let (t3, carry) = mac(a[3], b, c[3], carry);
    ([t0, t1, t2, t3], carry)
}

/// The high half of `a·b`.
pub(crate) const fn mul_high(a: &Limbs, b: &Limbs) -> Limbs {
    let mut high = [0; 4];
    let mut i = 0;
    while i < 4 {
        let (t, top) = mul_word_add(a, b[i], &high);
        high = [t[1], t[2], t[3], top];
        i += 1;
    }
    high
}

/// `⌊a / divisor⌋` and the remainder.
pub(crate) const fn div_word_vartime(a: &Limbs, divisor: u64) -> (Limbs, u64) {
    let (mut quotient, mut remainder) = ([0; 4], 0);
    let mut i = 4;
    while i > 0 {
        i -= 1;
        let part = (remainder as u128) << 64 | a[i] as u128;
        quotient[i] = (part / divisor as u128) as u64;
        remainder = (part % divisor as u128) as u64;
    }
    (quotient, remainder)
}

pub(crate) const fn from_u128(value: u128) -> Limbs {
    [value as u64, (value >> 64) as u64, 0, 0]
}

/// Reads a constant written as `0x` and 64 lower-case digits.
pub(crate) const fn from_hex(text: &str) -> Limbs {
    let text = text.as_bytes();
    assert!(text.len() == 66);
    let mut limbs = [0; 4];
    let mut i = 0;
    while i < 64 {
        let digit = (text[65 - i] as char)
            .to_digit(16)
            .expect("a hexadecimal digit");
        limbs[i / 16] |= (digit as u64) << (4 * (i % 16));
        i += 1;
    }
    limbs
}

pub(crate) fn from_le_bytes(bytes: &[u8; 32]) -> Limbs {
    let (words, _) = bytes.as_chunks();
    core::array::from_fn(|i| u64::from_le_bytes(words[i]))
}

pub(crate) fn to_le_bytes(limbs: &Limbs) -> [u8; 32] {
    bytemuck::cast(limbs.map(u64::to_le_bytes))
}

/// The position of the highest set bit, plus one.
pub(crate) fn bit_length_vartime(a: &Limbs) -> usize {
    let top = a.iter().rposition(|&limb| limb != 0);
    top.map_or(0, |i| 64 * (i + 1) - a[i].leading_zeros() as usize)
}

pub(crate) fn to_decimal_vartime(a: &Limbs) -> String {
    match div_word_vartime(a, 10u64.pow(19)) {
        ([0, 0, 0, 0], low) => format!("{low}"),
        (high, low) => format!("{}{low:019}", to_decimal_vartime(&high)),
    }
}
