//! Schoolbook arithmetic on decimal digits, which shares nothing with the crate.

use std::fmt;

use proptest::prelude::*;

/// Every number here is a multiple of `10^−PLACES`.
const PLACES: usize = 120;
/// And is far below `10^(LEN − PLACES)`.
const LEN: usize = 300;

/// Digits in ten's complement, the least significant first.
#[derive(Clone, PartialEq, Eq)]
pub struct Fixed(Vec<i64>);

impl Fixed {
    fn carried(mut digits: Vec<i64>) -> Self {
        let mut carry = 0;
        for digit in &mut digits {
            (*digit, carry) = (
                (*digit + carry).rem_euclid(10),
                (*digit + carry).div_euclid(10),
            );
        }
        Self(digits)
    }

    pub fn parse(text: impl ToString) -> Self {
        let text = text.to_string().to_lowercase().replace('d', "e");
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let places = mantissa
            .split_once('.')
            .map_or(0, |(_, fraction)| fraction.len());
        let lowest = (PLACES - places).strict_add_signed(exponent.parse().unwrap());
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let mut digits = vec![0; LEN];
        for (at, digit) in (lowest..).zip(mantissa.chars().rev().filter_map(|c| c.to_digit(10))) {
            digits[at] = sign * i64::from(digit);
        }
        Self::carried(digits)
    }

    pub fn add(&self, other: &Self) -> Self {
        Self::carried(self.0.iter().zip(&other.0).map(|(a, b)| a + b).collect())
    }

    pub fn neg(&self) -> Self {
        Self::carried(self.0.iter().map(|digit| -digit).collect())
    }

    pub fn is_negative(&self) -> bool {
        self.0[LEN - 1] == 9
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() {
            self.neg()
        } else {
            self.clone()
        }
    }

    pub fn mul(&self, other: &Self) -> Self {
        let (a, b, mut digits) = (self.abs(), other.abs(), vec![0; 2 * LEN]);
        for (i, a) in a.0.iter().enumerate().filter(|(_, digit)| **digit != 0) {
            b.0.iter()
                .enumerate()
                .for_each(|(j, b)| digits[i + j] += a * b);
        }
        let product = Self(Self::carried(digits).0[PLACES..][..LEN].to_vec());
        if self.is_negative() == other.is_negative() {
            product
        } else {
            product.neg()
        }
    }

    pub fn is_whole(&self) -> bool {
        self.0[..PLACES].iter().all(|&digit| digit == 0)
    }

    /// `self · 2^twos · 5^fives`.
    pub fn scaled(&self, twos: u16, fives: u16) -> Self {
        let factors = [2]
            .repeat(twos.into())
            .into_iter()
            .chain([5].repeat(fives.into()));
        factors.fold(self.clone(), |x, factor| {
            Self::carried(x.0.iter().map(|digit| digit * factor).collect())
        })
    }
}

impl fmt::Display for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits: String = self.abs().0.iter().rev().map(i64::to_string).collect();
        let (whole, fraction) = digits.split_at(LEN - PLACES);
        let (whole, fraction) = (
            whole.trim_start_matches('0'),
            fraction.trim_end_matches('0'),
        );
        let sign = if self.is_negative() { "-" } else { "" };
        let point = if fraction.is_empty() { "" } else { "." };
        write!(f, "{sign}{whole:0>1}{point}{fraction}")
    }
}

/// Numbers in every notation, of which a few can be multiplied and summed within the field.
pub fn short_text() -> impl Strategy<Value = String> {
    prop_oneof![
        "-?[0-9]{1,2}",
        "[-+]?[0-9]{1,20}",
        "-?[0-9]{0,3}\\.(5|25|125|2|04|0)",
        "[-+]?[0-9]{1,9}\\.[0-9]{0,9}([eEdD][-+]?0?[0-5])?",
    ]
}
