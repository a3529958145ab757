//! Sums and products of operators.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem;

use super::{Transposable, checked, checked_many};
use crate::field::Scalar;
use crate::linalg::view::check_length;
use crate::linalg::{Dense, Error, Operator};

/// `A + B`.
#[derive(Clone, Debug)]
pub struct Sum<F, A, B> {
    left: A,
    right: B,
    field: PhantomData<F>,
}

impl<F: Scalar, A: Operator<F>, B: Operator<F>> Sum<F, A, B> {
    /// The sum of two operators of the same dimensions.
    pub fn new(left: A, right: B) -> Result<Self, Error> {
        check_length("a column of the right term", left.rows(), right.rows())?;
        check_length("a row of the right term", left.cols(), right.cols())?;
        Ok(Self {
            left,
            right,
            field: PhantomData,
        })
    }

    /// `a(left) + b(right)`, of length `len`.
    fn add(
        &self,
        len: usize,
        a: impl FnOnce(&A) -> Result<Vec<F>, Error>,
        b: impl FnOnce(&B) -> Result<Vec<F>, Error>,
    ) -> Result<Vec<F>, Error> {
        let mut sum = checked(a(&self.left)?, len)?;
        add_to(&mut sum, &checked(b(&self.right)?, len)?);
        Ok(mem::take(&mut sum))
    }
}

fn add_to<F: Scalar>(sum: &mut [F], term: &[F]) {
    sum.iter_mut().zip(term).for_each(|(s, t)| *s += t);
}

impl<F: Scalar, A: Operator<F>, B: Operator<F>> Operator<F> for Sum<F, A, B> {
    fn rows(&self) -> usize {
        self.left.rows()
    }

    fn cols(&self) -> usize {
        self.left.cols()
    }

    fn apply(&self, x: &[F]) -> Result<Vec<F>, Error> {
        self.add(self.rows(), |a| a.apply(x), |b| b.apply(x))
    }

    fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, Error> {
        let cols = self.cols();
        self.add(cols, |a| a.apply_transposed(u), |b| b.apply_transposed(u))
    }

    fn apply_many(&self, xs: &[Vec<F>]) -> Result<Vec<Vec<F>>, Error> {
        let mut sums = checked_many(self.left.apply_many(xs)?, xs.len(), self.rows())?;
        let terms = checked_many(self.right.apply_many(xs)?, xs.len(), self.rows())?;
        for (sum, term) in sums.iter_mut().zip(terms.iter()) {
            add_to(sum, term);
        }
        Ok(mem::take(&mut sums))
    }
}

impl<F: Scalar, A: Transposable<F>, B: Transposable<F>> Transposable<F> for Sum<F, A, B> {
    fn apply_secret(&self, x: &[F]) -> Result<Vec<F>, Error> {
        self.add(self.rows(), |a| a.apply_secret(x), |b| b.apply_secret(x))
    }
}

/// `A·B`, which is never formed: `B` acts first, then `A`.
#[derive(Clone, Debug)]
pub struct Product<F, A, B> {
    left: A,
    right: B,
    field: PhantomData<F>,
}

/// `L·R`, of rank at most `k`, from a dense `m × k` and a dense `k × n` matrix.
///
/// ```
/// use matproof::linalg::{Dense, Operator, structured::LowRank};
/// use matproof::field::Fr;
///
/// let a = LowRank::new(Dense::from_rows(&[[1], [2]])?, Dense::from_rows(&[[1, 10, 100]])?)?;
/// assert_eq!(a.apply(&[3, 2, 1].map(Fr::from))?, [123, 246].map(Fr::from));
/// # Ok::<(), matproof::linalg::Error>(())
/// ```
pub type LowRank<F, T> = Product<F, Dense<T>, Dense<T>>;

impl<F: Scalar, A: Operator<F>, B: Operator<F>> Product<F, A, B> {
    /// The product of an `m × k` and a `k × n` operator.
    pub fn new(left: A, right: B) -> Result<Self, Error> {
        check_length("a column of the right factor", left.cols(), right.rows())?;
        Ok(Self {
            left,
            right,
            field: PhantomData,
        })
    }
}

impl<F: Scalar, A: Operator<F>, B: Operator<F>> Operator<F> for Product<F, A, B> {
    fn rows(&self) -> usize {
        self.left.rows()
    }

    fn cols(&self) -> usize {
        self.right.cols()
    }

    fn apply(&self, x: &[F]) -> Result<Vec<F>, Error> {
        let middle = checked(self.right.apply(x)?, self.right.rows())?;
        self.left.apply(&middle)
    }

    // uᵀ·(A·B) = (uᵀ·A)·B
    fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, Error> {
        let middle = checked(self.left.apply_transposed(u)?, self.left.cols())?;
        self.right.apply_transposed(&middle)
    }

    fn apply_many(&self, xs: &[Vec<F>]) -> Result<Vec<Vec<F>>, Error> {
        let middle = checked_many(self.right.apply_many(xs)?, xs.len(), self.right.rows())?;
        self.left.apply_many(&middle)
    }
}

impl<F: Scalar, A: Transposable<F>, B: Transposable<F>> Transposable<F> for Product<F, A, B> {
    fn apply_secret(&self, x: &[F]) -> Result<Vec<F>, Error> {
        let middle = checked(self.right.apply_secret(x)?, self.right.rows())?;
        self.left.apply_secret(&middle)
    }
}
