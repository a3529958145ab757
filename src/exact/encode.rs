//! From a matrix of numbers to an operator on integers.
//!
//! A [`Survey`] of the rows gives a [`Plan`], which stores them. A matrix in memory is one block of
//! rows; a streamed one is many.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::marker::PhantomData;
use core::mem;
use core::ops::Range;

use super::arithmetic::{check_places, half_order};
use super::integer::Integer;
use super::matrix::Rows;
use super::values::{TASK, Values};
use super::{Arithmetic, Error, Matrix, Mode, Number, Scale};
use crate::field::Scalar;
use crate::linalg::{self, AnyMatrix, Buffer, Kind, Operator};
use crate::parallel;

/// Each narrow kind with its name and range, narrowest first.
const KINDS: [(Kind, &str, i128, i128); 8] = [
    (Kind::I8, "i8", i8::MIN as i128, i8::MAX as i128),
    (Kind::U8, "u8", 0, u8::MAX as i128),
    (Kind::I16, "i16", i16::MIN as i128, i16::MAX as i128),
    (Kind::U16, "u16", 0, u16::MAX as i128),
    (Kind::I32, "i32", i32::MIN as i128, i32::MAX as i128),
    (Kind::U32, "u32", 0, u32::MAX as i128),
    (Kind::I64, "i64", i64::MIN as i128, i64::MAX as i128),
    (Kind::U64, "u64", 0, u64::MAX as i128),
];

const COMMON: &str = "the scale is common to all entries";

/// A matrix as integers in their narrowest storage: an [`Operator`], with its [`Arithmetic`].
#[derive(Clone, Debug)]
pub struct Encoded<F> {
    pub(crate) matrix: AnyMatrix<F>,
    pub(crate) arithmetic: Arithmetic,
}

impl Matrix {
    /// The matrix as integers times its least scale, dense or sparse as it was given. In modular
    /// arithmetic the integers are the residues nearest to zero.
    pub fn encode<F: Scalar>(self, mode: Mode) -> Result<Encoded<F>, Error> {
        let mut survey = Survey::new(mode)?;
        let rows = prepare::<F>(self, mode)?;
        survey.add_rows(&rows);
        survey.plan()?.store_rows(rows)
    }
}

impl<F: Scalar> Encoded<F> {
    /// What the products of this matrix mean.
    pub fn arithmetic(&self) -> &Arithmetic {
        &self.arithmetic
    }

    /// The type of the stored entries: `"i8"`, `"u8"` and so on to `"u64"`, or `"field"`.
    pub fn entry_type(&self) -> &'static str {
        entry_type(self.matrix.view().kind())
    }
}

pub(crate) fn entry_type(kind: Kind) -> &'static str {
    let narrow = KINDS.iter().find(|narrow| narrow.0 == kind);
    narrow.map_or("field", |narrow| narrow.1)
}

impl<F: Scalar> Operator<F> for Encoded<F> {
    fn rows(&self) -> usize {
        self.matrix.rows()
    }

    fn cols(&self) -> usize {
        self.matrix.cols()
    }

    fn apply(&self, x: &[F]) -> Result<Vec<F>, linalg::Error> {
        self.matrix.apply(x)
    }

    fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, linalg::Error> {
        self.matrix.apply_transposed(u)
    }

    fn apply_many(&self, xs: &[Vec<F>]) -> Result<Vec<Vec<F>>, linalg::Error> {
        self.matrix.apply_many(xs)
    }
}

impl<F: Scalar> linalg::structured::Transposable<F> for Encoded<F> {
    fn apply_secret(&self, x: &[F]) -> Result<Vec<F>, linalg::Error> {
        self.matrix.apply_secret(x)
    }
}

/// The rows in order, rounded or reduced as `mode` says.
fn prepare<F: Scalar>(matrix: Matrix, mode: Mode) -> Result<Rows, Error> {
    let mut rows = matrix.into_rows()?;
    let len = rows.values.len();
    if let Some(modulus) = mode.modulus::<F>() {
        rows.values = Values::from_fn(len, |at| {
            let integer = rows.values.over(at, Scale::ONE);
            let integer = integer.ok_or_else(|| Error::Fraction(rows.place(at)))?;
            Ok(Number::new(integer.centred(&modulus), Scale::ONE))
        })?;
    } else if let (Mode::Rounded(places), Values::Any(_)) = (mode, &rows.values) {
        rows.values = Values::from_fn(len, |at| Ok(rows.values.get(at).round(places)))?;
    }
    Ok(rows)
}

