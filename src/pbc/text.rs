//! PBC's decimal text: numbers, and bracketed lists of them.

use alloc::{format, string::String, string::ToString, vec::Vec};

use crate::curve::DecodeError;
use crate::field::limbs::{self, Limbs};
use crate::field::{Fp2, Modulus, Montgomery};

/// A value that PBC prints as a number or as a list.
pub trait Text: Sized {
    /// The text of `element_snprint`.
    fn print(&self) -> String;

    /// Takes one value from the front of `text`.
    fn take(text: &mut &str) -> Result<Self, DecodeError>;

    /// Reads one value, with any spacing and nothing after it.
    fn parse(mut text: &str) -> Result<Self, DecodeError> {
        let value = Self::take(&mut text)?;
        text.trim()
            .is_empty()
            .then_some(value)
            .ok_or(DecodeError::Syntax)
    }
}

/// Takes a decimal integer from the front of `text`.
fn take_integer(text: &mut &str) -> Result<Limbs, DecodeError> {
    let start = text.trim_start();
    let (digits, rest) = start.split_at(start.bytes().take_while(u8::is_ascii_digit).count());
    if digits.is_empty() {
        return Err(DecodeError::Syntax);
    }
    *text = rest;
    digits.bytes().try_fold([0; 4], |integer, digit| {
        match limbs::mul_word_add(&integer, 10, &[u64::from(digit - b'0'), 0, 0, 0]) {
            (integer, 0) => Ok(integer),
            _ => Err(DecodeError::NotReduced),
        }
    })
}

fn take_symbol(text: &mut &str, symbol: char) -> Result<(), DecodeError> {
    *text = text
        .trim_start()
        .strip_prefix(symbol)
        .ok_or(DecodeError::Syntax)?;
    Ok(())
}

impl<M: Modulus> Text for Montgomery<M> {
    fn print(&self) -> String {
        self.to_string()
    }

    fn take(text: &mut &str) -> Result<Self, DecodeError> {
        Self::from_canonical(take_integer(text)?)
            .into_option()
            .ok_or(DecodeError::NotReduced)
    }
}

impl<T: Text + Copy + Default, const N: usize> Text for [T; N] {
    fn print(&self) -> String {
        format!(
            "[{}]",
            self.iter().map(T::print).collect::<Vec<_>>().join(", ")
        )
    }

    fn take(text: &mut &str) -> Result<Self, DecodeError> {
        let mut items = [T::default(); N];
        for (i, item) in items.iter_mut().enumerate() {
            take_symbol(text, if i == 0 { '[' } else { ',' })?;
            *item = T::take(text)?;
        }
        take_symbol(text, ']').map(|()| items)
    }
}

impl Text for Fp2 {
    fn print(&self) -> String {
        [self.c0, self.c1].print()
    }

    fn take(text: &mut &str) -> Result<Self, DecodeError> {
        Text::take(text).map(|[c0, c1]: [_; 2]| Self::new(c0, c1))
    }
}
