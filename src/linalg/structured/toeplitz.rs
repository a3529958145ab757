//! Matrices that are constant along their diagonals or antidiagonals.

use alloc::vec::Vec;

use super::Transposable;
use super::correlation::Correlation;
use crate::field::Scalar;
use crate::linalg::view::{check_dimensions, check_length};
use crate::linalg::{Error, Operator};

/// The matrix whose entry `(i, j)` is `h[i + j]`. Its products are
/// quasi-linear with the `std` feature.
#[derive(Clone, Debug)]
pub struct Hankel<F>(Shifts<F>);

impl<F: Scalar> Hankel<F> {
    /// The matrix with these `rows + cols − 1` antidiagonals: down its first column, then along
    /// its last row.
    pub fn new(rows: usize, cols: usize, antidiagonals: &[F]) -> Result<Self, Error> {
        Shifts::new(rows, cols, antidiagonals.iter(), false).map(Self)
    }
}

/// The matrix whose entry `(i, j)` is `t[i − j + n − 1]`. Its products are
/// quasi-linear with the `std` feature.
///
/// ```
/// use matproof::{field::Fr, linalg::{Operator, structured::Toeplitz}};
///
/// // [3 2 1]
/// // [4 3 2]
/// let a = Toeplitz::new(2, 3, &[1, 2, 3, 4].map(Fr::from))?;
/// assert_eq!(a.apply(&[100, 10, 1].map(Fr::from))?, [321, 432].map(Fr::from));
///
/// // (1 + 2z)·(3 + 4z + 5z²)
/// let a = Toeplitz::convolution(&[1, 2].map(Fr::from), 3)?;
/// assert_eq!(a.apply(&[3, 4, 5].map(Fr::from))?, [3, 10, 13, 10].map(Fr::from));
/// # Ok::<(), matproof::linalg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Toeplitz<F>(Shifts<F>);

impl<F: Scalar> Toeplitz<F> {
    /// The matrix with these `rows + cols − 1` diagonals, from the top right corner to the bottom
    /// left one.
    pub fn new(rows: usize, cols: usize, diagonals: &[F]) -> Result<Self, Error> {
        Shifts::new(rows, cols, diagonals.iter(), true).map(Self)
    }

    /// The matrix that convolves `cols` entries with `kernel`, into `cols + kernel.len() − 1`: a
    /// product of polynomials.
    pub fn convolution(kernel: &[F], cols: usize) -> Result<Self, Error> {
        check_dimensions(kernel.len(), cols)?;
        let zero = F::ZERO;
        let padding = || core::iter::repeat_n(&zero, cols - 1);
        let diagonals = padding().chain(kernel).chain(padding());
        Shifts::new(kernel.len().saturating_add(cols - 1), cols, diagonals, true).map(Self)
    }
}

/// The square matrix whose entry `(i, j)` is `c[(i − j) mod n]`: a cyclic convolution, of any
/// length. Its products are quasi-linear with the `std` feature.
#[derive(Clone, Debug)]
pub struct Circulant<F>(Shifts<F>);

impl<F: Scalar> Circulant<F> {
    /// The matrix with this first column.
    pub fn new(column: &[F]) -> Result<Self, Error> {
        let diagonals = column.iter().skip(1).chain(column);
        Shifts::new(column.len(), column.len(), diagonals, true).map(Self)
    }
}

special_case!(Hankel);
special_case!(Toeplitz);
special_case!(Circulant);

/// The matrix whose row `i` is `h[i..i + n]`, or that window backwards.
#[derive(Clone, Debug)]
struct Shifts<F> {
    rows: usize,
    cols: usize,
    h: Correlation<F>,
    backwards: bool,
}

impl<F: Scalar> Shifts<F> {
    /// `h` must know its length exactly.
    fn new<'a>(
        rows: usize,
        cols: usize,
        h: impl Iterator<Item = &'a F>,
        backwards: bool,
    ) -> Result<Self, Error> {
        check_dimensions(rows, cols)?;
        let len = rows.saturating_add(cols - 1);
        check_length("the list of diagonals", len, h.size_hint().0)?;
        Ok(Self {
            rows,
            cols,
            h: Correlation::new(h, len, rows.min(cols))?,
            backwards,
        })
    }

    fn rows(&self) -> usize {
        self.rows
    }

    fn cols(&self) -> usize {
        self.cols
    }

    fn apply(&self, x: &[F]) -> Result<Vec<F>, Error> {
        self.apply_secret(x)
    }

    fn apply_secret(&self, x: &[F]) -> Result<Vec<F>, Error> {
        check_length("x", self.cols, x.len())?;
        if self.backwards {
            self.h.with(x.iter().rev())
        } else {
            self.h.with(x.iter())
        }
    }

    // The transpose of a Hankel matrix has the same antidiagonals.
    fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, Error> {
        check_length("u", self.rows, u.len())?;
        let mut w = self.h.with(u.iter())?;
        if self.backwards {
            w.reverse();
        }
        Ok(w)
    }
}