/// The least scale of some rows and, as multiples of it, their extremes.
#[derive(Debug)]
struct Extremes {
    scale: Scale,
    /// The least entry, or zero.
    least: Integer,
    /// The greatest entry, or zero.
    greatest: Integer,
    /// The largest absolute row sum.
    bound: Integer,
}

impl Extremes {
    const EMPTY: Self = Self {
        scale: Scale::ONE,
        least: Integer::ZERO,
        greatest: Integer::ZERO,
        bound: Integer::ZERO,
    };

    fn of(rows: &Rows, range: Range<usize>) -> Self {
        let mut extremes = Self::EMPTY;
        for span in range.map(|i| rows.span(i)) {
            match &rows.values {
                Values::Small(small) => extremes.add_small_row(&small[span]),
                values => extremes.add_row(values, span),
            }
        }
        extremes
    }

    fn add_row(&mut self, values: &Values, span: Range<usize>) {
        let scale = values.common_scale(span.clone(), self.scale);
        if scale != self.scale {
            self.refine(scale);
        }
        // The entries that fit machine words are tallied apart.
        let (mut sum, mut small_sum, mut least, mut greatest) = (Integer::ZERO, 0i128, 0, 0);
        for at in span {
            if let Some(small) = values.small_over(at, scale)
                && let Some(more) = small_sum.checked_add(small.abs())
            {
                (small_sum, least, greatest) = (more, small.min(least), small.max(greatest));
            } else {
                let integer = values.over(at, scale).expect(COMMON);
                self.include(&integer);
                sum = sum.add(&integer.abs());
            }
        }
        self.include(&least.into());
        self.include(&greatest.into());
        let sum = sum.add(&small_sum.into());
        self.bound = sum.max(self.bound.clone());
    }

    /// The same at scale one. A row has at most 2³⁰ entries of 2³¹, so its sum fits.
    fn add_small_row(&mut self, row: &[i32]) {
        let (least, greatest, sum) = row.iter().fold((0, 0, 0), |(least, greatest, sum), &v| {
            (
                v.min(least),
                v.max(greatest),
                sum + u64::from(v.unsigned_abs()),
            )
        });
        self.include(&i128::from(least).into());
        self.include(&i128::from(greatest).into());
        self.bound = Integer::from(sum).max(self.bound.clone());
    }

    #[inline(always)]
    fn include(&mut self, integer: &Integer) {
        if self.least.cmp(integer).is_gt() {
            self.least = integer.clone();
        }
        if self.greatest.cmp(integer).is_lt() {
            self.greatest = integer.clone();
        }
    }

    fn refine(&mut self, finer: Scale) {
        for integer in [&mut self.least, &mut self.greatest, &mut self.bound] {
            *integer = self
                .scale
                .refine(mem::replace(integer, Integer::ZERO), finer);
        }
        self.scale = finer;
    }

    fn merge(&mut self, mut other: Self) {
        self.refine(self.scale.common(other.scale));
        other.refine(self.scale);
        self.include(&other.least);
        self.include(&other.greatest);
        self.bound = other.bound.max(self.bound.clone());
    }
}

/// What has been seen of a matrix so far.
#[derive(Debug)]
pub(crate) struct Survey<F> {
    mode: Mode,
    extremes: Extremes,
    field: PhantomData<F>,
}

impl<F: Scalar> Survey<F> {
    pub(crate) fn new(mode: Mode) -> Result<Self, Error> {
        mode.check()?;
        Ok(Self {
            mode,
            extremes: Extremes::EMPTY,
            field: PhantomData,
        })
    }

    /// Takes in a block of whole rows.
    #[cfg(feature = "files")]
    pub(crate) fn add(&mut self, block: Matrix) -> Result<(), Error> {
        self.add_rows(&prepare::<F>(block, self.mode)?);
        Ok(())
    }

    fn add_rows(&mut self, rows: &Rows) {
        let height = TASK.div_ceil(1 + rows.values.len() / rows.rows);
        let task = |k: usize| Extremes::of(rows, k * height..rows.rows.min((k + 1) * height));
        for part in parallel::map(rows.rows.div_ceil(height), task) {
            self.extremes.merge(part);
        }
    }

