//! An operator from two closures.

use alloc::vec::Vec;
use core::{fmt, mem};

use super::checked;
use crate::field::Scalar;
use crate::linalg::view::{check_dimensions, check_length};
use crate::linalg::{Error, Operator};

/// The operator whose two products are closures.
///
/// ```
/// use matproof::linalg::{Operator, structured::FromFn};
/// use matproof::field::Fr;
///
/// // Every second entry.
/// let a = FromFn::new(
///     2,
///     4,
///     |x: &[Fr]| Ok(vec![x[0], x[2]]),
///     |u: &[Fr]| Ok(vec![u[0], Fr::from(0), u[1], Fr::from(0)]),
/// )?;
/// assert_eq!(a.apply(&[5, 6, 7, 8].map(Fr::from))?, [5, 7].map(Fr::from));
/// # Ok::<(), matproof::linalg::Error>(())
/// ```
///
/// It is not [`Transposable`](super::Transposable), since nothing says that the first closure is
/// constant-time. If it is, the transpose is the same closures in the other order.
#[derive(Clone)]
pub struct FromFn<A, T> {
    rows: usize,
    cols: usize,
    apply: A,
    apply_transposed: T,
}

impl<A, T> FromFn<A, T> {
    /// The `rows × cols` operator with these [`apply`](Operator::apply) and
    /// [`apply_transposed`](Operator::apply_transposed).
    ///
    /// The closures are given only vectors of the right length, and the lengths of their results
    /// are checked. The second sees key generation's secret, so it must be constant-time.
    pub fn new<F: Scalar>(
        rows: usize,
        cols: usize,
        apply: A,
        apply_transposed: T,
    ) -> Result<Self, Error>
    where
        A: Fn(&[F]) -> Result<Vec<F>, Error>,
        T: Fn(&[F]) -> Result<Vec<F>, Error>,
    {
        check_dimensions(rows, cols)?;
        Ok(Self {
            rows,
            cols,
            apply,
            apply_transposed,
        })
    }
}

impl<F: Scalar, A, T> Operator<F> for FromFn<A, T>
where
    A: Fn(&[F]) -> Result<Vec<F>, Error>,
    T: Fn(&[F]) -> Result<Vec<F>, Error>,
{
    fn rows(&self) -> usize {
        self.rows
    }

    fn cols(&self) -> usize {
        self.cols
    }

    fn apply(&self, x: &[F]) -> Result<Vec<F>, Error> {
        check_length("x", self.cols, x.len())?;
        let mut y = checked((self.apply)(x)?, self.rows)?;
        Ok(mem::take(&mut y))
    }

    fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, Error> {
        check_length("u", self.rows, u.len())?;
        let mut w = checked((self.apply_transposed)(u)?, self.cols)?;
        Ok(mem::take(&mut w))
    }
}

impl<A, T> fmt::Debug for FromFn<A, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FromFn({} × {})", self.rows, self.cols)
    }
}
