//! A matrix of exact numbers.

use alloc::vec::Vec;
use core::ops::Range;

use super::values::{Values, filled, from_fn, reserve};
use super::{Error, MAX_DIMENSION, MAX_SPARSE_ENTRIES, Number, Place};
use crate::linalg::Buffer;

/// A dense or sparse matrix of exact numbers. [`encode`](Self::encode) makes it an operator.
#[derive(Clone, Debug)]
pub struct Matrix {
    rows: usize,
    cols: usize,
    /// A dense matrix has them row after row.
    values: Values,
    /// The row and column of each value of a sparse matrix, in any order and with repeats.
    positions: Option<Vec<[u32; 2]>>,
}

impl Matrix {
    /// The dense matrix with these entries, row after row: integers, floats or [`Number`]s.
    pub fn dense<T>(
        rows: usize,
        cols: usize,
        entries: impl IntoIterator<Item = T>,
    ) -> Result<Self, Error>
    where
        T: TryInto<Number, Error: Into<Error>>,
    {
        Self::from_parts(rows, cols, Values::collect(entries)?, None)
    }

    /// The sparse matrix with these `(row, column, value)` entries, counted from 0, in any order.
    /// The values at a repeated position are summed.
    pub fn sparse<T>(
        rows: usize,
        cols: usize,
        entries: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self, Error>
    where
        T: TryInto<Number, Error: Into<Error>>,
    {
        let (mut values, mut positions) = (Values::default(), Vec::new());
        for (row, col, value) in entries {
            if row >= rows || col >= cols {
                return Err(Error::Index(Place { row, col }));
            }
            values.push(value.try_into().map_err(Into::into)?)?;
            reserve(&mut positions, 1)?;
            positions.push([row as u32, col as u32]);
        }
        Self::from_parts(rows, cols, values, Some(positions))
    }

    /// The caller has checked that each value has one position, within the dimensions.
    pub(crate) fn from_parts(
        rows: usize,
        cols: usize,
        values: Values,
        positions: Option<Vec<[u32; 2]>>,
    ) -> Result<Self, Error> {
        Self::check_dimensions(rows as u64, cols as u64)?;
        if positions.is_none() {
            Error::count("entries", rows.saturating_mul(cols), values.len())?;
        } else if values.len() > MAX_SPARSE_ENTRIES {
            return Err(Error::Entries);
        }
        Ok(Self {
            rows,
            cols,
            values,
            positions,
        })
    }

    pub(crate) fn check_dimensions(rows: u64, cols: u64) -> Result<(usize, usize), Error> {
        let allowed = 1..=MAX_DIMENSION as u64;
        if allowed.contains(&rows) && allowed.contains(&cols) {
            Ok((rows as usize, cols as usize))
        } else {
            Err(Error::Dimensions { rows, cols })
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// Whether only some entries are stored.
    pub fn is_sparse(&self) -> bool {
        self.positions.is_some()
    }

    /// The stored `(row, column, value)` entries. A sparse matrix may repeat a position.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (usize, usize, Number)> {
        (0..self.values.len()).map(|at| {
            let [row, col] = match &self.positions {
                Some(positions) => positions[at].map(|index| index as usize),
                None => [at / self.cols, at % self.cols],
            };
            (row, col, self.values.get(at).into_owned())
        })
    }

    /// Puts the entries in order, and sums those at the same position.
    pub(super) fn into_rows(self) -> Result<Rows, Error> {
        let mut rows = Rows {
            rows: self.rows,
            cols: self.cols,
            values: self.values,
            pattern: None,
        };
        let Some(positions) = self.positions else {
            return Ok(rows);
        };

        // A counting sort by row. `offsets[i]` moves from the end of row `i` down to its start.
        let mut offsets = filled(0, self.rows + 1)?;
        positions
            .iter()
            .for_each(|&[i, _]| offsets[i as usize] += 1);
        (0..self.rows).for_each(|i| offsets[i + 1] += offsets[i]);
        // A key is a column above the index of a value.
        let key = |col: u32, at: usize| (u64::from(col) << 32) + at as u64;
        let (col, index) = (
            |key: u64| (key >> 32) as u32,
            |key: u64| key as u32 as usize,
        );
        let mut keys = Buffer::zeroed::<u64>(positions.len())?;
        let keys = keys.as_mut_slice();
        for (at, [i, j]) in positions.into_iter().enumerate().rev() {
            offsets[i as usize] -= 1;
            keys[offsets[i as usize]] = key(j, at);
        }

        // Repeats give way to their sum, a new value at the end. With those there are still fewer
        // than 2³² values.
        let mut len = 0;
        for i in 0..self.rows {
            let span = offsets[i]..offsets[i + 1];
            keys[span.clone()].sort_unstable();
            offsets[i] = len;
            let mut at = span.start;
            while let Some(repeats) = keys[at..span.end]
                .chunk_by(|&a, &b| col(a) == col(b))
                .next()
            {
                at += repeats.len();
                keys[len] = if let [only] = *repeats {
                    only
                } else {
                    let terms = repeats.iter().map(|&key| rows.values.get(index(key)));
                    let sum = terms.fold(Number::ZERO, |sum, term| &sum + &term);
                    rows.values.push(sum)?;
                    key(col(repeats[0]), rows.values.len() - 1)
                };
                len += 1;
            }
        }
        offsets[self.rows] = len;
        rows.values = rows.values.gathered(len, |at| index(keys[at]))?;
        rows.pattern = Some((offsets, from_fn(len, 0, |at| col(keys[at]))?));
        Ok(rows)
    }
}

/// A matrix with its values row after row, and each position once.
pub(super) struct Rows {
    pub(super) rows: usize,
    pub(super) cols: usize,
    pub(super) values: Values,
    /// The start of each row, then the end; and the column of each value.
    pub(super) pattern: Option<(Vec<usize>, Vec<u32>)>,
}

impl Rows {
    /// Where row `i` is among the values.
    pub(super) fn span(&self, i: usize) -> Range<usize> {
        match &self.pattern {
            Some((offsets, _)) => offsets[i]..offsets[i + 1],
            None => i * self.cols..(i + 1) * self.cols,
        }
    }

    /// The position of a value.
    pub(super) fn place(&self, at: usize) -> Place {
        let (row, col) = match &self.pattern {
            Some((offsets, columns)) => (
                offsets[1..].partition_point(|&end| end <= at),
                columns[at] as usize,
            ),
            None => (at / self.cols, at % self.cols),
        };
        Place { row, col }
    }
}