    pub(crate) fn plan(self) -> Result<Plan<F>, Error> {
        let (mode, half) = (self.mode, half_order::<F>());
        let Extremes {
            scale,
            least,
            greatest,
            bound,
        } = self.extremes;
        check_places(scale)?;
        let arithmetic = match mode {
            Mode::Modular => Arithmetic::MODULAR,
            _ if bound <= half => Arithmetic { mode, scale, bound },
            _ => {
                return Err(Error::MatrixTooWide {
                    needed: bound.bits(),
                    available: half.bits() - 1,
                });
            }
        };
        let holds = |min: i128, max: i128| least >= min.into() && greatest <= max.into();
        let narrow = KINDS.iter().find(|&&(.., min, max)| holds(min, max));
        Ok(Plan {
            arithmetic,
            kind: narrow.map_or(Kind::Field, |narrow| narrow.0),
            field: PhantomData,
        })
    }
}

/// How to store the rows that were surveyed. Each of their integers is within `r/2`.
#[derive(Debug)]
pub(crate) struct Plan<F> {
    pub(crate) arithmetic: Arithmetic,
    pub(crate) kind: Kind,
    field: PhantomData<F>,
}

impl<F: Scalar> Plan<F> {
    /// Stores a block of rows that the survey took in.
    #[cfg(feature = "files")]
    pub(crate) fn store(&self, block: Matrix) -> Result<Encoded<F>, Error> {
        self.store_rows(prepare::<F>(block, self.arithmetic.mode)?)
    }

    fn store_rows(&self, rows: Rows) -> Result<Encoded<F>, Error> {
        let (values, scale) = (&rows.values, self.arithmetic.scale);
        let entries = match self.kind.size() {
            1 => cells(values, scale, narrow::<1>),
            2 => cells(values, scale, narrow::<2>),
            4 => cells(values, scale, narrow::<4>),
            8 => cells(values, scale, narrow::<8>),
            _ => cells(values, scale, residue::<F>),
        }?;
        let pattern = match rows.pattern {
            Some((offsets, columns)) => Some((
                buffer(offsets.len(), |i| (offsets[i] as u64).to_le())?,
                buffer(columns.len(), |at| columns[at].to_le())?,
            )),
            None => None,
        };
        Ok(Encoded {
            matrix: AnyMatrix::from_parts(self.kind, rows.rows, rows.cols, entries, pattern)?,
            arithmetic: self.arithmetic.clone(),
        })
    }
}

/// The low `N` bytes in two's complement, which serves signed and unsigned kinds alike.
#[inline]
fn narrow<const N: usize>(integer: Integer) -> [u8; N] {
    let bytes = integer.to_i128().unwrap_or_default().to_le_bytes();
    core::array::from_fn(|i| bytes[i])
}

/// The residue in `[0, r)` as little-endian words.
#[inline(always)]
fn residue<F: Scalar>(integer: Integer) -> [u64; 4] {
    let (mut words, mut borrow) = (integer.to_words(), false);
    for (word, r) in words.iter_mut().zip(F::ORDER) {
        let negative;
        (negative, borrow) = r.borrowing_sub(*word, borrow);
        *word = select_unpredictable(integer.is_negative(), negative, *word);
    }
    words.map(u64::to_le)
}

fn cells<T: bytemuck::Pod + Send>(
    values: &Values,
    scale: Scale,
    cell: impl Fn(Integer) -> T + Send + Sync,
) -> Result<Buffer, Error> {
    buffer(values.len(), |at| match values.small_over(at, scale) {
        Some(small) => cell(Integer::Small(small)),
        None => cell(values.over(at, scale).expect(COMMON)),
    })
}

fn buffer<T: bytemuck::Pod + Send>(
    len: usize,
    item: impl Fn(usize) -> T + Send + Sync,
) -> Result<Buffer, Error> {
    let mut buffer = Buffer::zeroed::<T>(len)?;
    parallel::for_each_chunk(buffer.as_mut_slice(), TASK, |start, slots| {
        (start..).zip(slots).for_each(|(at, slot)| *slot = item(at));
    });
    Ok(buffer)
}
