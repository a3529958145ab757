//! The products of a stored matrix.

use alloc::{vec, vec::Vec};

use super::entry::{Integer, Store, match_kind};
use super::view::check_length;
use super::{Error, Operator, View};
use crate::field::Scalar;

impl View<'_> {
    fn for_each<F: Scalar>(&self, mut visit: impl FnMut(usize, usize, F)) {
        for i in 0..self.rows {
            let row = self.block(i..i + 1);
            for at in 0..row.entries.len() / row.kind.size() {
                let j = row
                    .pattern
                    .map_or(at, |p| u32::from_le(p.columns[at]) as usize);
                let entry = match_kind!(row.kind,
                    T => {
                        let value = row.cells::<T>()[at].value();
                        let magnitude = F::from(value.unsigned_abs() as u64);
                        if value < 0 { -magnitude } else { magnitude }
                    },
                    Field => F::from_cell(row.cells()[at]),
                );
                visit(i, j, entry);
            }
        }
    }
}

impl<F: Scalar> Operator<F> for View<'_> {
    fn rows(&self) -> usize {
        self.rows
    }

    fn cols(&self) -> usize {
        self.cols
    }

    fn apply(&self, x: &[F]) -> Result<Vec<F>, Error> {
        check_length("x", self.cols, x.len())?;
        let mut y = vec![F::ZERO; self.rows];
        self.for_each(|i, j, a: F| y[i] += a * x[j]);
        Ok(y)
    }

    fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, Error> {
        check_length("u", self.rows, u.len())?;
        let mut w = vec![F::ZERO; self.cols];
        self.for_each(|i, j, a: F| w[j] += a * u[i]);
        Ok(w)
    }
}
