//! From `x` to field vectors, and between field vectors and `y`.

use alloc::vec::Vec;

use super::arithmetic::{check_places, half_order};
use super::integer::Integer;
use super::memory::reserve;
use super::values::Values;
use super::{Arithmetic, Error, Mode, Number, Place, Quotients, Rejection, Scale, Vectors};
use crate::field::Scalar;

/// `x` as field vectors, with what it takes to interpret the product.
///
/// Prover and verifier each derive it from `x` with [`Arithmetic::input`].
#[derive(Clone, Debug)]
pub struct Input<F> {
    vectors: Vec<Vec<F>>,
    mode: Mode,
    /// The scale of the product.
    scale: Scale,
    /// `B·max|x|`, below `r/2`.
    bound: Integer,
}

impl Arithmetic {
    /// Turns `x` into integers times its least scale, one for all columns, and requires
    /// `B·max|x| < r/2`. In [`Mode::Modulus`] the integers are the residues nearest to zero.
    pub fn input<F: Scalar>(&self, x: &Vectors) -> Result<Input<F>, Error> {
        let modulus = self.mode.modulus::<F>();
        let scale = match modulus {
            Some(_) => Scale::ONE,
            None => x.values.common_scale(0..x.values.len(), Scale::ONE),
        };
        check_places(scale)?;

        let mut largest = Integer::ZERO;
        let vectors = to_field(x, |at| {
            let integer = x.values.over(at, scale);
            let mut integer = integer.ok_or_else(|| Error::Fraction(x.place(at)))?;
            if let Some(modulus) = &modulus
                && (self.mode != Mode::Modular || !integer.is_within(modulus))
            {
                integer = integer.centred(modulus);
            }
            if !integer.is_within(&largest) {
                largest = integer.clone().abs();
            }
            // An integer of over 256 bits is cut short here. It passes the check below only
            // where B = 0, and then the product is zero whatever `x` is.
            Ok(integer.to_field())
        })?;

        let (bound, half) = (self.bound.mul(&largest), half_order::<F>());
        if bound > half {
            return Err(Error::ProductTooWide {
                needed: bound.bits(),
                input: largest.bits(),
                available: half.bits() - 1,
            });
        }
        let scale = Scale {
            twos: self.scale.twos + scale.twos,
            fives: self.scale.fives + scale.fives,
        };
        Ok(Input {
            vectors,
            mode: self.mode,
            scale,
            bound,
        })
    }
}

impl<F: Scalar> Input<F> {
    /// The columns of `x`, for the operator and the protocol.
    pub fn vectors(&self) -> &[Vec<F>] {
        &self.vectors
    }

    /// The exact result that the operator's `product`, one vector for each column of `x`, stands
    /// for. The quotients are empty except in [`Mode::Modulus`], where the verifier needs them.
    pub fn result(&self, product: &[Vec<F>]) -> Result<(Vectors, Quotients), Error> {
        Error::count("result columns", self.vectors.len(), product.len())?;
        let (rows, order) = (product[0].len(), Integer::order::<F>());
        let (mut values, mut quotients) = (Values::default(), Quotients::default());
        for (col, vector) in product.iter().enumerate() {
            Error::count("entries in a column", rows, vector.len())?;
            for (row, element) in vector.iter().enumerate() {
                let foreign = || Error::ForeignProduct(Place { row, col });
                let mut integer = Integer::from_words(element.to_words());
                if self.mode != Mode::Modular && integer > self.bound {
                    integer = integer.sub(&order);
                    if !integer.is_within(&self.bound) {
                        return Err(foreign());
                    }
                }
                if let Mode::Modulus(q) = self.mode {
                    let (quotient, residue) = integer.div_rem(&q.into());
                    quotients.push(quotient.to_i128().ok_or_else(foreign)?);
                    integer = residue;
                }
                values.push(Number::new(integer, self.scale))?;
            }
        }
        Ok((
            Vectors::from_values(rows, product.len(), values)?,
            quotients,
        ))
    }

    /// The field vectors that the protocol must accept for `y` to be the product.
    ///
    /// Distinct claims give distinct vectors. One that cannot be the product, such as `yᵢ + r`,
    /// gives [`Error::Rejected`].
    pub fn claim(&self, y: &Vectors, quotients: &Quotients) -> Result<Vec<Vec<F>>, Error> {
        Error::count("result columns", self.vectors.len(), y.cols())?;
        let needed = match self.mode {
            Mode::Modulus(_) => y.values.len(),
            _ => 0,
        };
        Error::count("quotients", needed, quotients.len())?;

        let modulus = self.mode.modulus::<F>();
        let mut quotients = quotients.iter();
        to_field(y, |at| {
            let reject = |reason| Error::Rejected {
                place: y.place(at),
                reason,
            };
            let integer = y.values.over(at, self.scale);
            let mut integer = integer.ok_or_else(|| reject(Rejection::Decimals))?;
            if let Some(modulus) = &modulus {
                if integer.is_negative() || integer >= *modulus {
                    return Err(reject(Rejection::Residue));
                }
                // Over the integers, (A·x)ᵢ = yᵢ + Q·kᵢ.
                if let Some(k) = quotients.next() {
                    integer = integer.add(&modulus.mul(&k.into()));
                }
            }
            if self.mode != Mode::Modular && !integer.is_within(&self.bound) {
                return Err(reject(Rejection::Bound));
            }
            Ok(integer.to_field())
        })
    }
}

/// Applies `convert` to the index of each entry, column after column.
fn to_field<F>(
    vectors: &Vectors,
    mut convert: impl FnMut(usize) -> Result<F, Error>,
) -> Result<Vec<Vec<F>>, Error> {
    let (rows, mut columns) = (vectors.rows(), Vec::new());
    reserve(&mut columns, vectors.cols())?;
    for col in 0..vectors.cols() {
        let mut column = Vec::new();
        reserve(&mut column, rows)?;
        for at in col * rows..(col + 1) * rows {
            column.push(convert(at)?);
        }
        columns.push(column);
    }
    Ok(columns)
}
