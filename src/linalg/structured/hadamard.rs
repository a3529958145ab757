//! The Walsh-Hadamard transform.

use alloc::vec::Vec;

use super::{TASK, Transposable};
use crate::field::Scalar;
use crate::linalg::view::{check_dimensions, check_length};
use crate::linalg::{Error, Operator};
use crate::parallel;

/// The symmetric matrix whose entry `(i, j)` is `(−1)^popcount(i & j)`: Sylvester's order, with no
/// normalisation, so that `H·H = n·I`.
#[derive(Clone, Copy, Debug)]
pub struct WalshHadamard {
    size: usize,
}

impl WalshHadamard {
    /// The transform of `size` entries, which must be a power of two.
    pub fn new(size: usize) -> Result<Self, Error> {
        check_dimensions(size, size)?;
        let what = "a Walsh-Hadamard transform, whose size must be a power of two,";
        let next = size.checked_next_power_of_two();
        check_length(what, next.unwrap_or(1 << size.ilog2()), size)?;
        Ok(Self { size })
    }

    fn multiply<F: Scalar>(self, what: &'static str, x: &[F]) -> Result<Vec<F>, Error> {
        check_length(what, self.size, x.len())?;
        let mut y = x.to_vec();
        transform(&mut y);
        Ok(y)
    }
}

/// `H₂ₙ·(a, b) = (Hₙa + Hₙb, Hₙa − Hₙb)`
fn transform<F: Scalar>(x: &mut [F]) {
    let (a, b) = x.split_at_mut(x.len() / 2);
    if a.len() >= TASK {
        parallel::join(|| transform(a), || transform(b));
    } else if a.len() > 1 {
        transform(a);
        transform(b);
    }
    for (a, b) in a.iter_mut().zip(b) {
        (*a, *b) = (*a + *b, *a - *b);
    }
}

impl<F: Scalar> Operator<F> for WalshHadamard {
    fn rows(&self) -> usize {
        self.size
    }

    fn cols(&self) -> usize {
        self.size
    }

    fn apply(&self, x: &[F]) -> Result<Vec<F>, Error> {
        self.apply_secret(x)
    }

    fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, Error> {
        self.multiply("u", u)
    }
}

impl<F: Scalar> Transposable<F> for WalshHadamard {
    fn apply_secret(&self, x: &[F]) -> Result<Vec<F>, Error> {
        self.multiply("x", x)
    }
}
