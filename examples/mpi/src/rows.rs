//! One rank's rows of a `.npy` file.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use matproof::exact::{Encoded, Mode};
use matproof::field::Fr;
use matproof::format::data::{Options, read_matrix};
use npyz::{NpyHeader, Order};

use crate::Result;

/// The most rows or columns, which keeps the length of every message within MPI's `int`.
const MAX_DIMENSION: u64 = (1 << 28) - 1;

/// The rows that belong to `rank`.
pub fn share(rows: usize, rank: usize, ranks: usize) -> Range<usize> {
    rows * rank / ranks..rows * (rank + 1) / ranks
}

/// The number of rows in the file, and this rank's [`share`] of them. No other row is read.
pub fn load(path: &Path, rank: usize, ranks: usize) -> Result<(usize, Encoded<Fr>)> {
    let mut file = File::open(path)?;
    let header = NpyHeader::from_reader(&mut file)?;
    let &[rows @ 1..=MAX_DIMENSION, cols @ 1..=MAX_DIMENSION] = header.shape() else {
        return Err(format!("a matrix has two dimensions, each from 1 to {MAX_DIMENSION}").into());
    };
    if header.order() == Order::Fortran {
        return Err("the array is stored by columns; save `numpy.ascontiguousarray(a)`".into());
    }
    if rows < ranks as u64 {
        return Err(format!("{rows} rows are too few for {ranks} ranks").into());
    }
    let dtype = header.dtype();
    let entry_bytes = dtype.num_bytes().filter(|&bytes| bytes <= 16);
    let row_bytes = cols * entry_bytes.ok_or("the entries are not numbers")? as u64;

    // The share, behind a header of its own, is a `.npy` that the library reads exactly.
    let own = share(rows as usize, rank, ranks);
    let (descr, height) = (dtype.descr(), own.len() as u64);
    let text =
        format!("{{'descr': {descr}, 'fortran_order': False, 'shape': ({height}, {cols})}}\n");
    let text_len = u32::try_from(text.len())?.to_le_bytes();
    let header = [b"\x93NUMPY\x02\x00", &text_len[..], text.as_bytes()].concat();
    file.seek(SeekFrom::Current((own.start as u64 * row_bytes) as i64))?;
    let npy = header.as_slice().chain(file.take(height * row_bytes));

    let within = |error: &dyn std::error::Error| {
        format!(
            "in the block of rows {} to {}: {error}",
            own.start + 1,
            own.end
        )
    };
    let block = read_matrix(npy, &Options::default()).map_err(|error| within(&error))?;
    let block = block
        .value
        .encode(Mode::Exact)
        .map_err(|error| within(&error))?;
    Ok((rows as usize, block))
}
