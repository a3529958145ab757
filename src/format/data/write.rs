//! Results as text, Matrix Market or `.npy`. Each reads back as the same numbers.

use std::format;
use std::io::{BufWriter, Write};
use std::prelude::rust_2024::*;

use super::{Error, npy};
use crate::exact::{Number, Vectors};

/// The format of a result file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// A row a line, with tabs between columns: plain decimals with no exponent and no trailing
    /// zeros.
    #[default]
    Text,
    /// A Matrix Market array: `integer` if every value fits 64 bits with a sign, or else `real`.
    MatrixMarket,
    /// The first of `int64`, `uint64` and `float64` that holds every value exactly. One vector has
    /// one dimension.
    Npy,
}

/// Writes `vectors` as columns. On [`Error::Inexact`] nothing has been written.
pub fn write_vectors(sink: impl Write, vectors: &Vectors, output: Output) -> Result<(), Error> {
    let mut sink = BufWriter::new(sink);
    let (rows, cols) = (vectors.rows(), vectors.cols());
    match output {
        Output::Text => {
            for row in 0..rows {
                let values = (0..cols).filter_map(|col| vectors.get(row, col));
                for (count, value) in (1..).zip(values) {
                    write!(sink, "{value}{}", if count == cols { '\n' } else { '\t' })?;
                }
            }
        }
        Output::MatrixMarket => {
            let integers = vectors.iter().all(|value| int64(&value).is_some());
            let field = if integers { "integer" } else { "real" };
            writeln!(
                sink,
                "%%MatrixMarket matrix array {field} general\n{rows} {cols}"
            )?;
            vectors
                .iter()
                .try_for_each(|value| writeln!(sink, "{value}"))?;
        }
        Output::Npy => write_npy(&mut sink, vectors)?,
    }
    Ok(sink.flush()?)
}

fn int64(value: &Number) -> Option<[u8; 8]> {
    Some(i64::try_from(value.to_i128()?).ok()?.to_le_bytes())
}

fn uint64(value: &Number) -> Option<[u8; 8]> {
    Some(u64::try_from(value.to_i128()?).ok()?.to_le_bytes())
}

fn float64(value: &Number) -> Option<[u8; 8]> {
    Some(value.to_f64()?.to_le_bytes())
}

fn write_npy(sink: &mut impl Write, vectors: &Vectors) -> Result<(), Error> {
    let attempt = |descr, element: fn(&Number) -> Option<[u8; 8]>| {
        let elements: Option<Vec<_>> = vectors.iter().map(|value| element(&value)).collect();
        Some((descr, elements?))
    };
    let (descr, elements) = attempt("<i8", int64)
        .or_else(|| attempt("<u8", uint64))
        .or_else(|| attempt("<f8", float64))
        .ok_or(Error::Inexact)?;
    let layout = match (vectors.rows(), vectors.cols()) {
        (rows, 1) => format!("False, 'shape': ({rows},)"),
        (rows, cols) => format!("True, 'shape': ({rows}, {cols})"),
    };
    // Version 1.0, with a header that is padded so that the elements start at byte 128.
    const HEADER: usize = 118;
    let dictionary = format!("{{'descr': '{descr}', 'fortran_order': {layout}, }}");
    sink.write_all(&[npy::MAGIC, &[1, 0, HEADER as u8, 0]].concat())?;
    writeln!(sink, "{dictionary:<0$}", HEADER - 1)?;
    Ok(sink.write_all(elements.as_flattened())?)
}
