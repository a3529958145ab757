//! A list of numbers, at four bytes each while they are small integers.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::mem;

use super::{Error, Number};
use crate::parallel;

/// About how many numbers a thread takes at a time.
pub(crate) const TASK: usize = 1 << 14;

/// A list of numbers. Growing it reports a lack of memory.
#[derive(Clone, Debug)]
pub(crate) enum Values {
    Small(Vec<i32>),
    Any(Vec<Number>),
}

impl Default for Values {
    fn default() -> Self {
        Self::Small(Vec::new())
    }
}

/// Makes room for `more` items.
#[inline(always)]
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Error> {
    if more <= items.capacity() - items.len() {
        return Ok(());
    }
    items.try_reserve(more).map_err(|_| Error::Memory)
}

/// `len` copies of `item`.
pub(super) fn filled<T: Clone>(item: T, len: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    reserve(&mut items, len)?;
    items.resize(len, item);
    Ok(items)
}

impl Values {
    pub(super) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Self, Error>
    where
        T: TryInto<Number, Error: Into<Error>>,
    {
        let mut values = Self::default();
        for item in items {
            values.push(item.try_into().map_err(Into::into)?)?;
        }
        Ok(values)
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Small(small) => small.len(),
            Self::Any(numbers) => numbers.len(),
        }
    }

    #[inline]
    pub(crate) fn get(&self, at: usize) -> Cow<'_, Number> {
        match self {
            Self::Small(small) => Cow::Owned(small[at].into()),
            Self::Any(numbers) => Cow::Borrowed(&numbers[at]),
        }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, number: Number) -> Result<(), Error> {
        if let Self::Small(small) = self
            && let Some(value) = number.to_i32()
        {
            reserve(small, 1)?;
            small.push(value);
        } else {
            self.widened(1)?.push(number);
        }
        Ok(())
    }

    /// Moves all of `other` to the end.
    #[cfg(feature = "files")]
    pub(crate) fn append(&mut self, mut other: Self) -> Result<(), Error> {
        if let (Self::Small(small), Self::Small(more)) = (&mut *self, &mut other) {
            reserve(small, more.len())?;
            small.append(more);
        } else {
            self.widened(other.len())?.append(other.widened(0)?);
        }
        Ok(())
    }

    /// The list in its general form, with room for `more`.
    #[inline(always)]
    fn widened(&mut self, more: usize) -> Result<&mut Vec<Number>, Error> {
        if let Self::Small(small) = self {
            let mut numbers = Vec::new();
            reserve(&mut numbers, small.len())?;
            numbers.extend(small.iter().map(|&value| Number::from(value)));
            *self = Self::Any(numbers);
        }
        let Self::Any(numbers) = self else {
            unreachable!("the list was widened above")
        };
        reserve(numbers, more)?;
        Ok(numbers)
    }

    /// The list of the numbers at `index(0), …, index(len − 1)`.
    pub(super) fn gathered(
        &self,
        len: usize,
        index: impl Fn(usize) -> usize + Sync,
    ) -> Result<Self, Error> {
        Ok(match self {
            Self::Small(small) => Self::Small(from_fn(len, 0, |at| small[index(at)])?),
            Self::Any(numbers) => {
                Self::Any(from_fn(len, Number::ZERO, |at| numbers[index(at)].clone())?)
            }
        })
    }

    /// Turns a `rows × cols` array, row after row, into its transpose.
    pub(crate) fn transposed(self, rows: usize, cols: usize) -> Result<Self, Error> {
        Ok(match self {
            _ if rows.min(cols) == 1 => self,
            Self::Small(small) => Self::Small(transposed(small, rows, cols, 0)?),
            Self::Any(numbers) => Self::Any(transposed(numbers, rows, cols, Number::ZERO)?),
        })
    }
}

pub(super) fn from_fn<T: Clone + Send>(
    len: usize,
    zero: T,
    item: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>, Error> {
    let mut items = filled(zero, len)?;
    fill(&mut items, item);
    Ok(items)
}

/// Sets each slot to `item` of its index, on all threads.
pub(super) fn fill<T: Send>(slots: &mut [T], item: impl Fn(usize) -> T + Sync) {
    parallel::for_each_chunk(slots, TASK, |start, slots| {
        (start..).zip(slots).for_each(|(at, slot)| *slot = item(at));
    });
}

fn transposed<T: Clone>(
    mut from: Vec<T>,
    rows: usize,
    cols: usize,
    zero: T,
) -> Result<Vec<T>, Error> {
    // A band of rows at a time, so that both sides use whole cache lines.
    const BAND: usize = 16;
    let mut to = filled(zero, from.len())?;
    for top in (0..rows).step_by(BAND) {
        for j in 0..cols {
            for i in top..rows.min(top + BAND) {
                mem::swap(&mut to[j * rows + i], &mut from[i * cols + j]);
            }
        }
    }
    Ok(to)
}
