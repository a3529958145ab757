//! Matrices that are stored by diagonals.

use alloc::vec::Vec;

use super::{TASK, Transposable, zeros};
use crate::field::Scalar;
use crate::linalg::view::{check_dimensions, check_length};
use crate::linalg::{Error, Operator};
use crate::parallel;

/// A square matrix that is zero off its diagonal.
#[derive(Clone, Debug)]
pub struct Diagonal<F>(Banded<F>);

impl<F: Scalar> Diagonal<F> {
    /// The matrix whose entry `(i, i)` is `entries[i]`.
    pub fn new(entries: impl Into<Vec<F>>) -> Result<Self, Error> {
        let entries = entries.into();
        Banded::new(entries.len(), entries.len(), [(0, entries)]).map(Self)
    }
}

/// A matrix that is zero off a few diagonals, which need not be adjacent.
///
/// ```
/// use matproof::{field::Fr, linalg::{Operator, structured::Banded}};
///
/// // [1 4 0]
/// // [0 2 5]
/// let diagonal = |a: u64, b: u64| vec![Fr::from(a), Fr::from(b)];
/// let a = Banded::new(2, 3, [(0, diagonal(1, 2)), (1, diagonal(4, 5))])?;
/// assert_eq!(a.apply(&[1, 10, 100].map(Fr::from))?, [41, 520].map(Fr::from));
/// # Ok::<(), matproof::linalg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Banded<F> {
    rows: usize,
    cols: usize,
    /// The row and column of each diagonal's first entry, and its entries.
    diagonals: Vec<([usize; 2], Vec<F>)>,
}

impl<F: Scalar> Banded<F> {
    /// The matrix with these `(offset, entries)` diagonals. Entry `(i, j)` lies at offset `j − i`.
    ///
    /// Each diagonal runs from the top or left edge to the bottom or right one. Two at the same
    /// offset add up.
    pub fn new(
        rows: usize,
        cols: usize,
        diagonals: impl IntoIterator<Item = (isize, Vec<F>)>,
    ) -> Result<Self, Error> {
        check_dimensions(rows, cols)?;
        let placed = diagonals.into_iter().map(|(offset, entries)| {
            let (row, col) = (offset.min(0).unsigned_abs(), offset.max(0).unsigned_abs());
            if row >= rows || col >= cols {
                return Err(Error::Index {
                    row,
                    col,
                    rows,
                    cols,
                });
            }
            check_length("a diagonal", (rows - row).min(cols - col), entries.len())?;
            Ok(([row, col], entries))
        });
        Ok(Self {
            rows,
            cols,
            diagonals: placed.collect::<Result<_, _>>()?,
        })
    }

    /// `y[to + k] += entries[k]·x[from + k]` along each diagonal, with `[to, from] = orient(start)`.
    fn multiply(
        &self,
        x: &[F],
        len: usize,
        orient: fn([usize; 2]) -> [usize; 2],
    ) -> Result<Vec<F>, Error> {
        let mut y = zeros(len)?;
        parallel::for_each_chunk(&mut y, TASK, |first, y| {
            for (start, entries) in &self.diagonals {
                let [to, from] = orient(*start);
                let terms = entries.iter().zip(&x[from..]);
                let terms = terms.skip(first.saturating_sub(to));
                for (y, (entry, x)) in y.iter_mut().skip(to.saturating_sub(first)).zip(terms) {
                    *y += *entry * x;
                }
            }
        });
        Ok(y)
    }
}

impl<F: Scalar> Operator<F> for Banded<F> {
    fn rows(&self) -> usize {
        self.rows
    }

    fn cols(&self) -> usize {
        self.cols
    }

    fn apply(&self, x: &[F]) -> Result<Vec<F>, Error> {
        self.apply_secret(x)
    }

    fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, Error> {
        check_length("u", self.rows, u.len())?;
        self.multiply(u, self.cols, |[row, col]| [col, row])
    }
}

impl<F: Scalar> Transposable<F> for Banded<F> {
    fn apply_secret(&self, x: &[F]) -> Result<Vec<F>, Error> {
        check_length("x", self.cols, x.len())?;
        self.multiply(x, self.rows, |start| start)
    }
}

special_case!(Diagonal);
